"""Suppress the picture and keep what may be mark.

In small overlapping windows, each frequency is turned down by how strong the picture is there.
An edge then costs only the frequencies across it, and a calm patch counts for much.
"""

from functools import cache

import cv2
import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from wmcore.arrays import Array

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
    windows = sliding_window_view(padded, (_WINDOW, _WINDOW))[::_HOP, ::_HOP]
    rows, columns = windows.shape[:2]
    result = np.zeros((rows + 1, _HOP, columns + 1, _HOP), np.float32)
    step = max(_WINDOWS_AT_ONCE // columns, 1)
    for top in range(0, rows, step):
        quarters = _whitened(windows[top : top + step], floor).reshape(
            -1, columns, 2, _HOP, 2, _HOP
        )
        for down, across in np.ndindex(2, 2):
            target = result[top + down :][: len(quarters), :, across : across + columns]
            target += quarters[:, :, down, :, across].swapaxes(1, 2)
    return result.reshape(padded.shape)[_HOP : _HOP + height, _HOP : _HOP + width]


def _whitened(windows: Array, floor: float) -> Array:
    analysis, pooling, synthesis = _transforms()
    spectra = windows.reshape(-1, _WINDOW**2) @ analysis
    return (spectra / (np.square(spectra) @ pooling + np.float32(floor))) @ synthesis


@cache
def _transforms() -> tuple[Array, Array, Array]:
    """A windowed DFT of the low bins, the averaging of power over near bins, and the way back."""
    span = range(-_HIGHEST_BIN, _HIGHEST_BIN + 1)
    bins = np.array([(y, x) for y in span for x in span if x > 0 or (x == 0 and y > 0)])
    places = np.indices((_WINDOW, _WINDOW)).reshape(2, -1).T
    taper = np.sin(np.pi * (places + 0.5) / _WINDOW).prod(axis=1, keepdims=True) / _HOP
    angles = 2 * np.pi * places @ bins.T / _WINDOW
    analysis = (taper * np.hstack([np.cos(angles), np.sin(angles)])).astype(np.float32)
    distances = np.minimum(*(np.square(bins[:, None] + sign * bins).sum(-1) for sign in (1, -1)))
    shares = np.where(distances <= 4, _NEIGHBOUR_SHARE**distances, 0)
    pooling = np.tile(shares / shares.sum(axis=0), (2, 2)).astype(np.float32)
    return analysis, pooling, analysis.T.copy()
