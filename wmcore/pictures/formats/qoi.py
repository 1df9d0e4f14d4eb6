"""QOI, which is only read."""

import struct
from typing import BinaryIO

import imagecodecs

from wmcore.pictures.contents import Contents, CutShortError
from wmcore.pictures.header import Header, bytes_at

_END = bytes(7) + b"\1"


def measure(file: BinaryIO) -> Header:
    return Header(*struct.unpack(">II", bytes_at(file, 4, 8)))


def decode(data: bytes) -> Contents:
    # The decoder would repeat the last pixel to the end.
    if _END not in data[-1024:]:
        raise CutShortError
    found = Contents()
    found.take(imagecodecs.qoi_decode(data))
    return found
