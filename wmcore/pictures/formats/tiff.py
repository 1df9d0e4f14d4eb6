"""TIFF. tifffile codes the pixels; the tags are copied as they were."""

import io
import struct
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import islice
from typing import Any, BinaryIO

import numpy as np
import tifffile
from tifffile import COMPRESSION

from wmcore.pictures.contents import Contents, CutShortError, Still, UnreadableError
from wmcore.pictures.formats import tiff_samples
from wmcore.pictures.header import MOST_PICTURES, Header, bytes_at
from wmcore.pictures.metadata import Origin, exif, ifd, xmp
from wmcore.pictures.picture import Picture

_FIELDS = {700: "xmp", 33723: "iptc", 34377: "photoshop", 34675: "icc"}
_STRIP_OFFSETS, _SUB_DIRECTORIES, _DESCRIPTION, _LAYERS, _DNG = 273, 330, 270, 37724, 50706
_SUBFILE_TYPE, _FULL_PICTURE = 254, 0
_CREDENTIALS = 52545
# Tags that say how the pixels are laid out and coded, or point into the file.
_LAYOUT = {
    *range(254, 260), 262, 263, 264, 265, 266, 273, *range(277, 282), 284, 288, 289, 290, 291,
    292, 293, 317, *range(320, 335), *range(336, 343), 347, *range(512, 522), 529, 530, 531,
    532, 32995, 32996, 32997, 32998, _LAYERS,
}  # fmt: skip
_COMPRESSIONS: dict[int, str] = {
    COMPRESSION.NONE: "none",
    COMPRESSION.LZW: "lzw",
    COMPRESSION.JPEG: "jpeg",
    COMPRESSION.OJPEG: "jpeg",
}
_MOST_SAMPLES = 16
_LARGEST_TILE = 1 << 24


def measure(file: BinaryIO) -> Header:
    start = bytes_at(file, 0, 16)
    if b"*" in start[2:4]:
        order = "<" if start[:2] == b"II" else ">"
        (directory,) = struct.unpack_from(order + "I", start, 4)
        (entries,) = struct.unpack(order + "H", bytes_at(file, directory, 2))
        bytes_at(file, directory + 2, 12 * entries)
    file.seek(0)
    with tifffile.TiffFile(file) as tiff:
        page = tiff.pages.first
        is_preview = page.is_reduced and _SUB_DIRECTORIES in page.tags
        if start[8:10] == b"CR" or _DNG in page.tags or is_preview:
            raise UnreadableError("it is a camera's raw file, so export it as TIFF or JPEG first")
        pages = list(_pages(tiff))
        return max(map(_header, pages), key=lambda header: header.pixels)._replace(
            pictures=len(pages)
        )


def decode(data: bytes) -> Contents:
    found = next(split(data))
    if measure(io.BytesIO(data)).pictures > 1:
        found.note_more("the pages after the first")
    return found


def split(data: bytes) -> Iterator[Contents]:
    with tifffile.TiffFile(io.BytesIO(data)) as tiff:
        pages = list(_pages(tiff))
        # A damaged file's pages may run in a circle, so they are never counted to their end.
        every: list[Any] = list(islice(tiff.pages, 2 * MOST_PICTURES))
        for page in pages:
            found = _contents(data, page)
            if _LAYERS in page.tags:
                found.note_unread("Photoshop's layers")
            last = every[-1]
            if _CREDENTIALS in last.tags:
                found.dropped.append(xmp.CREDENTIALS)
            others = len(every) - len(pages) - (not last.imagewidth)
            if _SUB_DIRECTORIES in page.tags or others > 0:
                found.dropped.append(xmp.PREVIEW)
            yield found


