"""The files in a zip, which is also what Office, OpenDocument and EPUB files are."""

import contextlib
import io
import posixpath
import zipfile
import zlib
from collections.abc import Iterator, Mapping
from pathlib import PurePosixPath
from typing import BinaryIO

from wmcore.base import checkpoint
from wmcore.finds import markup, members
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
    """Refuses a long list of contents: zipfile reads it whole, and each entry takes much memory."""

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
    """Yield the files that are pictures or may hold some. The others are never unpacked."""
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
        unread = Member(label, obstacle="it is damaged, or in a format that is not read")
        return [unread] if is_named else []
    allowance.spend(entry.file_size)
    return [Member(label, read(archive, entry))]


def read(archive: zipfile.ZipFile, entry: zipfile.ZipInfo) -> bytes:
    """Unpack an entry, no further than the size that it declares. zipfile alone would go on."""
    with archive.open(entry) as file:
        return file.read(entry.file_size + 1)


def _slides(archive: zipfile.ZipFile) -> dict[str, str]:
    """Label each picture of a PowerPoint file with the first slide that shows it: "slide 3, "."""
    deck, labels = "ppt/presentation.xml", dict[str, str]()
    slides = _links_of(archive, deck)
    # A slide's own id has no prefix, and the id of the link to it has.
    order = [
        value
        for attributes in _index(archive, deck, "sldid")
        for name, value in attributes.items()
        if name.endswith(":id")
    ]
    for number, id in enumerate(order[:_MOST_SLIDES], 1):
        for target in _links_of(archive, slides.get(id, "")).values():
            labels.setdefault(target, f"slide {number}, ")
    return labels


def _links_of(archive: zipfile.ZipFile, name: str) -> dict[str, str]:
    """Return the files that one part of an Office file links to, by the links' ids."""
    folder, own = posixpath.split(name)
    links = _index(archive, f"{folder}/_rels/{own}.rels", "relationship")
    paths = {link.get("id", ""): posixpath.join(folder, link.get("target", "")) for link in links}
    return {id: posixpath.normpath(path).lstrip("/") for id, path in paths.items()}


def _index(archive: zipfile.ZipFile, name: str, tag: str) -> list[Mapping[str, str]]:
    """Return the attributes of each `tag` in an XML file, or nothing if it cannot be read."""
    with contextlib.suppress(KeyError, TooMuchError, *DAMAGE):
        entry = archive.getinfo(name)
        if entry.file_size <= _LARGEST_INDEX and not obstacle_to(entry):
            elements = markup.elements(read(archive, entry))
            return [each.attributes for each in elements if each.tag.rpartition(":")[2] == tag]
    return []
