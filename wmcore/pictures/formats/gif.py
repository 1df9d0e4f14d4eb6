"""GIF."""

import contextlib
import copy
import io
import struct
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import islice
from typing import BinaryIO

import numpy as np
from PIL import Image

from wmcore.pictures.contents import CREDENTIALS, Contents, CutShortError, Still
from wmcore.pictures.formats.pillow import image_of, opened, saved, take_image
from wmcore.pictures.header import MOST_PICTURES, Header, bytes_at
from wmcore.pictures.metadata import Part, Text
from wmcore.pictures.picture import Picture

_APPLICATIONS = {
    b"C2PA_GIF": CREDENTIALS,
    b"XMP DataXMP": "the GIF's XMP",
    b"ICCRGBG1012": "the GIF's colour profile",
}
_CLEAR = 255
_CONTROL, _KEPT, _CLEARED = b"!\xf9\x04", 1 << 2, 2 << 2


def measure(file: BinaryIO) -> Header:
    """Read the size from the header. The first frame may reach beyond the declared screen."""
    width, height = struct.unpack("<HH", bytes_at(file, 6, 4))
    frames, count = _frames(file), 1
    left, top, across, down = struct.unpack("<4H", bytes_at(file, next(frames), 8))
    width, height = max(width, left + across), max(height, top + down)
    with contextlib.suppress(CutShortError):
        for start in islice(frames, MOST_PICTURES):
            left, top, across, down = struct.unpack("<4H", bytes_at(file, start, 8))
            width, height, count = max(width, left + across), max(height, top + down), count + 1
    return Header(width, height, 8, count)


def decode(data: bytes) -> Contents:
    found = next(split(data))
    if measure(io.BytesIO(data)).pictures > 1:
        found.note_more()
    return found


def split(data: bytes) -> Iterator[Contents]:
    header, shared = measure(io.BytesIO(data)), Contents()
    shared.dropped += [part for sign, part in _APPLICATIONS.items() if sign in data]
    try:
        first, *_ = islice(_frames(io.BytesIO(data)), MOST_PICTURES + 1)
    except CutShortError:
        first = next(_frames(io.BytesIO(data)))
        shared.damaged.append("end")
    with opened(data, "GIF", header.pixels) as image:
        if comment := image.info.get("comment"):
            shared.text.append(Text.comment(comment))
        # The file counts the repeats after the first time.
        plays = 1 if "loop" not in image.info else image.info["loop"] and image.info["loop"] + 1
        for number in range(header.pictures):
            image.seek(number)
            found = replace(
                copy.deepcopy(shared),
                part=Part(milliseconds=image.info.get("duration", 0), plays=plays),
            )
            take_image(found, image)
            left, top, width, height = struct.unpack_from("<4H", data, first)
            if not number and (height, width) != found.pixels.shape[:2] and found.alpha is None:
                # Browsers leave the screen clear around the frame; Pillow paints it.
                found.alpha = np.zeros(found.pixels.shape[:2], np.uint8)
                found.alpha[top : top + height, left : left + width] = 255
            if header.pictures > 1:
                found.warnings.clear()
            yield found


def join(stills: Iterable[Still], source: bytes) -> bytes:
    """Join stills into an animation. Each frame is whole, and has a palette of its own."""
    parts: list[bytes] = []
    for still in stills:
        assert still.data
        assert still.picture
        data, start = still.data, next(_frames(io.BytesIO(still.data)))
        if not parts:
            parts.append(b"GIF89a" + data[6:10] + b"\x70\0\0" + _preamble(still))
        flags, clear = data[start + 8], still.picture.alpha is not None
        palette = b"" if flags & 0x80 else data[13 : 13 + _palette_length(data[10])]
        flags |= 0x80 | (data[10] & 7 if palette else 0)
        control = data[: start - 1].rfind(_CONTROL) if clear else -1
        is_clear, index = (data[control + 3] & 1, data[control + 6]) if control > 0 else (0, 0)
        ticks = min(round((still.part.milliseconds or 0) / 10), 0xFFFF)
        parts.append(
            _CONTROL + struct.pack("<BHBx", (_CLEARED if clear else _KEPT) | is_clear, ticks, index)
        )
        parts += [data[start - 1 : start + 8], bytes([flags]), palette, data[start + 9 : -1]]
    return b"".join([*parts, b";"])


def _preamble(still: Still) -> bytes:
    assert still.picture
    plays, result = still.part.plays, b""
    if plays != 1:
        repeats = min(max(plays - 1, 0), 0xFFFF)
        result = b"!\xff\x0bNETSCAPE2.0\x03\x01" + repeats.to_bytes(2, "little") + b"\0"
    if comment := b"\n".join(text.as_comment() for text in still.picture.metadata.text):
        blocks = (comment[at : at + 255] for at in range(0, len(comment), 255))
        result += b"!\xfe" + b"".join(bytes([len(block)]) + block for block in blocks) + b"\0"
    return result


def encode(picture: Picture, quality: int | None) -> bytes:
    options: dict[str, object] = {
        "comment": b"\n".join(t.as_comment() for t in picture.metadata.text)
    }
    if picture.channels == 1 and picture.alpha is None:
        return saved(image_of(picture), "GIF", optimize=False, **options)
    colours = image_of(Picture(picture.pixels)).convert("RGB")
    count = 256 if picture.alpha is None else _CLEAR
    image = colours.quantize(count, Image.Quantize.MEDIANCUT)
    if colours.getcolors(count) is None:
        # Dithering keeps the local mean, which is where a faint mark lives.
        image = colours.quantize(palette=image, dither=Image.Dither.FLOYDSTEINBERG)
    if picture.alpha is not None:
        palette = (image.getpalette() or [])[: 3 * _CLEAR]
        image.putpalette(palette + [255] * (3 * 256 - len(palette)))
        image.paste(_CLEAR, mask=Image.fromarray(np.asarray(picture.alpha < 128)))
        options["transparency"] = _CLEAR
    return saved(image, "GIF", **options)


def _frames(file: BinaryIO) -> Iterator[int]:
    """Where each frame's descriptor starts."""
    start = 13 + _palette_length(bytes_at(file, 10, 1)[0])
    while (kind := bytes_at(file, start, 1)) != b";":
        start += 1
        if kind == b",":
            yield start
            start += 9 + _palette_length(bytes_at(file, start + 8, 1)[0])
        if kind in b",!":
            start += 1
            while length := bytes_at(file, start, 1)[0]:
                start += 1 + length
            start += 1


def _palette_length(flags: int) -> int:
    return 3 << (flags & 7) + 1 if flags & 0x80 else 0
