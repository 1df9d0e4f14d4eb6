"""The orthonormal DFT of the whole picture, kept as the half that determines the rest."""

import numpy as np

from wmcore.base import Array


def forward(plane: Array) -> Array:
    return np.fft.rfft2(plane, norm="ortho")


def inverse(spectrum: Array, shape: tuple[int, ...]) -> Array:
    return np.fft.irfft2(spectrum, shape, norm="ortho").astype(np.float32, copy=False)


def ring_indices(shape: tuple[int, ...], ring: tuple[float, float]) -> Array:
    """Flat indices into `forward`'s result between two radii (cycles a pixel), innermost first."""
    inside, squared = _ring(shape, ring)
    indices = np.flatnonzero(inside)
    return indices[np.argsort(squared.ravel()[indices], kind="stable")]


def ring_size(shape: tuple[int, ...], ring: tuple[float, float]) -> int:
    return int(np.count_nonzero(_ring(shape, ring)[0]))


def _ring(shape: tuple[int, ...], ring: tuple[float, float]) -> tuple[Array, Array]:
    """Which coefficients lie in the ring, and a multiple of each one's squared radius.

    The first and the Nyquist column hold their own conjugates, so they are left out: every
    other coefficient can change freely and the picture stays real.
    """
    height, width = shape
    rows = np.minimum(np.arange(height), height - np.arange(height)).astype(np.int64)
    columns = np.arange(width // 2 + 1, dtype=np.int64)
    # Whole numbers, so that the order is the same on every machine.
    squared = (rows[:, None] * width) ** 2 + (columns * height) ** 2
    inner, outer = (int(radius * height * width) ** 2 for radius in ring)
    inside = (squared >= inner) & (squared < outer) & (columns > 0) & (2 * columns < width)
    return inside, squared
