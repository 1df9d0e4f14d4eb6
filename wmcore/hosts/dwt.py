"""One level of an orthonormal wavelet transform (Zhong, §2.3).

Rows and columns beyond the last whole multiple of 2^level are left out.
"""

from typing import Any

import numpy as np

from wmcore.base import Array

BANDS = 3
# Daubechies's least asymmetric wavelet of eight taps, continued periodically.
_BASIS: dict[str, Any] = {"wavelet": "sym4", "mode": "periodization"}


def band_shape(shape: tuple[int, ...], level: int) -> tuple[int, int]:
    return shape[0] >> level, shape[1] >> level


def details(plane: Array, level: int) -> Array:
    """The horizontal, vertical and diagonal details, each as a row in reading order."""
    import pywt

    rows, columns = band_shape(plane.shape, level)
    if not rows * columns:
        return np.zeros((BANDS, 0), np.float32)
    coarse = plane[: rows << level, : columns << level]
    for _ in range(level):
        coarse, bands = pywt.dwt2(coarse, **_BASIS)
    return np.reshape(bands, (BANDS, -1))


def inverse(bands: Array, shape: tuple[int, ...], level: int) -> Array:
    """The plane of `shape` that has these details, and nothing else."""
    import pywt

    rows, columns = band_shape(shape, level)
    coarse = pywt.idwt2((None, tuple(bands.reshape(BANDS, rows, columns))), **_BASIS)
    for _ in range(level - 1):
        coarse = pywt.idwt2((coarse, (None,) * BANDS), **_BASIS)
    plane = np.zeros(shape, np.float32)
    plane[: rows << level, : columns << level] = coarse
    return plane
