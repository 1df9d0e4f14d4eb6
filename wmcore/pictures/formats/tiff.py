"""TIFF. tifffile codes the pixels; the tags are copied as they were."""

import io
import struct
from typing import Any, BinaryIO

import numpy as np
import tifffile
from PIL import Image
from tifffile import COMPRESSION, EXTRASAMPLE, PHOTOMETRIC

from wmcore.base import Array
from wmcore.pictures.contents import Contents, CutShortError, UnreadableError
from wmcore.pictures.formats.pillow import opened, quietly, samples_of, take_image
from wmcore.pictures.header import Header, bytes_at
from wmcore.pictures.metadata import Origin, exif, ifd, xmp
from wmcore.pictures.picture import Picture, rescale

# By number, because tifffile's names for them differ between versions.
_FAX_CODINGS = (2, 3, 4)
_FIELDS = {700: "xmp", 33723: "iptc", 34377: "photoshop", 34675: "icc"}
_STRIP_OFFSETS, _SUB_DIRECTORIES, _DESCRIPTION, _LAYERS, _DNG = 273, 330, 270, 37724, 50706
_SUBFILE_TYPE, _FULL_PICTURE = 254, 0
# Tags that say how the pixels are laid out and coded, or point into the file.
_LAYOUT = {
    *range(254, 260), 262, 263, 264, 265, 266, 273, *range(277, 282), 284, 288, 289, 290, 291,
    292, 293, 297, 317, *range(320, 335), *range(336, 343), 347, *range(512, 522), 529, 530, 531,
    532, 32995, 32996, 32997, 32998, _LAYERS,
}  # fmt: skip
_COLOURS = {
    PHOTOMETRIC.MINISWHITE: 1,
    PHOTOMETRIC.MINISBLACK: 1,
    PHOTOMETRIC.PALETTE: 1,
    PHOTOMETRIC.RGB: 3,
    PHOTOMETRIC.YCBCR: 3,
    PHOTOMETRIC.CIELAB: 3,
    PHOTOMETRIC.SEPARATED: 4,
}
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
        width, height = int(page.imagewidth), int(page.imagelength)
        tile = page.tilewidth * page.tilelength * page.tiledepth
        if page.samplesperpixel > _MOST_SAMPLES or page.imagedepth > 1:
            raise UnreadableError("it holds a stack of measurements, not a picture")
        if tile > max(4 * width * height, _LARGEST_TILE):
            raise UnreadableError("its TIFF header is damaged")
        return Header(width, height, page.samplesperpixel * (page.dtype or np.dtype("u1")).itemsize)


