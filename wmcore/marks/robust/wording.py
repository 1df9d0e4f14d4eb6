"""Say in words what happened to a picture's geometry."""

import math

import cv2
import numpy as np

from wmcore.base import Array
from wmcore.marks.robust.layout import Size, mapped

_LEAST_DEGREES = 0.25
_LEAST_SCALING = 0.006
_LEAST_STRETCH = 0.015
_LEAST_TILT = 0.012
_LEAST_SHIFT = 0.02
_LEAST_BENDING = 0.012
_FEWEST_POINTS = 16
# Below this, a tilt shortens one side too little to be measured by.
_LEAST_TILT_DEGREES = 15


def flattened(placement: Array, tiles: Array, pixels: Array) -> tuple[Array, bool]:
    """The placement nearest to taking `tiles` to `pixels`, and whether they are bent from it."""
    rows, _, rank, _ = np.linalg.lstsq(np.column_stack([tiles, np.ones(len(tiles))]), pixels)
    if rank < 3 or len(tiles) < _FEWEST_POINTS:
        return placement, False

    def error(matrix: Array) -> float:
        return float(np.sqrt(np.mean(np.square(mapped(np.linalg.inv(matrix), pixels) - tiles))))

    placement, projective = np.vstack([rows.T, [0, 0, 1]]), cv2.findHomography(tiles, pixels)[0]
    # Some perspective always fits a warp a little better.
    if projective is not None and error(projective) < error(placement) / 2:
        placement = projective
    return placement, error(placement) > _LEAST_BENDING


def undone(
    placement: Array,
    lattice: Array,
    cell: float | None,
    size: Size,
    around: Array | None,
    *,
    bent: bool,
) -> list[str]:
    """The edits that take the embedded `lattice` to `placement` on a picture of `size`.

    Without the embedded `cell`, which travels in the message, the scale is unknown. In perspective
    it is the scale `around` one pixel.
    """
    centre = (np.array(size) - 1) / 2
    around = centre if around is None else around
    back = np.linalg.inv(placement)
    middle = mapped(back, centre)
    depth = placement[2] @ [*mapped(back, around), 1]
    sides = (placement[:2, :2] - np.outer(around, placement[2, :2])) / depth
    linear = sides @ np.linalg.inv(lattice) / (cell or 1)
    mirroring = ""
    if np.linalg.det(linear) < 0:
        sideways = linear[1, 1] - linear[0, 0] > -1e-2 * np.abs(linear).max()
        mirroring = "mirrored" if sideways else "flipped upside down"
        linear = np.diag([-1, 1] if sideways else [1, -1]) @ linear
    left, scales, right = np.linalg.svd(linear)
    turn = left @ right
    tilt = np.abs(placement[2, :2] @ np.linalg.inv(sides) / depth * size).max()
    shifted = np.abs(middle - np.rint(middle)).max() > _LEAST_SHIFT
    in_perspective = tilt > _LEAST_TILT
    # Perspective and bending shorten one side, which is no stretch of its own.
    apparent = scales[[0, 0]] if in_perspective else np.repeat(scales.mean(), 2) if bent else scales
    words = [
        _rotation(math.degrees(math.atan2(turn[0, 1], turn[0, 0]))),
        _scaling(apparent, right[0], known=cell is not None),
        mirroring,
        _perspective(scales) if in_perspective else "",
        "cropped or shifted" if shifted and not (in_perspective or bent) else "",
        "bent" if bent else "",
    ]
    return [word for word in words if word]


def _perspective(scales: Array) -> str:
    degrees = 5 * round(math.degrees(math.acos(scales[1] / scales[0])) / 5)
    return "seen in perspective" + f" at about {degrees}°" * (degrees >= _LEAST_TILT_DEGREES)


def _rotation(degrees: float) -> str:
    """Anticlockwise."""
    if abs(degrees) < _LEAST_DEGREES:
        return ""
    rounded = round(2 * degrees) / 2
    return f"rotated {180 if rounded == -180 else rounded:g}°"


def _scaling(scales: Array, long_axis: Array, *, known: bool) -> str:
    most, least = scales
    if most / least < 1 + _LEAST_STRETCH:
        scale = math.sqrt(most * least)
        return f"scaled to {scale:.0%}" if known and abs(scale - 1) > _LEAST_SCALING else ""
    if not known:
        return f"stretched by {most / least - 1:.0%}"
    if np.abs(long_axis).min() > 0.1:
        return f"stretched aslant to {most:.0%} by {least:.0%}"
    width, height = (most, least) if abs(long_axis[0]) > abs(long_axis[1]) else (least, most)
    return f"scaled to {width:.0%} in width and {height:.0%} in height"
