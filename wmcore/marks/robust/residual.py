"""Suppress the picture and keep what may be mark.

In small overlapping windows, each frequency is turned down by how strong the picture is there.
An edge then costs only the frequencies across it, and a calm patch counts for much.
"""

from functools import cache

import cv2
import numpy as np

from wmcore.base import Array

_HOP = 6
_WINDOW = 2 * _HOP
_HIGHEST_BIN = 3
_NEIGHBOUR_SHARE = 0.15
_WINDOWS_AT_ONCE = 1024

# Power below which a window is not trusted more. The first suits most pictures; the second those
# whose flat areas a codec has wiped; the third a faint mark on a clean picture.
FLOORS = (10.0, 50.0, 1.0)


def residual(plane: Array, floor: float = FLOORS[0]) -> Array:
    """What is left of a luminance plane that has about one pixel to a cell."""
    height, width = plane.shape
    detail = plane - cv2.GaussianBlur(plane, (7, 7), 1)
    padded = np.pad(detail, [(_HOP, _HOP + -height % _HOP), (_HOP, _HOP + -width % _HOP)])
    rows, columns = padded.shape[0] // _HOP, padded.shape[1] // _HOP
    # A window is four blocks, at fixed offsets in this list. One that wraps sees only padding.
    blocks = padded.reshape(rows, _HOP, columns, _HOP).swapaxes(1, 2).reshape(-1, _HOP**2)
    offsets, count = (0, 1, columns, columns + 1), len(blocks) - columns - 1
    analysis, pooling = _transforms()
    result = np.zeros_like(blocks)
    for start in range(0, count, _WINDOWS_AT_ONCE):
        stop = min(start + _WINDOWS_AT_ONCE, count)
        quarters = [slice(start + offset, stop + offset) for offset in offsets]
        spectra = sum(blocks[part] @ waves for part, waves in zip(quarters, analysis, strict=True))
        spectra /= np.square(spectra) @ pooling + np.float32(floor)
        for part, waves in zip(quarters, analysis, strict=True):
            result[part] += spectra @ waves.T
    joined = result.reshape(rows, columns, _HOP, _HOP).swapaxes(1, 2).reshape(padded.shape)
    return joined[_HOP : _HOP + height, _HOP : _HOP + width]


@cache
def _transforms() -> tuple[Array, Array]:
    """A windowed DFT of the low bins, in quarters; and the averaging of power over near bins."""
    span = range(-_HIGHEST_BIN, _HIGHEST_BIN + 1)
    bins = np.array([(y, x) for y in span for x in span if x > 0 or (x == 0 and y > 0)])
    quarters = np.indices((_WINDOW, _WINDOW)).reshape(2, 2, _HOP, 2, _HOP).swapaxes(2, 3)
    places = quarters.reshape(2, -1).T
    taper = np.sin(np.pi * (places + 0.5) / _WINDOW).prod(axis=1, keepdims=True) / _HOP
    angles = 2 * np.pi * places @ bins.T / _WINDOW
    analysis = (taper * np.hstack([np.cos(angles), np.sin(angles)])).astype(np.float32)
    distances = np.minimum(*(np.square(bins[:, None] + sign * bins).sum(-1) for sign in (1, -1)))
    shares = np.where(distances <= 4, _NEIGHBOUR_SHARE**distances, 0)
    pooling = np.tile(shares / shares.sum(axis=0), (2, 2)).astype(np.float32)
    return analysis.reshape(4, _HOP**2, -1), pooling
