"""BMP."""

import io
import struct
from typing import BinaryIO

from wmcore.pictures.contents import Contents
from wmcore.pictures.formats.pillow import image_of, opened, saved, take_image
from wmcore.pictures.header import Header, bytes_at
from wmcore.pictures.picture import Picture

_FILE_HEADER, _OLDEST_HEADER, _PLAIN_HEADER, _FULL_HEADER = 14, 12, 40, 124
_EMBEDDED, _SRGB = b"DEBM", b"BGRs"
_BIT_FIELDS, _FOR_PHOTOS = 3, 4


def measure(file: BinaryIO) -> Header:
    layout = "<HH" if bytes_at(file, _FILE_HEADER, 1)[0] == _OLDEST_HEADER else "<ii"
    width, height = struct.unpack_from(layout, bytes_at(file, 18, 8))
    return Header(abs(width), abs(height))


def decode(data: bytes) -> Contents:
    found = Contents()
    if data[_FILE_HEADER] == _FULL_HEADER and data[70:74] == _EMBEDDED:
        start, length = struct.unpack_from("<II", data, 126)
        found.icc = data[_FILE_HEADER + start :][:length]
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
    profile = struct.pack("<4I", _FOR_PHOTOS, (_FULL_HEADER + len(rest)) * bool(icc), len(icc), 0)
    growth = _FULL_HEADER - _PLAIN_HEADER
    pixels = int.from_bytes(data[10:14], "little") + growth
    start = struct.pack("<2sIII", b"BM", len(data) + growth + len(icc), 0, pixels)
    space = (_EMBEDDED if icc else _SRGB) + bytes(48)
    return b"".join((start, plain, masks, space, profile, rest, icc))
