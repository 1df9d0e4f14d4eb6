"""PNG. libpng sees only the pixels' chunks, so no metadata can trip it up."""

import struct
import zlib
from collections.abc import Iterator
from typing import BinaryIO

import imagecodecs

from wmcore.pictures.contents import Contents, CutShortError, UnreadableError
from wmcore.pictures.formats import png_metadata
from wmcore.pictures.header import Header, bytes_at
from wmcore.pictures.metadata import Origin
from wmcore.pictures.picture import Picture

_SIGNATURE = b"\x89PNG\r\n\x1a\n"
_HEADER_END = 33
_PIXEL_CHUNKS = (b"IHDR", b"PLTE", b"tRNS", b"IDAT")
_PALETTE = 3


def measure(file: BinaryIO) -> Header:
    name, width, height, bits = struct.unpack(">4sIIB", bytes_at(file, 12, 13))
    if name != b"IHDR":
        raise UnreadableError("its PNG header is damaged")
    return Header(width, height, 8 if bits == 16 else 4)


def decode(data: bytes) -> Contents:
    found = Contents()
    coding: list[bytes | memoryview] = [_SIGNATURE]
    extras, whole = [], False
    for name, chunk in _chunks(data):
        intact = zlib.crc32(chunk[4:-4]) == int.from_bytes(chunk[-4:])
        if name == b"IEND":
            whole = True
        elif name in _PIXEL_CHUNKS:
            if not intact:
                raise UnreadableError("its PNG data is damaged")
            coding.append(chunk)
        elif intact and name.isalpha():
            extras.append((name, bytes(chunk[8:-4])))
        else:
            found.damaged.append(png_metadata.part_in(name))
    try:
        found.take(imagecodecs.png_decode(b"".join([*coding, _chunk(b"IEND", b"")])))
    except (RuntimeError, ValueError):
        if whole:
            raise
        raise CutShortError from None
    if not whole:
        found.damaged.append("end")
    bits, colour_type = data[24:26]
    palette = next((bytes(c[8:-4]) for c in coding if c[4:8] == b"PLTE"), b"")
    blocks = png_metadata.read(found, extras, bits, palette if colour_type == _PALETTE else b"")
    found.origin = Origin(bits=max(bits, 8), blocks=blocks)
    if colour_type == _PALETTE or bits < 8:
        found.promote("palette" if colour_type == _PALETTE else f"{bits}-bit")
    return found


def encode(picture: Picture, quality: int | None) -> bytes:
    # A marked picture is noisy: run-length matching packs it nearly as well, and 5 times as fast.
    data = imagecodecs.png_encode(
        picture.interleaved(), level=1, strategy=imagecodecs.PNG.STRATEGY.RLE
    )
    extras = [_chunk(name, body) for name, body in png_metadata.write(picture)]
    return b"".join((data[:_HEADER_END], *extras, memoryview(data)[_HEADER_END:]))


def _chunks(data: bytes) -> Iterator[tuple[bytes, memoryview]]:
    """Each complete chunk, with its length, name and checksum."""
    start = len(_SIGNATURE)
    while (end := start + 12 + int.from_bytes(data[start : start + 4])) <= len(data):
        name = data[start + 4 : start + 8]
        yield name, memoryview(data)[start:end]
        if name == b"IEND":
            return
        start = end


def _chunk(name: bytes, body: bytes) -> bytes:
    return len(body).to_bytes(4) + name + body + zlib.crc32(name + body).to_bytes(4)
