"""PNG. libpng sees only the pixels' chunks, so no metadata can trip it up."""

import io
import struct
import zlib
from collections.abc import Iterable, Iterator
from typing import BinaryIO

import imagecodecs

from wmcore.pictures.contents import Contents, CutShortError, Still, UnreadableError
from wmcore.pictures.formats import png_frames, png_metadata
from wmcore.pictures.formats.png_chunks import SIGNATURE, chunks, packed
from wmcore.pictures.header import Header, bytes_at
from wmcore.pictures.metadata import Origin
from wmcore.pictures.picture import Picture

_HEADER_END = 33
_PIXEL_CHUNKS = (b"IHDR", b"PLTE", b"tRNS", b"IDAT")
_PALETTE = 3


def measure(file: BinaryIO) -> Header:
    name, width, height, bits = struct.unpack(">4sIIB", bytes_at(file, 12, 13))
    if name != b"IHDR":
        raise UnreadableError("its PNG header is damaged")
    start, frames = _HEADER_END, 0
    while (head := file.read(12) if file.seek(start) else b"")[4:8] not in (b"IDAT", b""):
        if head[4:8] == b"acTL":
            # A first picture without a frame's header is shown only by viewers of stills.
            frames += int.from_bytes(head[8:]) + 1
        frames -= head[4:8] == b"fcTL"
        start += 12 + int.from_bytes(head[:4])
    return Header(width, height, 8 if bits == 16 else 4, max(frames, 1))


def decode(data: bytes) -> Contents:
    found = _first(data)
    if measure(io.BytesIO(data)).pictures > 1:
        found.note_more()
    return found


def split(data: bytes) -> Iterator[Contents]:
    return png_frames.split(data, _first)


def join(stills: Iterable[Still], source: bytes) -> bytes:
    return png_frames.join(stills)


def _first(data: bytes) -> Contents:
    found = Contents()
    coding: list[bytes | memoryview] = [SIGNATURE]
    extras, whole = [], False
    for name, chunk in chunks(data):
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
        found.take(imagecodecs.png_decode(b"".join([*coding, packed(b"IEND", b"")])))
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
    extras = [packed(name, body) for name, body in png_metadata.write(picture)]
    return b"".join((data[:_HEADER_END], *extras, memoryview(data)[_HEADER_END:]))
