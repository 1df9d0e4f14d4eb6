"""The files inside a find, and the limits within which they are taken out."""

import re
from dataclasses import dataclass
from pathlib import PurePath
from typing import Literal

from wmcore.base import PathLike, open_to_read, reachable
from wmcore.finds import unopened
from wmcore.pictures import formats

# The limits are stated in docs/reference/tracing.md.
LARGEST_FILE = 256 << 20
LARGEST_PAGE = 64 << 20
MOST_PICTURES = 10_000
DEEPEST, DEEPEST_FRAME = 5, 20
LONGEST_LABEL = 300
# All that is unpacked may be this large, and so many times the find's own size on top.
_UNPACKED_BYTES, _UNPACKED_TIMES = 512 << 20, 20
# Bytes from which a file's kind is told.
SNIFFED = 2048

Kind = Literal["picture", "zip", "mail", "web archive", "page", "style", "video", "unopened"]
_ZIPS = ".zip .docx .docm .dotx .pptx .pptm .ppsx .potx .xlsx .xlsm .xltx .odt .odp .ods .odg .epub"
_MAILS, _PAGES = (".eml", ".mht", ".mhtml"), (".html", ".htm", ".xhtml")
_VIDEOS = ".mp4 .m4v .mov .webm .mkv .avi .wmv .flv .mpg .mpeg .mts .m2ts .3gp .ogv"
_UNOPENED = ".msg .doc .ppt .pps .xls .rtf .mbox .rar .7z .tar .tgz"
DOCUMENT_SUFFIXES = (
    *f"{_ZIPS} {_VIDEOS} {_UNOPENED} .webarchive .svg .psd".split(),
    *_MAILS,
    *_PAGES,
)
_VIDEO_START = re.compile(
    rb"....(ftyp(?!crx |M4[AB] )|moov|mdat)|\0\0\0\x08wide|\x1a\x45\xdf\xa3|RIFF....AVI |FLV\x01"
    rb"|OggS.{25}theora|\x30\x26\xb2\x75|\0\0\x01\xba|(G.{187}){8}|(....G.{187}){8}",
    re.DOTALL,
)
_KINDS_OF_TYPES: dict[str, Kind] = {
    "text/html": "page",
    "application/xhtml+xml": "page",
    "text/css": "style",
}
_MAIL_HEADER = re.compile(rb"(?i)(from|received|return-path|mime-version|delivered-to|date):[ \t]")
_PAGE_START = re.compile(rb"(?i)<!doctype html|<html[\s>]|<svg[\s>]")


@dataclass(frozen=True)
class Loose:
    """A file that a page names, and does not hold itself. It may have come from an `address`."""

    name: str
    data: bytes
    address: str = ""


@dataclass(frozen=True)
class Member:
    """A picture's file, or else the `obstacle` to reading it. `label` says where it is.

    If it is `loose`, the find does not hold it. `kind` is what its container says that it is.
    """

    label: str
    data: bytes = b""
    obstacle: str = ""
    loose: Loose | None = None
    kind: Kind | None = None


class TooMuchError(Exception):
    """The rest of the find is beyond a limit. Its text is a clause that says which."""


class Allowance:
    """What one find may still use."""

    def __init__(self, own_bytes: int) -> None:
        self._bytes = self._most_bytes = _UNPACKED_BYTES + _UNPACKED_TIMES * own_bytes
        self._files = MOST_PICTURES

    def spend(self, size: int, files: int = 1) -> None:
        self._bytes, self._files = self._bytes - size, self._files - files
        if self._bytes < 0:
            raise TooMuchError(f"it swells beyond the limit of {self._most_bytes >> 20:,} MB")
        if self._files < 0:
            raise TooMuchError(f"it holds more than the limit of {MOST_PICTURES:,} files")


def too_large(limit: int) -> str:
    return f"it is larger than the limit of {limit >> 20} MB"


def within(outer: str, inner: str) -> str:
    return " > ".join(filter(None, (outer, inner)))


def sorted_out(label: str, data: bytes, name: str, type: str = "") -> list[Member]:
    """Return a file as a member, or nothing if it was looked at and can hold no picture.

    `type` is its MIME type, if its container states one.
    """
    if kind := _KINDS_OF_TYPES.get(type) or kind_of(data[:SNIFFED], name):
        return [Member(label, data, kind=kind)]
    is_text = type.endswith(("javascript", "json")) or (type == "text/plain" and not name)
    if is_text or unopened.is_named_as_text(name):
        obstacle = unopened.in_text(data)
    else:
        obstacle = "" if unopened.is_font(data) or not (data or name) else unopened.UNKNOWN
    return [Member(label, obstacle=obstacle)] if obstacle else []


def kind_of(start: bytes, name: str) -> Kind | None:
    """Tell a file's kind by its first bytes, or by its name for text, which has no signature."""
    suffix = PurePath(name).suffix.lower()
    if start.startswith((b"PK\3\4", b"PK\5\6")):
        return "zip"
    if formats.recognise(start[: formats.SIGNATURE_LENGTH]):
        return "picture"
    if _VIDEO_START.match(start):
        return "video"
    if suffix == ".webarchive" or (start.startswith(b"bplist") and b"Web" in start):
        return "web archive"
    if unopened.container(start, name):
        return "unopened"
    if suffix == ".css":
        return "style"
    if suffix in _MAILS or _MAIL_HEADER.match(start):
        return "mail"
    return "page" if suffix in (*_PAGES, ".svg") or _PAGE_START.search(start) else None


def is_document(path: PathLike) -> bool:
    """Tell whether a file is of a kind that may hold pictures, and is not one itself.

    One that cannot be read is not: reading it as a picture then says why.
    """
    try:
        if not reachable(path).is_file():
            return False
        with open_to_read(path) as file:
            return kind_of(file.read(SNIFFED), str(path)) not in ("picture", None)
    except (OSError, ValueError):
        return False
