"""GIF."""

import io
import struct
from collections.abc import Iterator
from typing import BinaryIO

import numpy as np
from PIL import Image

from wmcore.pictures.contents import Contents, CutShortError
from wmcore.pictures.formats.pillow import image_of, opened, saved, take_image
from wmcore.pictures.header import Header, bytes_at
from wmcore.pictures.metadata import Text
from wmcore.pictures.picture import Picture

_APPLICATIONS = {b"XMP DataXMP": "the GIF's XMP", b"ICCRGBG1012": "the GIF's colour profile"}
_CLEAR = 255


def measure(file: BinaryIO) -> Header:
    """The first frame may reach beyond the declared screen."""
    width, height = struct.unpack("<HH", bytes_at(file, 6, 4))
    left, top, across, down = struct.unpack("<4H", bytes_at(file, next(_frames(file)), 8))
    return Header(max(width, left + across), max(height, top + down))


def decode(data: bytes) -> Contents:
    found = Contents()
    with opened(data, "GIF", measure(io.BytesIO(data)).pixels) as image:
        if comment := image.info.get("comment"):
            found.text.append(Text.comment(comment))
        take_image(found, image)
    frames = _frames(io.BytesIO(data))
    left, top, width, height = struct.unpack_from("<4H", data, next(frames))
    if (height, width) != found.pixels.shape[:2] and found.alpha is None:
        # Browsers leave the screen clear around the frame; Pillow paints it.
        found.alpha = np.zeros(found.pixels.shape[:2], np.uint8)
        found.alpha[top : top + height, left : left + width] = 255
    try:
        if next(frames, None):
            found.drop_frames()
    except CutShortError:
        found.damaged.append("end")
    found.dropped += [part for sign, part in _APPLICATIONS.items() if sign in data]
    return found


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
