"""Small picture files that show a mark and its attacks in the report."""

import io

import numpy as np
from PIL import Image

from wmcore.base import Array

_SIDE, _DIFFERENCE_GAIN = 256, 16


def close_ups(original: Array, marked: Array) -> dict[str, bytes]:
    top, left = (max((side - _SIDE) // 2, 0) for side in original.shape[:2])
    before, after = (each[top : top + _SIDE, left : left + _SIDE] for each in (original, marked))
    change = (128 + _DIFFERENCE_GAIN * (after.astype(int) - before)).clip(0, 255).astype(np.uint8)
    views = {"original, 100%": before, "marked": after, f"difference × {_DIFFERENCE_GAIN}": change}
    return {title: _encoded(Image.fromarray(view), "PNG") for title, view in views.items()}


def thumbnail(pixels: Array) -> bytes:
    image = Image.fromarray(pixels)
    image.thumbnail((_SIDE, _SIDE))
    return _encoded(image, "JPEG")


def _encoded(image: Image.Image, format: str) -> bytes:
    image.save(buffer := io.BytesIO(), format, quality=85)
    return buffer.getvalue()
