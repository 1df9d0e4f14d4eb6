"""JPEG 2000, as a JP2 file or a bare stream. It is only read."""

import io
import struct
from typing import BinaryIO

import imagecodecs

from wmcore.pictures.contents import Contents, CutShortError, UnreadableError
from wmcore.pictures.formats import boxes
from wmcore.pictures.header import Header, bytes_at
from wmcore.pictures.picture import rescale

_STREAM = b"\xff\x4f\xff\x51"
_XMP = bytes.fromhex("be7acfcb97a942e89c71999491e3afac")
_EXIF = b"JpgTiffExif->JP2"
_IPTC = bytes.fromhex("33c7a4d2b81d4723a0baf1a3e097ad38")
_CMYK = b"\0\0\0\x0c"
_METRES_PER_INCH = 0.0254


def measure(file: BinaryIO) -> Header:
    right, bottom, left, top, channels = struct.unpack(
        ">4I16xH", bytes_at(file, _stream(file) + 8, 34)
    )
    if channels > 5:
        raise UnreadableError("it holds a stack of measurements, not a picture")
    return Header(right - left, bottom - top, 6 * channels)


def decode(data: bytes) -> Contents:
    found, is_cmyk, start = Contents(), False, _stream(io.BytesIO(data))
    if b"\xff\xd9" not in data[start:]:
        raise CutShortError
    for name, body in boxes.children(data) if start else ():
        if name == b"uuid":
            field = {_XMP: "xmp", _EXIF: "exif", _IPTC: "iptc"}.get(body[:16])
            if field:
                setattr(found, field, body[16:])
            else:
                found.dropped.append("a JPEG 2000 box of unknown meaning")
        elif name == b"xml ":
            found.dropped.append("the JPEG 2000's XML")
        for inner, content in boxes.children(body) if name == b"jp2h" else ():
            if inner == b"colr" and content[0] > 1:
                found.icc = content[3:]
            is_cmyk |= inner == b"colr" and (content[3:7] == _CMYK or found.icc[16:20] == b"CMYK")
            for _, resolution in boxes.children(content) if inner == b"res " else ():
                y, per_y, x, per_x, power_y, power_x = struct.unpack(">4H2b", resolution)
                across, down = x / (per_x or 1) * 10**power_x, y / (per_y or 1) * 10**power_y
                found.dpi = round(across * _METRES_PER_INCH, 1), round(down * _METRES_PER_INCH, 1)
    samples = imagecodecs.jpeg2k_decode(data, planar=False, numthreads=1)
    if samples.dtype.kind != "u" or samples.itemsize > 2:
        raise UnreadableError(
            "its samples are signed or have over 16 bits, so export it at 16 first"
        )
    bits = (data[start + 42] & 0x7F) + 1
    has_palette = b"pclr" in data[:start]
    samples = samples if has_palette else rescale(samples, bits, 8 * samples.itemsize)
    if is_cmyk:
        found.pixels = samples[..., :4]
    else:
        found.take(samples)
    return found


def _stream(file: BinaryIO) -> int:
    if bytes_at(file, 0, 4) == _STREAM:
        return 0
    start = next((start for name, start, _ in boxes.spans(file) if name == b"jp2c"), None)
    if start is None:
        raise CutShortError
    return start
