"""How large the pattern is on a picture, and where it lies.

A placement is a 3×3 matrix from tiles to pixels, whose centres have whole coordinates.
"""

import math

import cv2
import numpy as np

from wmcore.base import Array
from wmcore.marks.robust.message import Frame
from wmcore.pictures import Picture, luminance

Size = tuple[int, int]

LAYER_RATIO = 2.2
_SMALLEST_CELL = 0.7
_FEWEST_CELLS_ACROSS = 300
_CELLS_ACROSS = 694
_LONGEST_ASPECT = 16
_MOST_CELLS_ALONG = 12_000


def proportional_cell(size: Size) -> float:
    """Pixels in a cell: 1 at 768×512. The long side counts most, as it limits a web copy."""
    short, long = sorted(size)
    cell = min(long, _LONGEST_ASPECT * short) ** 0.75 * short**0.25 / _CELLS_ACROSS
    return max(cell, long / _MOST_CELLS_ALONG)


def layer_cells(size: Size) -> list[float]:
    """The cell of the main layer and, where there is room, of a finer one that survives crops."""
    # Cells under a pixel suffer from compression, so only tiny pictures, short of tiles, get them.
    least = min(max(math.sqrt(size[0] * size[1]) / _FEWEST_CELLS_ACROSS, _SMALLEST_CELL), 1)
    cell = max(proportional_cell(size), least)
    return [cell, cell / LAYER_RATIO] if cell / LAYER_RATIO >= _SMALLEST_CELL else [cell]


def drawn_cell(frame: Frame) -> float:
    return frame.cell * (LAYER_RATIO if frame.is_coarse else 1)


def size_in_cells(size: Size, cell: float) -> Size:
    return max(round(size[0] / cell), 1), max(round(size[1] / cell), 1)


def plane(picture: Picture, size: Size) -> Array:
    """The picture's luminance at any size."""
    if size[0] > picture.size[0] or size[1] > picture.size[1]:
        return resized(luminance(picture), size).clip(0, 255)
    return luminance(picture, size)


def resized(values: Array, size: Size) -> Array:
    if size == size_of(values):
        return values
    shrinks = size[0] * size[1] < values.size
    return cv2.resize(values, size, interpolation=cv2.INTER_AREA if shrinks else cv2.INTER_CUBIC)


def warped(plane: Array, matrix: Array, size: Size, border: int = cv2.BORDER_CONSTANT) -> Array:
    """The plane, sampled where `matrix` takes each pixel of the result."""
    # Intel's routine rounds differently as threads come and go. The switch is this thread's own.
    usual = cv2.ipp.useIPP()
    cv2.ipp.setUseIPP(False)
    try:
        flags = cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP
        return cv2.warpPerspective(plane, matrix, size, None, flags, border)
    finally:
        cv2.ipp.setUseIPP(usual)


def size_of(values: Array) -> Size:
    return values.shape[1], values.shape[0]


def centred(basis: Array, size: Size) -> Array:
    """The placement whose tiles have the sides `basis` (columns) and start at the centre."""
    placement = np.eye(3)
    placement[:2, :2] = basis
    placement[:2, 2] = (np.array(size) - 1) / 2
    return placement


def resizing(size: Size, new_size: Size) -> Array:
    """The 3×3 matrix from a picture's pixels to those of its resized copy."""
    x, y = new_size[0] / size[0], new_size[1] / size[1]
    return np.array([[x, 0, (x - 1) / 2], [0, y, (y - 1) / 2], [0, 0, 1]])


def shifting(offset: Array | tuple[float, float]) -> Array:
    return np.array([[1, 0, offset[0]], [0, 1, offset[1]], [0, 0, 1]])


def mapped(matrix: Array, points: Array) -> Array:
    """Points (..., 2) through a 3×3 matrix."""
    result = points @ matrix[:, :2].T + matrix[:, 2]
    return result[..., :2] / result[..., 2:]
