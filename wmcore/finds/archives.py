"""The files in a zip, which is also what Office, OpenDocument and EPUB files are."""

import contextlib
import io
import posixpath
import re
import zipfile
import zlib
from collections.abc import Iterator
from pathlib import PurePosixPath
from typing import BinaryIO

from wmcore.base import checkpoint
from wmcore.finds import members
from wmcore.finds.members import Allowance, Member, TooMuchError
from wmcore.pictures import formats

# Bytes of a zip's list of contents, which is enough for some hundred thousand files.
_LARGEST_LIST = 16 << 20
# Bytes of one of a presentation's own indexes, and how many slides are named from them.
_LARGEST_INDEX, _MOST_SLIDES = 1 << 20, 2000
_UNREAD_PICTURES = (".emf", ".wmf", ".emz", ".wmz", ".wdp", ".jxr", ".pict", ".eps", ".psd", ".dng")
DAMAGE = (
    zipfile.BadZipFile,
    zlib.error,
    EOFError,
    ValueError,
    NotImplementedError,
    RuntimeError,
    OSError,
    OverflowError,
)


class _Metered(io.BufferedIOBase):
    """zipfile reads the list of contents at one go, and makes a large object of each entry."""

    def __init__(self, file: BinaryIO) -> None:
        self._file, self.is_listing = file, True
        self.seek, self.tell, self.seekable = file.seek, file.tell, file.seekable  # type: ignore[method-assign]

    def read(self, size: int | None = -1) -> bytes:
        if self.is_listing and (size or 0) > _LARGEST_LIST:
            raise TooMuchError("it lists more files than the limit")
        return self._file.read(-1 if size is None else size)


def opened(file: BinaryIO) -> zipfile.ZipFile:
    archive = zipfile.ZipFile(metered := _Metered(file))
    metered.is_listing = False
    return archive


def obstacle_to(entry: zipfile.ZipInfo) -> str:
    if entry.flag_bits & 1:
        return "it is encrypted"
    # zipfile unpacks the other methods without a bound on memory.
    is_plain = entry.compress_type in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)
    return "" if is_plain else "it is packed by a rare method, so unpack it first"


def files_in(file: BinaryIO, allowance: Allowance) -> Iterator[Member]:
    """Those that are pictures or may hold some. The others are never unpacked."""
    try:
        archive = opened(file)
    except DAMAGE:
        yield Member("", obstacle="the zip is damaged")
        return
    slides = _slides(archive)
    for entry in archive.infolist():
        checkpoint()
        name = PurePosixPath(entry.filename)
        if not entry.is_dir() and "__MACOSX" not in name.parts:
            label = slides.get(entry.filename, "") + entry.filename
            try:
                yield from _file(archive, entry, label, allowance)
            except DAMAGE:
                yield Member(label, obstacle="it is damaged")


def _file(
    archive: zipfile.ZipFile, entry: zipfile.ZipInfo, label: str, allowance: Allowance
) -> list[Member]:
    if obstacle := obstacle_to(entry):
        return [Member(label, obstacle=obstacle)]
    with archive.open(entry) as file:
        kind = members.kind_of(file.read(members.SNIFFED), entry.filename)
    suffix = PurePosixPath(entry.filename).suffix.lower()
    is_named = suffix in formats.BY_SUFFIX or suffix in (
        *_UNREAD_PICTURES,
        *members.DOCUMENT_SUFFIXES,
    )
    if entry.file_size > members.LARGEST_FILE and (kind or is_named):
        return [Member(label, obstacle=members.too_large(members.LARGEST_FILE))]
    if kind is None:
        return [Member(label, obstacle="it is damaged, or in a format that is not read")] * is_named
    allowance.spend(entry.file_size)
    return [Member(label, read(archive, entry))]


def read(archive: zipfile.ZipFile, entry: zipfile.ZipInfo) -> bytes:
    """Without a size, zipfile unpacks gigabytes before it cuts them to what the entry declares."""
    with archive.open(entry) as file:
        return file.read(entry.file_size + 1)


def _slides(archive: zipfile.ZipFile) -> dict[str, str]:
    """For each picture of a PowerPoint file, the first slide that shows it, as "slide 3, "."""

    def text(name: str) -> str:
        with contextlib.suppress(KeyError, *DAMAGE):
            entry = archive.getinfo(name)
            if entry.file_size <= _LARGEST_INDEX and not obstacle_to(entry):
                return read(archive, entry).decode(errors="replace")
        return ""

    def links(name: str) -> dict[str, str]:
        folder, own = posixpath.split(name)
        tags = re.findall(r"<Relationship\s[^<>]*>", text(f"{folder}/_rels/{own}.rels"))
        found = (dict(re.findall(r'\b(Id|Target)="([^"]*)"', tag)) for tag in tags)
        paths = {e.get("Id", ""): posixpath.join(folder, e.get("Target", "")) for e in found}
        return {id: posixpath.normpath(path).lstrip("/") for id, path in paths.items()}

    deck, places = "ppt/presentation.xml", dict[str, str]()
    order, slides = re.findall(r'<p:sldId\s[^<>]*r:id="([^"]*)"', text(deck)), links(deck)
    for number, id in enumerate(order[:_MOST_SLIDES], 1):
        checkpoint()
        for target in links(slides.get(id, "")).values():
            places.setdefault(target, f"slide {number}, ")
    return places
