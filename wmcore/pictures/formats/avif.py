"""AVIF. Pillow would cut 10 and 12 bits to 8 and blur the alpha, so libavif is used directly."""

import io
import struct
from collections.abc import Iterable, Iterator
from typing import BinaryIO

import imagecodecs

from wmcore.base import Array
from wmcore.pictures.contents import Contents, Still, UnreadableError
from wmcore.pictures.formats import avif_frames, boxes
from wmcore.pictures.header import Header
from wmcore.pictures.metadata import SRGB, Origin, named_colours, xmp
from wmcore.pictures.picture import Picture, rescale

# EXIF's orientation for each number of quarter turns, then no mirror or one about axis 0 or 1.
_ORIENTATIONS = ((1, 4, 2), (8, 5, 7), (3, 2, 4), (6, 7, 5))
_IDENTITY, _BT601, _BT2020 = 0, 6, 9
_UNSPECIFIED = (2, 2)
_SPEED = 8
_STILL_TRUE = (b"clli", b"mdcv", b"cclv", b"amve", b"reve", b"ndwt", b"pasp")


def measure(file: BinaryIO) -> Header:
    return boxes.Meta(file).header()._replace(pictures=avif_frames.count(file))


def decode(data: bytes) -> Contents:
    found = _still(data)
    if avif_frames.count(io.BytesIO(data)) > 1:
        found.note_more()
    return found


def split(data: bytes) -> Iterator[Contents]:
    return avif_frames.split(data, _still(data))


def join(stills: Iterable[Still], source: bytes) -> bytes:
    return avif_frames.join(stills)


def _still(data: bytes) -> Contents:
    found, meta = Contents(), boxes.Meta(io.BytesIO(data))
    _read_items(found, meta)
    if boxes.has_credentials(data):
        found.dropped.append(xmp.CREDENTIALS)
    matrix = _BT601
    for name, body in meta.primary_properties():
        if name == b"colr" and body[:4] == b"nclx":
            primaries, transfer, matrix = struct.unpack_from(">3H", body, 4)
            found.cicp = named_colours(primaries, transfer)
        elif name == b"colr":
            found.icc = body[4:]
    own = dict(meta.primary_properties())
    # A grid has no coding of its own; its tiles have.
    flags = (own.get(b"av1C") or next(b for name, b in meta.properties if name == b"av1C"))[2]
    bits = (12 if flags & 0x20 else 10) if flags & 0x40 else 8
    samples = imagecodecs.avif_decode(_bare_still(data, meta), numthreads=1)
    if b"clap" in own:
        samples = _cropped(samples, own[b"clap"])
    found.take(rescale(samples, bits, 8 * samples.itemsize))
    mirror = 1 + (own[b"imir"][0] & 1) if b"imir" in own else 0
    found.orientation = _ORIENTATIONS[own.get(b"irot", b"\0")[0] & 3][mirror]
    subsampling = {0: "4:4:4", 2: "4:2:2"}.get(flags >> 2 & 3, "4:2:0")
    blocks = tuple(box for box in meta.descriptions() if box[0] in _STILL_TRUE)
    found.dropped += [
        f"the AVIF's {n.decode()} box" for n, _ in meta.descriptions() if n not in _STILL_TRUE
    ]
    found.origin = Origin(
        bits=bits, lossless=matrix == _IDENTITY, subsampling=subsampling, blocks=blocks
    )
    return found


def encode(picture: Picture, quality: int | None) -> bytes:
    metadata = picture.metadata
    bits = 8 if picture.bits == 8 else 10 if metadata.origin.bits == 10 else 12
    primaries, transfer = metadata.cicp or (_UNSPECIFIED if metadata.icc else SRGB)
    layout = (quality and metadata.origin.subsampling) or "4:4:4"
    matrix = _BT2020 if primaries == _BT2020 else _BT601
    data = imagecodecs.avif_encode(
        rescale(picture.interleaved(), picture.bits, bits),
        min(quality, 99) if quality else 100,
        speed=_SPEED,
        bitspersample=bits,
        pixelformat="yuv" + layout.replace(":", ""),
        primaries=primaries,
        transfer=transfer,
        matrix=matrix if quality or picture.channels == 1 else _IDENTITY,
        numthreads=1,
    )
    return boxes.with_metadata(bytes(data), metadata)


def _read_items(found: Contents, meta: boxes.Meta) -> None:
    for item in meta.items().values():
        try:
            if item.kind == b"Exif" and not found.exif:
                content = meta.content(item)
                found.exif = content[4 + int.from_bytes(content[:4]) :] or content
            elif item.is_xmp and not found.xmp:
                found.xmp = meta.content(item)
            elif item.kind == b"tmap":
                found.dropped.append(xmp.GAIN_MAP)
            elif item.kind == b"mime" and not item.is_xmp:
                found.dropped.append("a further item of metadata")
            elif item.kind == b"sato":
                found.dropped.append("the extension to 16 bits")
        except UnreadableError:
            found.damaged.append("metadata")
    if any(name == b"auxC" and b"depth" in body for name, body in meta.properties):
        found.dropped.append(xmp.DEPTH_MAP)


def _bare_still(data: bytes, meta: boxes.Meta) -> bytearray:
    """The file with its EXIF and animation renamed, so that libavif skips them.

    It refuses a picture whose EXIF is damaged, and imagecodecs overruns its buffer when it is
    asked for one frame of several.
    """
    listing = meta.boxes[b"iinf"]
    bare = bytearray(data.replace(listing, listing.replace(b"\0\0Exif", b"\0\0skip"), 1))
    for name, start, length in boxes.spans(meta.file):
        if name == b"ftyp":
            bare[start : start + length] = b"avif" + data[start + 4 : start + length].replace(
                b"avis", b"avif"
            )
        elif name == b"moov":
            bare[start - 12 : start] = data[start - 12 : start].replace(b"moov", b"free")
    return bare


def _cropped(samples: Array, aperture: bytes) -> Array:
    """Crop samples to a clean aperture.

    The aperture is four fractions: a width, a height, and its centre's offsets.
    """
    width, height, x, y = (a / (b or 1) for a, b in struct.iter_unpack(">iI", aperture))
    rows, columns = samples.shape[:2]
    left, top = round(x + (columns - width) / 2), round(y + (rows - height) / 2)
    if (
        min(left, top) < 0
        or min(width, height) < 1
        or left + width > columns
        or top + height > rows
    ):
        return samples
    return samples[top : top + round(height), left : left + round(width)]
