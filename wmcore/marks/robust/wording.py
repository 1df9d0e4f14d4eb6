"""Say in words what happened to a picture's geometry."""

import math

import numpy as np

from wmcore.base import Array
from wmcore.marks.robust.layout import Size, mapped

_LEAST_DEGREES = 0.25
_LEAST_SCALING = 0.006
_LEAST_STRETCH = 0.015
_LEAST_TILT = 0.012
_LEAST_SHIFT = 0.02


def undone(placement: Array, lattice: Array, cell: float | None, size: Size) -> list[str]:
    """The edits that take the embedded `lattice` to `placement` on a picture of `size`.

    Without the embedded `cell`, which travels in the message, the scale is unknown.
    """
    centre = (np.array(size) - 1) / 2
    middle = mapped(np.linalg.inv(placement), centre)
    depth = placement[2] @ [*middle, 1]
    sides = (placement[:2, :2] - np.outer(centre, placement[2, :2])) / depth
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
    words = [
        _rotation(math.degrees(math.atan2(turn[0, 1], turn[0, 0]))),
        _scaling(scales, right[0], known=cell is not None),
        mirroring,
        "seen in perspective" if tilt > _LEAST_TILT else "cropped or shifted" if shifted else "",
    ]
    return [word for word in words if word]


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
