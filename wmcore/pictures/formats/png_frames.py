"""Animated PNG. Frames are read as they are shown, and each is written whole."""

import struct
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from fractions import Fraction

import numpy as np

from wmcore.base import Array
from wmcore.pictures.contents import Contents, Still, UnreadableError
from wmcore.pictures.formats.png_chunks import SIGNATURE, chunks, packed
from wmcore.pictures.metadata import Part

_CONTROL = struct.Struct(">5I2H2B")
_RESTORED, _OVER = 2, 1


def split(data: bytes, decode: Callable[[bytes], Contents]) -> Iterator[Contents]:
    """Yield the frames of an animation. `decode` reads a still, into which each frame is made."""
    parts = list(chunks(data))
    shared = [
        chunk for name, chunk in parts[1:] if name not in (b"IDAT", b"fdAT", b"fcTL", b"IEND")
    ]
    plays = next(int.from_bytes(chunk[12:16]) for name, chunk in parts if name == b"acTL")
    size, canvas = struct.unpack(">II", data[16:24]), None
    for control, coded in _frames(parts):
        _, width, height, left, top, ticks, rate, disposal, blending = control or (
            0,
            *size,
            *[0] * 6,
        )
        if left + width > size[0] or top + height > size[1]:
            raise UnreadableError("its PNG data is damaged")
        header = packed(b"IHDR", struct.pack(">II", width, height) + data[24:29])
        found = decode(
            b"".join([SIGNATURE, header, *shared, packed(b"IDAT", coded), packed(b"IEND", b"")])
        )
        milliseconds = 1000 * ticks / (rate or 100) if control else None
        found.part = Part(milliseconds=milliseconds, plays=plays)
        samples = _with_alpha(found, colour=data[25] not in (0, 4))
        if canvas is None:
            canvas = np.zeros((size[1], size[0], samples.shape[2]), samples.dtype)
        area = canvas[top : top + height, left : left + width]
        before = area.copy()
        area[:] = _over(samples, area) if blending == _OVER else samples
        alpha = None if found.alpha is None and canvas[..., -1].all() else canvas[..., -1].copy()
        yield replace(found, pixels=canvas[..., :-1].copy(), alpha=alpha)
        if disposal or not control:
            area[:] = before if disposal == _RESTORED else 0


def join(stills: Iterable[Still]) -> bytes:
    """Join stills into an animation.

    The frames of a PNG share one kind of pixel, so their stills must.
    """
    head, body, number, frames, plays = b"", [], 0, 0, 0
    for still in stills:
        assert still.data
        assert still.picture
        parts = list(chunks(still.data))
        if still.part.milliseconds is not None:
            delay = Fraction(still.part.milliseconds / 1000).limit_denominator(1000)
            ticks, rate = delay.as_integer_ratio() if delay.numerator < 2**16 else (int(delay), 1)
            control = _CONTROL.pack(number, *still.picture.size, 0, 0, ticks, rate, 0, 0)
            body.append(packed(b"fcTL", control))
            number, frames, plays = number + 1, frames + 1, still.part.plays
        coded = b"".join(chunk[8:-4] for name, chunk in parts if name == b"IDAT")
        if head:
            body.append(packed(b"fdAT", number.to_bytes(4) + coded))
            number += 1
        else:
            head = b"".join(chunk for name, chunk in parts if name not in (b"IDAT", b"IEND"))
            body.append(packed(b"IDAT", coded))
    animation = packed(b"acTL", struct.pack(">II", frames, plays))
    return b"".join([SIGNATURE, head, animation, *body, packed(b"IEND", b"")])


def _frames(
    parts: list[tuple[bytes, memoryview]],
) -> Iterator[tuple[tuple[int, ...] | None, bytes]]:
    control = None
    coded: list[memoryview] = []
    for name, chunk in [*parts, (b"IEND", memoryview(b""))]:
        if name in (b"fcTL", b"IEND") and coded:
            yield control, b"".join(coded)
            coded = []
        if name == b"fcTL":
            control = _CONTROL.unpack(chunk[8:-4])
        elif name in (b"IDAT", b"fdAT"):
            coded.append(chunk[8 if name == b"IDAT" else 12 : -4])


def _with_alpha(found: Contents, *, colour: bool) -> Array:
    """Return a frame's samples with an alpha channel.

    One frame of a palette may happen to be grey.
    """
    pixels = np.repeat(found.pixels, 3 // found.pixels.shape[2] if colour else 1, axis=2)
    opaque = np.full(pixels.shape[:2], np.iinfo(pixels.dtype).max, pixels.dtype)
    return np.dstack([pixels, opaque if found.alpha is None else found.alpha])


def _over(upper: Array, lower: Array) -> Array:
    top = np.float32(np.iinfo(upper.dtype).max)
    own = upper[..., -1:] / top
    through = lower[..., -1:] / top * (1 - own)
    colours = (upper[..., :-1] * own + lower[..., :-1] * through) / np.maximum(own + through, 1e-9)
    return np.rint(np.dstack([colours, (own + through) * top])).astype(upper.dtype)
