"""The fingerprint: one independent sign for each cell, filtered to a band.

The signs, the filter and the plane's size are part of the stored format. The amplitude is not.
"""

import hashlib
from collections.abc import Callable
from functools import partial

import cv2
import numpy as np

from wmcore.base import Array
from wmcore.marks.keys import Key
from wmcore.marks.robust import Mask, layer_cells
from wmcore.pictures import Picture, geometry, luminance_at

# Gives so many of a copy's signs as bits, row by row. A 0 stands for +1 and a 1 for −1.
Signs = Callable[[int], Array]
# The format of new copies.
FORMAT = 2
# Bytes in a seed.
_SEED_BYTES = 32
# Gaussian blurs in cells, and their weights. The middle one is what a thumbnail keeps.
_BLURS = ((1.0, 1.0), (3.0, 0.5), (9.0, -1.5))
# The amplitude for each 8-bit step of the picture's activity. Larger puts more into texture.
_TEXTURE = 0.4


def plane_of(picture: Picture) -> Array:
    """The luminance, with one pixel to a cell."""
    cell = max(layer_cells(picture.size)[0], 1)
    return luminance_at(picture, geometry.divided(picture.size, cell))


def seed_of(key: Key, copy: str) -> bytes:
    """Of format 2. It gives one copy's signs, and tells nothing of the key or of other copies."""
    return key.stream(f"fingerprint/2/{copy}", _SEED_BYTES)


def signs_of(key: Key, copy: str, format: int = FORMAT) -> Signs:
    return partial(key.bits, f"fingerprint/1/{copy}") if format == 1 else seeded(seed_of(key, copy))


def seeded(seed: bytes) -> Signs:
    return lambda count: listed(hashlib.shake_256(seed).digest(-(-count // 8)))(count)


def listed(packed: bytes) -> Signs:
    """From the bits themselves, the highest of each byte first."""
    return lambda count: np.unpackbits(np.frombuffer(packed, np.uint8), count=count)


def filtered(values: Array) -> Array:
    """The filter is symmetric, so reading uses it as drawing does."""
    parts = (
        weight
        * cv2.GaussianBlur(values, (6 * int(blur) + 1,) * 2, blur, None, 0, cv2.BORDER_CONSTANT)
        for blur, weight in _BLURS
    )
    return sum(parts, np.zeros_like(values))


def drawn(signs: Signs, shape: tuple[int, ...]) -> Array:
    """With a variance of 1."""
    values = 1 - 2 * signs(shape[0] * shape[1]).astype(np.float32)
    pattern = filtered(values.reshape(shape))
    return pattern / pattern.std()


def amplitude(plane: Array, cell: float) -> Array:
    """How much of the pattern each cell gets, up to a factor."""
    return Mask(plane, cell, _TEXTURE).amplitude(1.0)
