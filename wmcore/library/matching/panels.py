"""The rectangles into which a page or a collage is laid out.

The plane is cut along its gutters and seams, and each piece is cut again, as in the XY cut of Nagy
and Seth (1984). A horizon may cut a photo in two, so a panel is only a hint of where to look.
"""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import cv2
import numpy as np

from wmcore.base import Array, checkpoint

# Pixels along a panel's shorter side. Smaller takes icons and lines of text for pictures.
SMALLEST_SIDE = 72
# Grey levels by which a gutter may vary along its length. Larger allows for rougher compression,
# and cuts through more skies.
_GUTTER_SPREAD = 2.0
# How many times the step across a seam exceeds the steps beside it. Larger misses soft seams.
_SEAM_CONTRAST = 4.0
# Grey levels that the step has at least, on most of its length.
_SEAM_STEP = 8.0
# A piece with more than this share of one grey level is text or a control. Larger keeps products
# that stand on white.
_MOST_BACKGROUND = 0.7
# Cuts within cuts. A page needs about six.
_DEEPEST = 12


class Box(NamedTuple):
    left: int
    top: int
    right: int
    bottom: int

    @classmethod
    def around(cls, plane: Array) -> "Box":
        return cls(0, 0, plane.shape[1], plane.shape[0])

    @property
    def size(self) -> tuple[int, int]:
        return self.right - self.left, self.bottom - self.top

    @property
    def corners(self) -> Array:
        left, top, right, bottom = self
        return np.array([(left, top), (right, top), (right, bottom), (left, bottom)]) - 0.5

    def of(self, pixels: Array) -> Array:
        return pixels[self.top : self.bottom, self.left : self.right]

    def holds(self, places: Array) -> Array:
        """For points (..., 2)."""
        x, y = places[..., 0] + 0.5, places[..., 1] + 0.5
        return (x >= self.left) & (x < self.right) & (y >= self.top) & (y < self.bottom)


def panels_of(plane: Array) -> list[Box]:
    """The largest first. A plane that is all one picture has none."""
    grey, whole = cv2.convertScaleAbs(plane), Box.around(plane)
    found = [box for box in _cut(grey, whole, 0) if box != whole and _is_pictorial(box.of(grey))]
    return sorted(found, key=lambda box: -box.size[0] * box.size[1])


def _cut(grey: Array, box: Box, depth: int) -> Iterator[Box]:
    checkpoint()
    piece = box.of(grey)
    for between in (_between_gutters, _between_seams) if depth < _DEEPEST else ():
        for lines, is_across in ((piece, True), (piece.T, False)):
            # Some hundred samples along a line tell as much as all of it.
            runs = between(lines[:, :: max(lines.shape[1] // 300, 1)].astype(np.float32))
            if runs == [(0, len(lines))]:
                continue
            for start, stop in runs:
                if stop - start >= SMALLEST_SIDE:
                    rows = box._replace(top=box.top + start, bottom=box.top + stop)
                    columns = box._replace(left=box.left + start, right=box.left + stop)
                    yield from _cut(grey, rows if is_across else columns, depth + 1)
            return
    yield box


def _between_gutters(lines: Array) -> list[tuple[int, int]]:
    is_filled = np.pad(lines.std(axis=1) > _GUTTER_SPREAD, 1)
    edges = np.flatnonzero(np.diff(is_filled)).tolist()
    return list(zip(edges[::2], edges[1::2], strict=True))


def _between_seams(lines: Array) -> list[tuple[int, int]]:
    # Over two lines, since a seam that has been resized is spread.
    steps = np.quantile(np.abs(lines[2:] - lines[:-2]), 0.3, axis=1)
    beside = np.maximum(np.roll(steps, 3), np.roll(steps, -3))
    is_seam = (steps > _SEAM_STEP) & (steps > _SEAM_CONTRAST * beside)
    edges = [0, *(np.flatnonzero(is_seam & ~np.roll(is_seam, 1)) + 2).tolist(), len(lines)]
    return list(pairwise(edges))


def _is_pictorial(piece: Array) -> bool:
    counts = np.convolve(np.bincount(piece[::3, ::3].ravel()), np.ones(5))
    return bool(counts.max() < _MOST_BACKGROUND * piece[::3, ::3].size)