def decode(data: bytes) -> Contents:
    found = Contents()
    _read_tags(found, data)
    with tifffile.TiffFile(io.BytesIO(data)) as tiff:
        page = tiff.pages.first
        parts = zip(page.dataoffsets, page.databytecounts, strict=False)
        if page.compression != COMPRESSION.OJPEG and any(a + n > len(data) for a, n in parts):
            raise CutShortError
        if not any(page.databytecounts) or len(page.dataoffsets) < np.prod(page.chunked):
            raise UnreadableError("its TIFF data is damaged")
        if _suits_tifffile(page):
            _take_page(found, page)
        else:
            _take_by_pillow(found, data, page)
        compression = _COMPRESSIONS.get(page.compression, "zlib")
        found.origin = Origin(
            bits=8 * found.pixels.itemsize, lossless=compression != "jpeg", compression=compression
        )
        _name_further_parts(found, tiff)
    return found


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
            tags.main[code] = ifd.Tag(kind, value + bytes(-len(value) % 4 * (kind == ifd.LONG)))
    # The tags go first, so that a maker note can keep its offset; the strips move up behind them.
    offsets = [int(offset) for offset in layout.numbers(layout.main[_STRIP_OFFSETS])]
    tags.main[_STRIP_OFFSETS] = tags.make(ifd.LONG, *offsets)
    start = -(-len(ifd.serialise(tags)) // 16) * 16
    tags.main[_STRIP_OFFSETS] = tags.make(ifd.LONG, *(o - offsets[0] + start for o in offsets))
    return b"".join((ifd.serialise(tags).ljust(start, b"\0"), memoryview(coded)[offsets[0] :]))


def _read_tags(found: Contents, data: bytes) -> None:
    tags = ifd.parse(data, skip=_LAYOUT, follow=False)
    for code, name in _FIELDS.items():
        setattr(found, name, tags.raw(code))
        tags.main.pop(code, None)
    if tags.raw(_DESCRIPTION).startswith((b'{"shape":', b"ImageJ=")):
        # These tell their readers how many pages of what shape to expect.
        del tags.main[_DESCRIPTION]
    found.exif = ifd.serialise(tags) if tags.main else b""
    found.damaged += ["EXIF"] * tags.damaged


def _suits_tifffile(page: Any) -> bool:
    if page.compression == COMPRESSION.JPEG and (page.extrasamples or page.planarconfig != 1):
        return False
    if page.photometric == PHOTOMETRIC.YCBCR:
        return page.compression == COMPRESSION.JPEG
    is_fax = page.compression in _FAX_CODINGS
    return page.photometric in _COLOURS and page.compression != COMPRESSION.OJPEG and not is_fax


def _take_by_pillow(found: Contents, data: bytes, page: Any) -> None:
    with quietly(), opened(data, "TIFF", page.imagewidth * page.imagelength) as image:
        take_image(found, image)
    # Pillow has turned the pixels already.
    found.orientation = 1


def _take_page(found: Contents, page: Any) -> None:
    stored = page.asarray(squeeze=False, maxworkers=1)[:, 0]
    samples = stored[0] if len(stored) == 1 else np.moveaxis(stored[..., 0], 0, -1)
    count = _COLOURS[page.photometric]
    if samples.shape[2] < count:
        raise UnreadableError("its TIFF data is damaged")
    if page.photometric == PHOTOMETRIC.PALETTE:
        colours = page.colormap.T
        colours = colours if colours.max() < 256 else rescale(colours, 16, 8)
        found.pixels = colours.astype(np.uint8)[samples[..., 0].astype(np.uint16)]
        found.promote("palette")
    samples = _full_range(found, samples, page.bitspersample)
    if page.photometric == PHOTOMETRIC.CIELAB:
        found.pixels, found.icc = _from_lab(samples[..., :count]), b""
        found.warnings.append("The Lab picture was converted to 8-bit sRGB.")
    elif page.photometric != PHOTOMETRIC.PALETTE:
        pixels = samples[..., :count]
        found.pixels = ~pixels if page.photometric == PHOTOMETRIC.MINISWHITE else pixels
        if isinstance(page.bitspersample, int) and page.bitspersample < 8:
            found.promote(f"{page.bitspersample}-bit")
    # Editors store saved selections and spot colours as channels of unspecified meaning.
    has_alpha = samples.shape[2] > count and page.extrasamples[:1] != (EXTRASAMPLE.UNSPECIFIED,)
    if has_alpha:
        found.alpha = rescale(samples[..., count], 8 * samples.itemsize, 8 * found.pixels.itemsize)
        if page.extrasamples[:1] == (EXTRASAMPLE.ASSOCALPHA,):
            found.straighten()
    if samples.shape[2] > count + has_alpha:
        found.dropped.append("the extra channels")


def _from_lab(samples: Array) -> Array:
    """Two of the channels are signed, so 16 bits are cut to their upper byte, not rescaled."""
    upper = (samples >> 8 * (samples.itemsize - 1)).astype(np.uint8)
    return samples_of(Image.frombytes("LAB", upper.shape[1::-1], upper.tobytes()), "RGB")


def _full_range(found: Contents, samples: Array, bits: Any) -> Array:
    """Any kind of samples as 8 or 16 bits."""
    if samples.dtype.kind == "b":
        return samples * np.uint8(255)
    if samples.dtype.kind == "u" and samples.itemsize <= 2:
        # Of samples with unequal depths, tifffile has already stretched each.
        return rescale(samples, bits, 8 * samples.itemsize) if isinstance(bits, int) else samples
    top = 1 if samples.dtype.kind == "f" else 2 ** (bits - (samples.dtype.kind == "i")) - 1
    if not (samples.min() >= -0.01 * top and samples.max() <= 1.01 * top):
        raise UnreadableError("its values go beyond black and white, so export it at 16 bits first")
    found.warnings.append(f"The picture's {samples.dtype.name} samples were converted to 16 bits.")
    return np.rint(samples.astype(np.float32) * (65535 / top)).clip(0, 65535).astype(np.uint16)


def _name_further_parts(found: Contents, tiff: Any) -> None:
    tags = tiff.pages.first.tags
    if _LAYERS in tags:
        found.dropped.append("Photoshop's layers")
    if _SUB_DIRECTORIES in tags:
        found.dropped.append(xmp.PREVIEW)
    if tiff.pages.is_multipage:
        found.dropped.append("the pages after the first")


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
