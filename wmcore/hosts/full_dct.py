"""The orthonormal DCT of the whole picture (Zhong, §9.2)."""

import numpy as np
import scipy

from wmcore.base import Array


def forward(plane: Array) -> Array:
    return scipy.fft.dctn(plane, norm="ortho")


def inverse(coefficients: Array) -> Array:
    return scipy.fft.idctn(coefficients, norm="ortho")


def ring_indices(shape: tuple[int, ...], ring: tuple[float, float]) -> Array:
    """Flat indices of the coefficients between two radii (cycles a pixel), innermost first."""
    height, width = shape
    rows, columns = (np.arange(side, dtype=np.int64) for side in shape)
    # Whole numbers, so that the order is the same on every machine. Index k is k/2 cycles.
    squared = ((rows[:, None] * width) ** 2 + (columns * height) ** 2).ravel()
    inner, outer = (int(2 * radius * height * width) ** 2 for radius in ring)
    indices = np.flatnonzero((squared >= max(inner, 1)) & (squared < outer))
    return indices[np.argsort(squared[indices], kind="stable")]