def encode(picture: Picture, quality: int | None) -> bytes:
    metadata = picture.metadata
    tags = ifd.parse(metadata.exif, skip=_LAYOUT, follow=False)
    coded = _coded(picture, quality, tags.order)
    layout = ifd.parse(coded, follow=False)
    tags.main |= {code: tag for code, tag in layout.main.items() if code in _LAYOUT}
    tags.main[_SUBFILE_TYPE] = tags.make(ifd.LONG, _FULL_PICTURE)
    if metadata.dpi and metadata.dpi != exif.resolution(tags):
        exif.set_resolution(tags, metadata.dpi)
    for code, name in _FIELDS.items():
        if value := getattr(metadata, name):
            kind = {"iptc": ifd.LONG, "icc": ifd.UNDEFINED}.get(name, ifd.BYTE)
            padding = -len(value) % 4 if kind == ifd.LONG else 0
            tags.main[code] = ifd.Tag(kind, value + bytes(padding))
    # The tags go first, so that a maker note can keep its offset; the strips move up behind them.
    offsets = [int(offset) for offset in layout.numbers(layout.main[_STRIP_OFFSETS])]
    tags.main[_STRIP_OFFSETS] = tags.make(ifd.LONG, *offsets)
    start = -(-len(ifd.serialise(tags)) // 16) * 16
    tags.main[_STRIP_OFFSETS] = tags.make(ifd.LONG, *(o - offsets[0] + start for o in offsets))
    return b"".join((ifd.serialise(tags).ljust(start, b"\0"), memoryview(coded)[offsets[0] :]))


def join(stills: Iterable[Still], source: bytes) -> bytes:
    """Join stills into a file of pages.

    The first page stays as it is. Each further one is appended, and linked to the last.
    """
    result, link, order = bytearray(), 0, "<"
    for still in stills:
        assert still.data
        assert still.picture
        tags = ifd.parse(still.data, follow=False)
        if not result:
            order, result = tags.order, bytearray(still.data)
            link = struct.unpack_from(order + "I", result, 4)[0] + 2 + 12 * len(tags.main)
            continue
        data = still.data
        if tags.order != order:
            # A page without tags of its own does not know the byte order of the others.
            blank = ifd.serialise(ifd.Tags(">" if order == ">" else "<"))
            data = encode(
                replace(still.picture, metadata=replace(still.picture.metadata, exif=blank)),
                still.quality,
            )
            tags = ifd.parse(data, follow=False)
        result += bytes(len(result) % 2)
        offsets = [int(offset) for offset in tags.numbers(tags.main[_STRIP_OFFSETS])]
        if len(result) + len(data) >= 2**32:
            raise UnreadableError("a TIFF holds at most 4 GB")
        tags.main[_STRIP_OFFSETS] = tags.make(
            ifd.LONG, *(o - offsets[0] + len(result) for o in offsets)
        )
        result += memoryview(data)[offsets[0] :]
        result += bytes(len(result) % 2)
        directory, start, following = ifd.placed(tags, len(result))
        struct.pack_into(order + "I", result, link, start)
        result += directory
        link = following
    return bytes(result)


def _pages(tiff: Any) -> Iterator[Any]:
    """Yield the pages, without those that are only a thumbnail or a mask of another."""
    for number, page in enumerate(islice(tiff.pages, MOST_PICTURES + 1)):
        # Content Credentials may have a directory of their own, without a picture.
        if not number or not (page.is_reduced or page.is_mask or not page.imagewidth):
            yield page


def _header(page: Any) -> Header:
    width, height = int(page.imagewidth), int(page.imagelength)
    tile = page.tilewidth * page.tilelength * page.tiledepth
    if page.samplesperpixel > _MOST_SAMPLES or page.imagedepth > 1:
        raise UnreadableError("it holds a stack of measurements, not a picture")
    if tile > max(4 * width * height, _LARGEST_TILE):
        raise UnreadableError("its TIFF header is damaged")
    return Header(width, height, page.samplesperpixel * (page.dtype or np.dtype("u1")).itemsize)


def _contents(data: bytes, page: Any) -> Contents:
    found = Contents()
    _read_tags(found, data, page.offset)
    parts = zip(page.dataoffsets, page.databytecounts, strict=False)
    if page.compression != COMPRESSION.OJPEG and any(a + n > len(data) for a, n in parts):
        raise CutShortError
    if not any(page.databytecounts) or len(page.dataoffsets) < np.prod(page.chunked):
        raise UnreadableError("its TIFF data is damaged")
    tiff_samples.take(found, data, page)
    compression = _COMPRESSIONS.get(page.compression, "zlib")
    found.origin = Origin(
        bits=8 * found.pixels.itemsize, lossless=compression != "jpeg", compression=compression
    )
    return found


def _read_tags(found: Contents, data: bytes, start: int) -> None:
    tags = ifd.parse(data, skip=_LAYOUT, follow=False, start=start)
    for code, name in _FIELDS.items():
        setattr(found, name, tags.raw(code))
        tags.main.pop(code, None)
    if tags.main.pop(_CREDENTIALS, None):
        found.dropped.append(xmp.CREDENTIALS)
    if tags.raw(_DESCRIPTION).startswith((b'{"shape":', b"ImageJ=")):
        # These tell their readers how many pages of what shape to expect.
        del tags.main[_DESCRIPTION]
    found.exif = ifd.serialise(tags) if tags.main else b""
    if tags.damaged:
        found.damaged.append("EXIF")


def _coded(picture: Picture, quality: int | None, order: Any) -> bytes:
    origin = picture.metadata.origin
    name = origin.compression if origin.compression in ("none", "lzw") else "zlib"
    options: dict[str, Any] = {"compression": name, "predictor": name != "none"}
    if quality and picture.bits == 8 and picture.channels != 4 and picture.alpha is None:
        options = {"compression": "jpeg", "compressionargs": {"level": quality}}
    samples = picture.interleaved()
    tifffile.imwrite(
        buffer := io.BytesIO(),
        samples if samples.shape[2] > 1 else samples[..., 0],
        byteorder=order,
        bigtiff=False,
        photometric={1: "minisblack", 3: "rgb", 4: "separated"}[picture.channels],
        planarconfig="contig" if samples.shape[2] > 1 else None,
        extrasamples=None if picture.alpha is None else ["unassalpha"],
        metadata=None,
        maxworkers=1,
        **options,
    )
    return buffer.getvalue()
