"""The fingerprint: one independent sign for each cell, filtered to a band.

The signs, the filter and the plane's size are part of the stored format. The amplitude is not.
"""

import cv2
import numpy as np

from wmcore.base import Array
from wmcore.marks.keys import Key
from wmcore.marks.robust import Mask, layer_cells
from wmcore.pictures import Picture, geometry, luminance_at

# The format of new copies.
FORMAT = 1
# Gaussian blurs in cells, and their weights. The middle one is what a thumbnail keeps.
_BLURS = ((1.0, 1.0), (3.0, 0.5), (9.0, -1.5))
# The amplitude for each 8-bit step of the picture's activity. Larger puts more into texture.
_TEXTURE = 0.4


def plane_of(picture: Picture) -> Array:
    """The luminance, with one pixel to a cell."""
    cell = max(layer_cells(picture.size)[0], 1)
    return luminance_at(picture, geometry.divided(picture.size, cell))


def bits(key: Key, copy: str, count: int) -> Array:
    """Row by row; a 0 stands for +1 and a 1 for −1."""
    return key.bits(f"fingerprint/1/{copy}", count)


def filtered(values: Array) -> Array:
    """The filter is symmetric, so reading uses it as drawing does."""
    parts = (
        weight
        * cv2.GaussianBlur(values, (6 * int(blur) + 1,) * 2, blur, None, 0, cv2.BORDER_CONSTANT)
        for blur, weight in _BLURS
    )
    return sum(parts, np.zeros_like(values))


def drawn(key: Key, copy: str, shape: tuple[int, ...]) -> Array:
    """With a variance of 1."""
    signs = 1 - 2 * bits(key, copy, shape[0] * shape[1]).astype(np.float32)
    pattern = filtered(signs.reshape(shape))
    return pattern / pattern.std()


def amplitude(plane: Array, cell: float) -> Array:
    """How much of the pattern each cell gets, up to a factor."""
    return Mask(plane, cell, _TEXTURE).amplitude(1.0)
