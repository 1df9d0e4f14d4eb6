"""The orthonormal 8×8 DCT. Rows and columns that fill no whole block are left out."""

from collections.abc import Sequence

import numpy as np

from wmcore.base import Array

# ZIGZAG[position] is the index, row by row, of that position within a block.
ZIGZAG = np.array(
    sorted(range(64), key=lambda i: (i // 8 + i % 8, i // 8 if (i // 8 + i % 8) % 2 else i % 8))
)

_COSINES = np.cos(np.outer(np.arange(8), np.arange(8) + 0.5) * np.pi / 8) / 2
_COSINES[0] /= np.sqrt(2)
_BASIS = np.kron(_COSINES, _COSINES).astype(np.float32)

# The luminance table of the JPEG standard, which is quality 50.
_JPEG_TABLE = np.array(
    [
        [16, 11, 10, 16, 24, 40, 51, 61],
        [12, 12, 14, 19, 26, 58, 60, 55],
        [14, 13, 16, 24, 40, 57, 69, 56],
        [14, 17, 22, 29, 51, 87, 80, 62],
        [18, 22, 37, 56, 68, 109, 103, 77],
        [24, 35, 55, 64, 81, 104, 113, 92],
        [49, 64, 78, 87, 103, 121, 120, 101],
        [72, 92, 95, 98, 112, 100, 103, 99],
    ]
)


def blocks(plane: Array) -> Array:
    """Coefficients of shape (blocks, 8, 8), the blocks in reading order."""
    rows, columns = plane.shape[0] // 8, plane.shape[1] // 8
    tiles = _regrouped(plane[: rows * 8, : columns * 8], (rows, 8, columns))
    return (tiles.reshape(-1, 64) @ _BASIS.T).reshape(-1, 8, 8)


def tiled(values: Array, rows: int, columns: int) -> Array:
    """Lay (blocks, 8, 8) values out as a plane, each block in its place."""
    return _regrouped(values, (rows, columns, 8)).reshape(8 * rows, 8 * columns)


def _regrouped(values: Array, shape: tuple[int, int, int]) -> Array:
    """Swap the last two axes of `shape`, whose items are runs of 8 values.

    NumPy copies each run as one item three times as fast as it would copy its values.
    """
    runs = np.ascontiguousarray(values).reshape(*shape, 8).view(f"V{8 * values.itemsize}")
    return np.ascontiguousarray(runs.swapaxes(1, 2)).view(values.dtype)


def zigzag(values: Array, positions: Sequence[int] = range(64)) -> Array:
    """From (blocks, 8, 8) to (blocks, positions). Position 0 is DC."""
    rows, columns = np.divmod(ZIGZAG[list(positions)], 8)
    return values[:, rows, columns]


def forward(plane: Array) -> Array:
    """Coefficients of shape (blocks, 64), in zigzag order."""
    return zigzag(blocks(plane))


def inverse(
    coefficients: Array, shape: tuple[int, ...], positions: Sequence[int] = range(64)
) -> Array:
    """The plane of `shape` that has these (blocks, positions) coefficients, and zeros elsewhere."""
    rows, columns = shape[0] // 8, shape[1] // 8
    tiles = coefficients.astype(np.float32, copy=False) @ _BASIS[ZIGZAG[list(positions)]]
    plane = tiled(tiles, rows, columns)
    return plane if plane.shape == shape else np.pad(plane, [(0, side % 8) for side in shape])


def jpeg_steps(quality: float) -> Array:
    """The quantisation steps that libjpeg uses at this quality, in zigzag order."""
    percent = 5000 // quality if quality < 50 else 200 - 2 * quality
    return np.clip((_JPEG_TABLE.ravel()[ZIGZAG] * percent + 50) // 100, 1, 255).astype(float)
