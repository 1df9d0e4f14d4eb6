"""Sizes, and maps between planes, for both the reader and the tracer.

A plane is a two-dimensional array, such as a picture's luminance. A map is a 3×3 matrix that takes
points (x, y) to points. Pixels' centres have whole coordinates, and a size is (width, height).
"""

import math

import cv2
import numpy as np

from wmcore.base import Array

Size = tuple[int, int]

# Rows that are transposed at once. So many stay in the processor's cache, which halves the time.
_ROWS_TURNED = 128


def size_of(values: Array) -> Size:
    return values.shape[1], values.shape[0]


def divided(size: Size, factor: float) -> Size:
    """The size in units of `factor` pixels."""
    return max(round(size[0] / factor), 1), max(round(size[1] / factor), 1)


def within(size: Size, longest: float) -> Size:
    """The size, reduced if need be so that no side is over `longest`."""
    return divided(size, max(max(size) / longest, 1))


def resized(values: Array, size: Size) -> Array:
    if size == size_of(values):
        return values
    shrinks = size[0] * size[1] < values.shape[0] * values.shape[1]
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


def centred(basis: Array, size: Size) -> Array:
    """The map that takes the unit vectors to `basis` (columns), from the centre of a plane."""
    placement = np.eye(3)
    placement[:2, :2] = basis
    placement[:2, 2] = (np.array(size) - 1) / 2
    return placement


def resizing(size: Size, new_size: Size) -> Array:
    """The map from a picture's pixels to those of its resized copy."""
    x, y = new_size[0] / size[0], new_size[1] / size[1]
    return np.array([[x, 0, (x - 1) / 2], [0, y, (y - 1) / 2], [0, 0, 1]])


def shifting(offset: Array | tuple[float, float]) -> Array:
    return np.array([[1, 0, offset[0]], [0, 1, offset[1]], [0, 0, 1]])


def mapped(matrix: Array, points: Array) -> Array:
    """Points (..., 2) through a map."""
    result = points @ matrix[:, :2].T + matrix[:, 2]
    return result[..., :2] / result[..., 2:]


def steps_at(matrix: Array, point: Array) -> Array:
    """What the map makes of a step right and a step down from `point`, as rows."""
    return mapped(matrix, point + np.eye(2)) - mapped(matrix, point)


def scale_at(matrix: Array, point: Array) -> float:
    """By how much the map enlarges lengths around `point`."""
    return math.sqrt(abs(np.linalg.det(steps_at(matrix, point))))


def outline_of(points: Array, tolerance: float) -> Array:
    """A convex polygon around points, whose sides stray by this share of its size at most."""
    hull = cv2.convexHull(points.reshape(-1, 2).astype(np.float32))
    return cv2.approxPolyDP(hull, tolerance * cv2.contourArea(hull) ** 0.5, True)[:, 0]


def turned(samples: Array, orientation: int) -> Array:
    """Apply an EXIF orientation. OpenCV does this several times faster than a NumPy copy."""
    if orientation < 5:
        flip = {2: 1, 3: -1, 4: 0}.get(orientation)
        return samples if flip is None else cv2.flip(np.ascontiguousarray(samples), flip)
    source = samples[:: -1 if orientation in (6, 7) else 1]
    result = np.empty_like(samples.swapaxes(0, 1), order="C")
    for top in range(0, len(source), _ROWS_TURNED):
        band = np.ascontiguousarray(source[top : top + _ROWS_TURNED])
        cv2.transpose(band, result[:, top : top + _ROWS_TURNED])
    return cv2.flip(result, 0, result) if orientation >= 7 else result
