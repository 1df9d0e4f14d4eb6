"""Perspective smears the repeats, so it is undone before they are looked for.

Where a picture's four edges are in view, they give the perspective. Where they are not, a grid of
perspectives is tried.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import cv2
import numpy as np

from wmcore.base import Array, checkpoint
from wmcore.marks.robust.format import layout
from wmcore.marks.robust.sync import repeats
from wmcore.marks.robust.sync.guess import Guess
from wmcore.marks.robust.sync.raster_map import RasterMap
from wmcore.marks.robust.sync.views import Views
from wmcore.pictures import Size, geometry

# Set with `benchmarks/robust_survival.py camera`.

# Cells between a window's samples. Larger is quicker, but would fold the pattern's top frequencies.
STEP = 1.8
# The same within four edges, where the picture may be wider than it looks.
_FRAMED_STEP = 1.6
# Samples along the long and the short side of a window for a tilt. Larger holds more tiles, but
# needs a finer grid of tilts to keep them in step.
_WINDOW_SIDES = (360, 300)
# The fewest and the most samples along a window that a raster has straightened.
_RASTER_SIDE_RANGE = (140, 480)
# Samples between the points at which a raster's map is worked out. Larger is quicker, and rougher.
_KNOT_SPAN = 10
# The camera's distance in cells: a usual 1.3 times the picture's long side. Larger assumes weaker
# perspective for the same tilt.
_DISTANCE = 1000.0


@dataclass(frozen=True)
class Framed:
    """The residual within four edges. `matrix` takes its samples to the plane of `size`."""

    size: Size
    matrix: Array
    window: Array

    def guess(self, lattice: Array) -> Guess:
        found = repeats.framed_lattice(self.window, _FRAMED_STEP, lattice)
        return guess_in(self.size, self.matrix, self.window, *found, step=_FRAMED_STEP)


def by_edges(views: Views, levels: list[float], outlines: list[Array]) -> Iterator[Framed]:
    """Yield guesses for each quadrilateral, which is given in the picture's pixels."""
    size = views.picture.size
    for corners in outlines:
        sides = np.hypot(*(corners - np.roll(corners, -1, axis=0)).T).reshape(2, 2).mean(axis=0)
        cell = layout.proportional_cell(tuple(sides))
        width, height = np.ceil(sides / (cell * _FRAMED_STEP)).astype(int).tolist()
        if max(width, height) > 4 * min(width, height):
            continue
        checkpoint()
        plane_size = views.size_at(views.level_of(cell, levels))
        box = np.array([(0, 0), (width, 0), (width, height), (0, height)], np.float32) - 0.5
        to_picture = cv2.getPerspectiveTransform(box, corners.astype(np.float32))
        matrix = geometry.resizing(size, plane_size) @ to_picture
        part, corner = views.residual_around(plane_size, geometry.mapped(matrix, box))
        window = geometry.warped(part, geometry.shifting(-corner) @ matrix, (width, height))
        yield Framed(plane_size, matrix, window)


def by_raster(views: Views, shape: RasterMap, levels: list[float]) -> Iterator[Guess]:
    """For each level, the lattice on the plane that the raster shows."""
    for level in levels:
        size = views.size_at(level)
        cell = views.picture.size[0] / size[0]
        tilt = shape.slope * cell * _DISTANCE / shape.side
        leaning = lean(complex(*tilt / np.sqrt(1 + tilt @ tilt)))[:2, :2] * cell * STEP
        extent = np.ptp(shape.bounds, axis=0) / np.diag(leaning)
        columns, rows = np.clip(extent, *_RASTER_SIDE_RANGE).astype(int) // _KNOT_SPAN
        knots = np.dstack(np.meshgrid(np.arange(columns), np.arange(rows))) + 0.5
        offsets = (knots - (columns / 2, rows / 2)) * _KNOT_SPAN
        pixels = shape.pixels(shape.bounds.mean(axis=0) + offsets @ leaning)
        pixels = geometry.mapped(geometry.resizing(views.picture.size, size), pixels)
        places = cv2.resize(pixels.astype(np.float32), None, fx=_KNOT_SPAN, fy=_KNOT_SPAN)
        window = cv2.remap(repeats.whitened(views.residual(size)), places, None, cv2.INTER_LINEAR)
        in_window = (knots * _KNOT_SPAN - 0.5).reshape(-1, 2)
        matrix = cv2.findHomography(in_window, pixels.reshape(-1, 2))[0]
        if matrix is not None:
            yield guess_in(size, matrix, window, *repeats.straight_lattice(window, STEP))


def by_tilts(views: Views, level: float, step: float, most: float, share: float) -> Iterator[Guess]:
    """For each tilt of a grid, the lattice around the middle, at whatever angle it lies.

    The window has this `share` of its usual sides.
    """
    size = views.size_at(level)
    residual = repeats.whitened(views.residual(size))
    sides = _WINDOW_SIDES if size[0] >= size[1] else _WINDOW_SIDES[::-1]
    width, height = (
        cv2.getOptimalDFTSize(int(min(share * most, side / STEP)))
        for most, side in zip(sides, size, strict=True)
    )
    for tilt in tilt_grid(step, most):
        seen = geometry.centred(np.eye(2), size) @ lean(tilt)
        window, matrix = window_of(residual, seen, (width, height))
        yield guess_in(size, matrix, window, *repeats.straight_lattice(window, STEP))


def tilt_grid(step: float, most: float) -> list[complex]:
    """A hexagonal grid, the mildest first. Each has the tilt's direction and sine."""
    reach = range(-math.ceil(1.2 * most / step), math.ceil(1.2 * most / step) + 1)
    tilts = [step * complex(a + b / 2, b * math.sqrt(3) / 2) for a in reach for b in reach]
    return [tilt for tilt in sorted(tilts, key=abs) if abs(tilt) < most]


def lean(tilt: complex, shortening: float = 1.0) -> Array:
    """What a camera sees of a tilted plane, in cells from the middle."""
    towards, matrix = np.array([tilt.real, tilt.imag]), np.eye(3)
    shortened = shortening * towards
    matrix[:2, :2] -= np.outer(shortened, shortened) / (1 + math.sqrt(1 - shortened @ shortened))
    matrix[2, :2] = towards / _DISTANCE
    return matrix


def window_of(residual: Array, seen: Array, size: Size) -> tuple[Array, Array]:
    """Samples around the middle, and their map to the residual. `seen` is the cells' map."""
    checkpoint()
    matrix = seen @ np.linalg.inv(geometry.centred(np.eye(2) / STEP, size))
    return geometry.warped(residual, matrix, size), matrix


def guess_in(
    size: Size, matrix: Array, window: Array, score: float, sides: Array, step: float = STEP
) -> Guess:
    return Guess(size, matrix @ geometry.centred(sides / step, geometry.size_of(window)), score)
