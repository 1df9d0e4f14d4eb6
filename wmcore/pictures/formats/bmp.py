"""BMP."""

import io
import struct
from typing import BinaryIO

import numpy as np

from wmcore.pictures.contents import Contents, CutShortError
from wmcore.pictures.formats.pillow import image_of, opened, saved, take_image
from wmcore.pictures.header import Header, bytes_at
from wmcore.pictures.picture import Picture

_FILE_HEADER, _OLDEST_HEADER, _PLAIN_HEADER, _FULL_HEADER = 14, 12, 40, 124
_EMBEDDED, _SRGB = b"DEBM", b"BGRs"
_BIT_FIELDS, _FOR_PHOTOS = 3, 4
_WITH_MASKS, _ALPHA_HEADER = (3, 6), 56
_METRES_PER_INCH = 0.0254


def measure(file: BinaryIO) -> Header:
    layout = "<HH" if bytes_at(file, _FILE_HEADER, 1)[0] == _OLDEST_HEADER else "<ii"
    width, height = struct.unpack_from(layout, bytes_at(file, 18, 8))
    return Header(abs(width), abs(height))


def decode(data: bytes) -> Contents:
    found = Contents()
    if data[_FILE_HEADER] == _FULL_HEADER and data[70:74] == _EMBEDDED:
        start, length = struct.unpack_from("<II", data, 126)
        found.icc = data[_FILE_HEADER + start :][:length]
    if data[_FILE_HEADER] >= _PLAIN_HEADER and data[28] == 16 and data[30] in _WITH_MASKS:
        _take_masked(found, data)
        return found
    with opened(data, "BMP", measure(io.BytesIO(data)).pixels) as image:
        take_image(found, image)
        if dpi := image.info.get("dpi"):
            found.dpi = round(dpi[0], 1), round(dpi[1], 1)
    return found


def encode(picture: Picture, quality: int | None) -> bytes:
    image, icc = image_of(picture), picture.metadata.icc
    has_alpha = picture.alpha is not None
    data = saved(image, "BMP", dpi=picture.metadata.dpi or (0, 0))
    if not has_alpha and not icc:
        return data
    # Pillow writes the plain header, under which readers ignore alpha and there is no profile.
    plain = bytearray(data[_FILE_HEADER : _FILE_HEADER + _PLAIN_HEADER])
    rest = memoryview(data)[_FILE_HEADER + _PLAIN_HEADER :]
    struct.pack_into("<I", plain, 0, _FULL_HEADER)
    struct.pack_into("<I", plain, 16, _BIT_FIELDS if has_alpha else 0)
    masks = struct.pack("<4I", 0xFF0000, 0xFF00, 0xFF, 0xFF000000 if has_alpha else 0)
    profile_start = _FULL_HEADER + len(rest) if icc else 0
    profile = struct.pack("<4I", _FOR_PHOTOS, profile_start, len(icc), 0)
    growth = _FULL_HEADER - _PLAIN_HEADER
    pixels = int.from_bytes(data[10:14], "little") + growth
    start = struct.pack("<2sIII", b"BM", len(data) + growth + len(icc), 0, pixels)
    space = (_EMBEDDED if icc else _SRGB) + bytes(48)
    return b"".join((start, plain, masks, space, profile, rest, icc))


def _take_masked(found: Contents, data: bytes) -> None:
    """Decode 16-bit pixels by their masks.

    Pillow drops the alpha of 16-bit pixels, and knows only two of their layouts.
    """
    start, length, width, height, *_, across, down = struct.unpack_from("<IIiiHHIIii", data, 10)
    has_alpha = length >= _ALPHA_HEADER or data[30] == _WITH_MASKS[1]
    masks = struct.unpack_from("<4I" if has_alpha else "<3I", data, 54)
    stride = width + width % 2
    if start + 2 * stride * abs(height) > len(data):
        raise CutShortError
    words = np.frombuffer(data, "<u2", stride * abs(height), start).reshape(-1, stride)[:, :width]
    masks = masks if masks[-1] else masks[:3]
    levels = [np.rint((np.arange(2**16) & mask) * 255 / max(mask, 1)) for mask in masks]
    found.take(np.column_stack(levels).astype(np.uint8)[words[:: -1 if height > 0 else 1]])
    found.dpi = round(across * _METRES_PER_INCH, 1), round(down * _METRES_PER_INCH, 1)
