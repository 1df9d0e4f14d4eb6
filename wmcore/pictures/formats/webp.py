"""WebP."""

import io
import struct
from collections.abc import Iterator
from typing import BinaryIO

from wmcore.pictures.contents import CREDENTIALS, Contents, CutShortError, UnreadableError
from wmcore.pictures.formats.pillow import image_of, opened, saved, take_image
from wmcore.pictures.header import Header, bytes_at
from wmcore.pictures.metadata import Origin
from wmcore.pictures.picture import Picture

_FIELDS = {b"ICCP": "icc", b"EXIF": "exif", b"XMP ": "xmp"}
_FRAME_HEADER = 16


def measure(file: BinaryIO) -> Header:
    name = bytes_at(file, 12, 4)
    if name == b"VP8X":
        width, height = (int.from_bytes(bytes_at(file, at, 3), "little") + 1 for at in (24, 27))
    elif name == b"VP8L":
        (packed,) = struct.unpack("<I", bytes_at(file, 21, 4))
        width, height = (packed & 0x3FFF) + 1, (packed >> 14 & 0x3FFF) + 1
    elif name == b"VP8 ":
        width, height = (side & 0x3FFF for side in struct.unpack("<HH", bytes_at(file, 26, 4)))
    else:
        raise UnreadableError("its WebP header is damaged")
    # libwebp's own canvases count too.
    return Header(width, height, 8)


def decode(data: bytes) -> Contents:
    end = 8 + int.from_bytes(data[4:8], "little")
    if end > len(data):
        raise CutShortError
    found, frames = Contents(), []
    for name, body in _chunks(memoryview(data)[12:end]):
        if name in _FIELDS:
            setattr(found, _FIELDS[name], bytes(body))
        elif name == b"ANMF":
            frames.append(any(n == b"VP8L" for n, _ in _chunks(body[_FRAME_HEADER:])))
        elif name in (b"VP8 ", b"VP8L"):
            frames.append(name == b"VP8L")
        elif name == b"C2PA":
            found.dropped.append(CREDENTIALS)
    with opened(data, "WEBP", measure(io.BytesIO(data)).pixels) as image:
        take_image(found, image)
    if len(frames) > 1:
        found.drop_frames()
    found.origin = Origin(lossless=frames[0])
    return found


def encode(picture: Picture, quality: int | None) -> bytes:
    metadata = picture.metadata
    return saved(
        image_of(picture),
        "WEBP",
        lossless=quality is None,
        # Without loss, this number is the effort.
        quality=quality or 25,
        method=3,
        exact=quality is None,
        icc_profile=metadata.icc,
        exif=metadata.exif,
        xmp=metadata.xmp,
    )


def _chunks(data: memoryview) -> Iterator[tuple[bytes, memoryview]]:
    start = 0
    while start + 8 <= len(data):
        name, length = struct.unpack_from("<4sI", data, start)
        yield name, data[start + 8 : start + 8 + length]
        start += 8 + length + length % 2
