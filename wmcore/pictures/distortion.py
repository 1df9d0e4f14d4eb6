"""What happened to a copy's geometry: first as data, and last in words."""

import math
from dataclasses import dataclass
from typing import Literal

import cv2
import numpy as np

from wmcore.base import Array
from wmcore.pictures.geometry import Size, mapped

# Each of these is the least that is named, since less may be an error of measurement. A larger
# value names fewer edits, and changes no verdict.
# Degrees of rotation.
_LEAST_DEGREES = 0.25
# The change of scale, as a share.
_LEAST_SCALING = 0.006
# How much more one direction is scaled than the other, as a share.
_LEAST_STRETCH = 0.015
# The change of depth across the picture, as a share.
_LEAST_TILT = 0.012
# Degrees of tilt. Below this, one side is shortened too little to measure the angle by.
_LEAST_TILT_DEGREES = 15
# The shift of the centre, in tiles.
_LEAST_SHIFT = 0.02
# The root mean square distance from a flat map, in tiles.
_LEAST_BENDING = 0.012
# The share of the original that is missing.
_LEAST_CROP = 0.03
# Points that a fitted map needs. With fewer, the map that was given stands.
_FEWEST_POINTS = 16


@dataclass(frozen=True, kw_only=True)
class Distortion:
    """The edits that lead from an original to a copy.

    `degrees` are anticlockwise. `scales` are the most and the least by which a direction is
    enlarged, and `long_axis` is the direction of the first. Unless `knows_scale`, only their ratio
    means anything. `tilt` is the angle of view in degrees, or None without perspective.
    `share_seen` is how much of the original the copy shows, where that is known.
    """

    degrees: float
    scales: tuple[float, float]
    long_axis: tuple[float, float]
    knows_scale: bool
    mirror: Literal["sideways", "upside down"] | None
    tilt: float | None
    shifted: bool
    bent: bool
    negative: bool = False
    share_seen: float = 1.0

    def __str__(self) -> str:
        """Name the edits, such as "rotated 5°, scaled to 85%, mirrored"."""
        is_cropped = self.share_seen < 1 - _LEAST_CROP
        words = [
            self._rotation(),
            self._scaling(),
            {"sideways": "mirrored", "upside down": "flipped upside down", None: ""}[self.mirror],
            self._perspective(),
            "cropped or shifted" if self.shifted else "",
            "bent" if self.bent else "",
            "made negative" if self.negative else "",
            f"cropped to {max(self.share_seen, 0.01):.0%}" if is_cropped else "",
        ]
        return ", ".join(filter(None, words))

    def _rotation(self) -> str:
        if abs(self.degrees) < _LEAST_DEGREES:
            return ""
        rounded = round(2 * self.degrees) / 2
        return f"rotated {180 if rounded == -180 else rounded:g}°"

    def _scaling(self) -> str:
        most, least = self.scales
        if most / least < 1 + _LEAST_STRETCH:
            scale = math.sqrt(most * least)
            is_scaled = self.knows_scale and abs(scale - 1) > _LEAST_SCALING
            return f"scaled to {scale:.0%}" if is_scaled else ""
        if not self.knows_scale:
            return f"stretched by {most / least - 1:.0%}"
        across, down = map(abs, self.long_axis)
        if min(across, down) > 0.1:
            return f"stretched aslant to {most:.0%} by {least:.0%}"
        width, height = (most, least) if across > down else (least, most)
        return f"scaled to {width:.0%} in width and {height:.0%} in height"

    def _perspective(self) -> str:
        if self.tilt is None:
            return ""
        degrees = 5 * round(self.tilt / 5)
        angle = f" at about {degrees}°" if degrees >= _LEAST_TILT_DEGREES else ""
        return f"seen in perspective{angle}"


def flattened(placement: Array, tiles: Array, pixels: Array) -> tuple[Array, bool]:
    """The map nearest to taking `tiles` to `pixels`, and whether they are bent from it."""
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


def measured(
    placement: Array,
    lattice: Array,
    cell: float | None,
    size: Size,
    around: Array | None,
    *,
    bent: bool,
) -> Distortion:
    """The edits that take tiles with the sides `lattice` to `placement` on a picture of `size`.

    The lattice is in cells, each of which had `cell` pixels; without that, the scale is unknown.
    In perspective, the scale is that `around` one pixel.
    """
    centre = (np.array(size) - 1) / 2
    around = centre if around is None else around
    back = np.linalg.inv(placement)
    middle = mapped(back, centre)
    depth = placement[2] @ [*mapped(back, around), 1]
    sides = (placement[:2, :2] - np.outer(around, placement[2, :2])) / depth
    linear = sides @ np.linalg.inv(lattice) / (cell or 1)
    mirror: Literal["sideways", "upside down"] | None = None
    if np.linalg.det(linear) < 0:
        sideways = linear[1, 1] - linear[0, 0] > -1e-2 * np.abs(linear).max()
        mirror = "sideways" if sideways else "upside down"
        linear = np.diag([-1, 1] if sideways else [1, -1]) @ linear
    left, scales, right = np.linalg.svd(linear)
    turn = left @ right
    depth_change = np.abs(placement[2, :2] @ np.linalg.inv(sides) / depth * size).max()
    in_perspective = depth_change > _LEAST_TILT
    shifted = np.abs(middle - np.rint(middle)).max() > _LEAST_SHIFT
    # Perspective and bending shorten one side, which is no stretch of its own.
    apparent = scales[[0, 0]] if in_perspective else np.repeat(scales.mean(), 2) if bent else scales
    return Distortion(
        degrees=math.degrees(math.atan2(turn[0, 1], turn[0, 0])),
        scales=tuple(apparent.tolist()),
        long_axis=tuple(right[0].tolist()),
        knows_scale=cell is not None,
        mirror=mirror,
        tilt=math.degrees(math.acos(scales[1] / scales[0])) if in_perspective else None,
        shifted=bool(shifted and not (in_perspective or bent)),
        bent=bent,
    )
