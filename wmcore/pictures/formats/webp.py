"""WebP."""

import copy
import io
import struct
from collections.abc import Iterable, Iterator
from typing import BinaryIO

from wmcore.pictures.contents import CREDENTIALS, Contents, CutShortError, Still, UnreadableError
from wmcore.pictures.formats.pillow import image_of, opened, saved, take_image
from wmcore.pictures.header import MOST_PICTURES, Header, bytes_at, length_of
from wmcore.pictures.metadata import Origin, Part
from wmcore.pictures.picture import Picture

_FIELDS = {b"ICCP": "icc", b"EXIF": "exif", b"XMP ": "xmp"}
_FRAME_HEADER, _UNBLENDED = 16, b"\2"
_ANIMATED, _ALPHA, _FLAGS = 2, 16, {b"ICCP": 32, b"EXIF": 8, b"XMP ": 4}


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
    start, frames, end = 12, 0, length_of(file)
    while name == b"VP8X" and start + 8 <= end and frames <= MOST_PICTURES:
        kind, length = struct.unpack("<4sI", bytes_at(file, start, 8))
        start, frames = start + 8 + length + length % 2, frames + (kind == b"ANMF")
    # libwebp's own canvases count too.
    return Header(width, height, 8, max(frames, 1))


def decode(data: bytes) -> Contents:
    found = next(split(data))
    if measure(io.BytesIO(data)).pictures > 1:
        found.note_more()
    return found


def split(data: bytes) -> Iterator[Contents]:
    end = 8 + int.from_bytes(data[4:8], "little")
    if end > len(data):
        raise CutShortError
    shared, frames, plays = Contents(), [], 0
    for name, body in _chunks(memoryview(data)[12:end]):
        if name in _FIELDS:
            setattr(shared, _FIELDS[name], bytes(body))
        elif name == b"ANMF":
            lossless = any(n == b"VP8L" for n, _ in _chunks(body[_FRAME_HEADER:]))
            frames.append((lossless, int.from_bytes(body[12:15], "little")))
        elif name in (b"VP8 ", b"VP8L"):
            frames.append((name == b"VP8L", 0))
        elif name == b"ANIM":
            plays = int.from_bytes(body[4:6], "little")
        elif name == b"C2PA":
            shared.dropped.append(CREDENTIALS)
        elif name not in (b"VP8X", b"ALPH") and name.strip().isalnum():
            shared.dropped.append(f"the WebP chunk {name.decode().strip()}")
    with opened(data, "WEBP", measure(io.BytesIO(data)).pixels) as image:
        for number, (lossless, milliseconds) in enumerate(frames):
            image.seek(number)
            found = copy.deepcopy(shared)
            found.origin, found.part = (
                Origin(lossless=lossless),
                Part(milliseconds=milliseconds, plays=plays),
            )
            take_image(found, image)
            yield found


def join(stills: Iterable[Still], source: bytes) -> bytes:
    """Join stills into an animation. Each frame is whole, and replaces the one before it."""
    frames, flags, size, plays = [], _ANIMATED, b"", 0
    extras: dict[bytes, bytes] = {}
    for still in stills:
        assert still.data
        assert still.picture
        own = dict(_chunks(memoryview(still.data)[12:]))
        extras = {name: _chunk(name, own[name]) for name in _FIELDS if name in own} | extras
        if still.picture.alpha is not None:
            flags |= _ALPHA
        size = b"".join((side - 1).to_bytes(3, "little") for side in still.picture.size)
        lasts = min(round(still.part.milliseconds or 0), 2**24 - 1).to_bytes(3, "little")
        coded = b"".join(
            _chunk(name, own[name]) for name in (b"ALPH", b"VP8 ", b"VP8L") if name in own
        )
        frames.append(_chunk(b"ANMF", bytes(6) + size + lasts + _UNBLENDED + coded))
        plays = min(still.part.plays, 0xFFFF)
    flags |= sum(_FLAGS[name] for name in extras)
    own_chunks = _chunks(memoryview(source)[12:]) if source[8:12] == b"WEBP" else ()
    background = next((bytes(body[:4]) for name, body in own_chunks if name == b"ANIM"), bytes(4))
    head = _chunk(b"VP8X", bytes([flags, 0, 0, 0]) + size) + extras.pop(b"ICCP", b"")
    animation = _chunk(b"ANIM", background + plays.to_bytes(2, "little"))
    return _chunk(b"RIFF", b"".join([b"WEBP", head, animation, *frames, *extras.values()]))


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


def _chunk(name: bytes, body: bytes | memoryview) -> bytes:
    return b"".join((name, len(body).to_bytes(4, "little"), body, bytes(len(body) % 2)))
