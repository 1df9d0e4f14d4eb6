"""The few things in EXIF that must follow the pixels: orientation, sizes, subject and previews."""

from collections.abc import Callable
from fractions import Fraction
from typing import NamedTuple

from wmcore.pictures.metadata import ifd, previews
from wmcore.pictures.metadata.framing import Framing
from wmcore.pictures.metadata.record import Metadata

PREFIX = b"Exif\0\0"
ORIENTATION = 274

_X_RESOLUTION, _Y_RESOLUTION, _RESOLUTION_UNIT = 282, 283, 296
_PER_INCH = {2: 1.0, 3: 2.54}
_MAIN_PAIRS = ((256, 257), (_X_RESOLUTION, _Y_RESOLUTION))
_EXIF_PAIRS = ((40962, 40963), (41486, 41487))
_SUBJECTS = (37396, 41492)
_COLOUR_SPACE, _SRGB, _ADOBE_RGB, _UNCALIBRATED = 40961, 1, 2, 0xFFFF
_INTEROP_INDEX = 1
_COMPRESSION, _JPEG_THUMBNAIL = 259, 6


class Sound(NamedTuple):
    """EXIF that can be read, says "upright" and holds no preview; and what it said before."""

    data: bytes
    orientation: int | None
    dpi: tuple[float, float] | None
    damaged: bool
    had_preview: bool = False


def sound(data: bytes) -> Sound:
    while data.startswith(PREFIX[:5]):
        data = data[len(PREFIX) :]
    if not data:
        return Sound(b"", None, None, False)
    tags = ifd.parse(data)
    tagged, dpi = int(tags.number(ORIENTATION, 0)), resolution(tags)
    orientation = tagged if 1 <= tagged <= 8 else None
    if tagged in (0, 1) and not tags.damaged and not previews.holds_one(data):
        return Sound(data, orientation, dpi, False)
    if ORIENTATION in tags.main:
        tags.main[ORIENTATION] = tags.make(ifd.SHORT, 1)
    had_preview = _blank_previews(tags.main)
    return Sound(_serialised(tags), orientation, dpi, tags.damaged, had_preview)


def declares_adobe_rgb(data: bytes) -> bool:
    """Tell whether EXIF declares Adobe RGB, as cameras do in place of a profile."""
    tags = ifd.parse(data)
    own = tags.child(ifd.EXIF)
    space, interop = tags.numbers(own.get(_COLOUR_SPACE)), own.get(ifd.INTEROPERABILITY)
    index = interop.get(_INTEROP_INDEX) if isinstance(interop, dict) else None
    is_option_file = isinstance(index, ifd.Tag) and index.data.startswith(b"R03")
    return space == [_ADOBE_RGB] or (space == [_UNCALIBRATED] and is_option_file)


def in_srgb(data: bytes) -> bytes:
    """Correct EXIF that names a colour space, for a picture that has become sRGB."""
    tags = ifd.parse(data)
    if _COLOUR_SPACE not in (own := tags.child(ifd.EXIF)):
        return data
    own[_COLOUR_SPACE] = tags.make(ifd.SHORT, _SRGB)
    own.pop(ifd.INTEROPERABILITY, None)
    return _serialised(tags)


def reframed(data: bytes, framing: Framing) -> bytes:
    if not data or not framing.changes:
        return data
    tags = ifd.parse(data)
    own = tags.child(ifd.EXIF)
    if framing.swaps:
        _swap(tags.main, _MAIN_PAIRS)
        _swap(own, _EXIF_PAIRS)
    for directory, codes in ((tags.main, _MAIN_PAIRS[0]), (own, _EXIF_PAIRS[0])):
        for code, side in zip(codes, framing.new_size, strict=True):
            if code in directory and tags.numbers(directory[code]) != [side]:
                directory[code] = tags.make(ifd.LONG, side)
    for code in _SUBJECTS:
        if 2 <= len(values := tags.numbers(own.get(code))) <= 4:
            own[code] = tags.make(ifd.SHORT, *(min(v, 0xFFFF) for v in framing.subject(values)))
    return _serialised(tags)


def for_writing(
    metadata: Metadata, thumbnail: Callable[[], bytes], *, with_dpi: bool, limit: int
) -> bytes:
    """The EXIF with a new `thumbnail`, so that it shows the marked pixels and not the unmarked.

    The thumbnail is left out if the whole would exceed `limit` bytes.
    """
    data, dpi = metadata.exif, metadata.dpi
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
        tags.thumbnail = thumbnail()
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


def _serialised(tags: ifd.Tags) -> bytes:
    tags.thumbnail = ifd.STAND_IN_THUMBNAIL if tags.following else b""
    return ifd.serialise(tags) if any(tags.main.values()) else b""


def _blank_previews(directory: ifd.Directory) -> bool:
    found = False
    for code, item in directory.items():
        if isinstance(item, dict):
            found |= _blank_previews(item)
        elif previews.holds_one(item.data):
            directory[code], found = item._replace(data=previews.blanked(item.data)), True
    return found


def _swap(directory: ifd.Directory, pairs: tuple[tuple[int, int], ...]) -> None:
    for x, y in pairs:
        if x in directory and y in directory:
            directory[x], directory[y] = directory[y], directory[x]
