"""The few things in EXIF that must follow the pixels: orientation, size, resolution, thumbnail."""

import io
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from PIL import Image

from wmcore.pictures.display import to_rgb8
from wmcore.pictures.metadata import ifd
from wmcore.pictures.picture import Picture

PREFIX = b"Exif\0\0"
ORIENTATION = 274

_X_RESOLUTION, _Y_RESOLUTION, _RESOLUTION_UNIT = 282, 283, 296
_PER_INCH = {2: 1.0, 3: 2.54}
_MAIN_PAIRS = ((256, 257), (_X_RESOLUTION, _Y_RESOLUTION))
_EXIF_PAIRS = ((40962, 40963), (41486, 41487))
_THUMBNAIL_SIDE = 160
_COMPRESSION, _JPEG_THUMBNAIL = 259, 6


class Upright(NamedTuple):
    """EXIF for pixels that have been turned by `orientation`."""

    data: bytes
    orientation: int
    dpi: tuple[float, float] | None
    damaged: bool


def upright(data: bytes, orientation: int | None) -> Upright:
    """`orientation` overrules the tag, for formats that keep theirs elsewhere."""
    while data.startswith(PREFIX[:5]):
        data = data[len(PREFIX) :]
    if not data:
        return Upright(b"", orientation or 1, None, False)
    tags = ifd.parse(data)
    tagged, dpi = int(tags.number(ORIENTATION, 1)), resolution(tags)
    orientation = orientation or (tagged if 1 <= tagged <= 8 else 1)
    if tagged == orientation == 1 and not tags.damaged:
        return Upright(data, 1, dpi, False)
    if ORIENTATION in tags.main:
        tags.main[ORIENTATION] = tags.make(ifd.SHORT, 1)
    if max(orientation, tagged if tagged <= 8 else 1) >= 5:
        _swap(tags.main, _MAIN_PAIRS)
        _swap(tags.child(ifd.EXIF), _EXIF_PAIRS)
    # Only the fact that there was a thumbnail matters: `for_writing` makes a new one.
    tags.thumbnail = b"\xff\xd8\xff\xd9" if tags.following else b""
    kept = ifd.serialise(tags) if any(tags.main.values()) else b""
    return Upright(kept, orientation, dpi, tags.damaged)


def for_writing(picture: Picture, *, with_dpi: bool, limit: int) -> bytes:
    """The picture's EXIF, its thumbnail showing these pixels and not the unmarked ones.

    The thumbnail is left out if the whole would exceed `limit` bytes.
    """
    data, dpi = picture.metadata.exif, picture.metadata.dpi
    tags = ifd.parse(data)
    needs_dpi = with_dpi and dpi is not None and resolution(tags) != dpi
    if not tags.following and not needs_dpi and len(data) <= limit:
        return data
    if needs_dpi and dpi:
        set_resolution(tags, dpi)
    if tags.following:
        kept = (_X_RESOLUTION, _Y_RESOLUTION, _RESOLUTION_UNIT)
        described = {code: tag for code, tag in tags.following.items() if code in kept}
        if ORIENTATION in tags.following:
            described[ORIENTATION] = tags.make(ifd.SHORT, 1)
        tags.following = described | {_COMPRESSION: tags.make(ifd.SHORT, _JPEG_THUMBNAIL)}
        tags.thumbnail = _thumbnail(picture)
    if len(data := ifd.serialise(tags)) > limit:
        tags.thumbnail = b""
        data = ifd.serialise(tags)
    return data


def resolution(tags: ifd.Tags) -> tuple[float, float] | None:
    scale = _PER_INCH.get(int(tags.number(_RESOLUTION_UNIT, 2)), 0)
    x, y = (tags.number(code) * scale for code in (_X_RESOLUTION, _Y_RESOLUTION))
    return (x, y) if x > 0 and y > 0 else None


def set_resolution(tags: ifd.Tags, dpi: tuple[float, float]) -> None:
    for code, value in zip((_X_RESOLUTION, _Y_RESOLUTION), dpi, strict=True):
        ratio = Fraction(value).limit_denominator(1000)
        tags.main[code] = tags.make(ifd.RATIONAL, ratio.numerator, ratio.denominator)
    tags.main[_RESOLUTION_UNIT] = tags.make(ifd.SHORT, 2)


def _swap(directory: ifd.Directory, pairs: tuple[tuple[int, int], ...]) -> None:
    for x, y in pairs:
        if x in directory and y in directory:
            directory[x], directory[y] = directory[y], directory[x]


def _thumbnail(picture: Picture) -> bytes:
    # Three samples a side for each pixel are enough, and cost nothing on a large photo.
    step = max(max(picture.size) // (3 * _THUMBNAIL_SIDE), 1)
    alpha = None if picture.alpha is None else picture.alpha[::step, ::step]
    sparse = Picture(picture.pixels[::step, ::step], alpha, metadata=picture.metadata)
    image = Image.fromarray(np.asarray(to_rgb8(sparse)))
    image.thumbnail((_THUMBNAIL_SIDE, _THUMBNAIL_SIDE))
    image.save(buffer := io.BytesIO(), "JPEG", quality=80)
    return buffer.getvalue()
