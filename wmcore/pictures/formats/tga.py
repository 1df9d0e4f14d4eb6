"""TGA, which is only read."""

import io
import struct
from typing import BinaryIO

from wmcore.pictures.contents import Contents
from wmcore.pictures.formats.pillow import opened, take_image
from wmcore.pictures.header import Header, bytes_at
from wmcore.pictures.metadata import Text


def measure(file: BinaryIO) -> Header:
    return Header(*struct.unpack("<HH", bytes_at(file, 12, 4)))


def decode(data: bytes) -> Contents:
    found = Contents()
    with opened(data, "TGA", measure(io.BytesIO(data)).pixels) as image:
        take_image(found, image)
        if comment := image.info.get("id_section", b"").strip(b"\0"):
            found.text.append(Text.comment(comment))
    # Some writers pad their pixels with a byte of zeros, and declare no bits of alpha.
    if found.alpha is not None and not data[17] & 15 and not found.alpha.any():
        found.alpha = None
    return found
