"""The files in a zip, which is also what Office, OpenDocument and EPUB files are."""

import contextlib
import io
import posixpath
import re
import zipfile
import zlib
from collections.abc import Iterator, Mapping
from typing import BinaryIO

from wmcore.base import checkpoint
from wmcore.finds import markup, members, unopened
from wmcore.finds.members import Allowance, Member, TooMuchError

# Bytes of a zip's list of contents, which is enough for some hundred thousand files.
_LARGEST_LIST = 16 << 20
# Bytes of one of a presentation's own indexes, and how many slides are named from them.
_LARGEST_INDEX, _MOST_SLIDES = 1 << 20, 2000
# What a Mac adds to a zip, and Office's settings for a printer.
_LITTER = re.compile(r"(^|/)(__MACOSX/(.*/)?\._[^/]*|\.DS_Store|printerSettings\d+\.bin)$")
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


def files_in(file: BinaryIO, allowance: Allowance) -> tuple[Iterator[Member], set[str]]:
    """Return the files that may hold a picture, which are unpacked one by one, and all names."""
    try:
        archive = opened(file)
    except DAMAGE:
        return iter([Member("", obstacle="the zip is damaged")]), set()
    return _files(archive, allowance), set(archive.namelist())


def _files(archive: zipfile.ZipFile, allowance: Allowance) -> Iterator[Member]:
    slides = _slides(archive)
    for entry in archive.infolist():
        checkpoint()
        if entry.file_size and not _LITTER.search(entry.filename):
            label = slides.get(entry.filename, "") + entry.filename
            try:
                found = _file(archive, entry, label, allowance)
            except DAMAGE:
                found = [Member(label, obstacle="it is damaged")]
            allowance.spend(0, files=len(found))
            yield from found


def _file(
    archive: zipfile.ZipFile, entry: zipfile.ZipInfo, label: str, allowance: Allowance
) -> list[Member]:
    if obstacle := obstacle_to(entry):
        return [Member(label, obstacle=obstacle)]
    with archive.open(entry) as file:
        data = file.read(members.SNIFFED)
    kind = members.kind_of(data, entry.filename)
    if kind != "unopened" and (kind or unopened.is_named_as_text(entry.filename)):
        if entry.file_size > members.LARGEST_FILE:
            return [Member(label, obstacle=members.too_large(members.LARGEST_FILE))]
        allowance.spend(entry.file_size, files=0)
        data = read(archive, entry)
    return members.sorted_out(label, data, entry.filename)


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
