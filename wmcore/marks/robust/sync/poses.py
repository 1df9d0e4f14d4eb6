"""Find the lattice in a photograph of the picture, by trying every likely pose of the camera.

Perspective changes the lattice from place to place, so its repeats add up only if the tilt is known
to a few degrees. Straightening the whole picture for each such tilt would take far too long. It is
straightened for a few coarse tilts, and cut into patches, whose autocorrelations are laid out by
the logarithm of the lag's length and by its angle. There the camera's distance and roll are mere
shifts, so each finer tilt is tried at every distance and roll by adding slices.
"""

import math
from collections.abc import Iterator
from functools import cache, cached_property

import cv2
import numpy as np

from wmcore.base import Array
from wmcore.marks.robust.sync import repeats, straightening
from wmcore.marks.robust.sync.guess import Guess
from wmcore.marks.robust.sync.straightening import STEP
from wmcore.marks.robust.sync.views import Views
from wmcore.pictures import geometry

# Set with `benchmarks/robust_survival.py camera`. Tilts are given by their sines.

# The coarse tilts lie this far apart. Larger is quicker, and smears the repeats within a patch.
_COARSE_STEP = 0.27
# The steepest of them. Larger finds steeper views, slowly.
_MOST_TILT = 0.56
# The finer tilts lie this far apart. Larger is quicker, and loses faint marks.
_FINE_STEP = 0.055
# A camera that is nearer or further than usual shortens the picture as if its tilt were so many
# times what the perspective says.
_SHORTENINGS = (1.0, 0.75, 1.22)
# The tilt from which that matters.
_SHORTENED_FROM = 0.28
# Samples along a patch. Larger patches show fainter repeats, and need finer coarse tilts.
_PATCH = 104
# Samples from one patch to the next. Larger widens the window, which a small picture cannot fill.
_HOP = 74
# Patches along each side of the window.
_ACROSS = 5
# The steps in the logarithm of a lag's length, and in its angle, in radians: about one cell.
_LOG_STEP = 0.016
# The camera's distances that are tried, in those steps. They reach from one level to the next.
_DISTANCES = 25
# Its rolls, which reach ±9°. Larger finds more crooked shots, slowly.
_ROLLS = 21
# Cells. The lags that are kept, which hold a tile's sides and diagonals at any such distance.
_LAGS = (38, 140)
# Poses of each level that are checked against more distant repeats. Larger is slower.
_CHECKED = 6
# Whole numbers are added faster. This many make a standard deviation.
_UNIT = 32

# Samples along the window.
_SIDE = _PATCH + (_ACROSS - 1) * _HOP
_ANGLES = round(math.pi / _LOG_STEP)
_CORNERS = np.array(
    [(x, y) for y in range(_ACROSS) for x in range(_ACROSS) if {x, y} - {0, _ACROSS - 1}]
)
# Each patch's middle, in cells from the window's.
_MIDDLES = (_CORNERS - (_ACROSS - 1) / 2) * _HOP * STEP
_NEAREST_POINTS = np.array([(1, 0), (0, 1), (1, 1), (1, -1)])
_QUARTER_TURN = np.array([[0, -1], [1, 0]])


class Poses:
    """For one key's lattice, in a photograph that is about upright or about on its side."""

    def __init__(self, views: Views, lattice: Array) -> None:
        self._views, self._lattices = views, np.array([lattice, _QUARTER_TURN @ lattice])

    def at(self, level: float) -> Iterator[Guess]:
        size = self._views.size_at(level)
        residual = repeats.whitened(self._views.residual(size))
        centre, found = geometry.centred(np.eye(2), size), []
        for (coarse, finer), starts in zip(_tilts(), self._starts, strict=True):
            window, _ = straightening.window_of(residual, centre @ coarse, (_SIDE, _SIDE))
            scores = _summed(_polar_correlations(window), starts)
            turn, fine, distance, roll = np.unravel_index(scores.argmax(), scores.shape)
            factor = np.exp(_LOG_STEP * complex(distance - _DISTANCES // 2, roll - _ROLLS // 2))
            similar = np.array([[factor.real, -factor.imag], [factor.imag, factor.real]])
            found.append((scores.max(), coarse @ finer[fine], similar @ self._lattices[turn]))
        for _, lean, sides in sorted(found, key=lambda each: -each[0])[:_CHECKED]:
            window, matrix = straightening.window_of(residual, centre @ lean, (_SIDE, _SIDE))
            score, sides = repeats.confirmed_lattice(window, STEP, sides)
            yield straightening.guess_in(size, matrix, window, score, sides)

    @cached_property
    def _starts(self) -> list[Array]:
        """Where each coarse tilt's slices begin: (2, patches, points, turns, finer tilts)."""
        vectors = self._lattices @ _NEAREST_POINTS.T
        starts = []
        for _, finer in _tilts():
            places = np.array([geometry.mapped(np.linalg.inv(each), _MIDDLES) for each in finer])
            depths = (places * finer[:, None, 2, :2]).sum(axis=-1) + 1
            slopes = finer[:, None, :2, :2] - _MIDDLES[..., None] * finer[:, None, None, 2, :2]
            x, y = np.einsum("fpab,tbn->apntf", slopes / depths[..., None, None], vectors)
            rows = np.rint(np.log(np.hypot(x, y) / _LAGS[0]) / _LOG_STEP) - _DISTANCES // 2
            columns = np.rint(np.arctan2(y, x) * _ANGLES / np.pi) - _ROLLS // 2
            last = len(_polar_places()) - _DISTANCES
            starts.append(np.array([rows.clip(0, last), columns % _ANGLES], np.intp))
        return starts


@cache
def _tilts() -> list[tuple[Array, Array]]:
    """Each coarse tilt's map, and the maps that lead on from it to the finer tilts around it."""
    coarse = np.array(straightening.tilt_grid(_COARSE_STEP, _MOST_TILT))
    finer: list[list[Array]] = [[] for _ in coarse]
    for tilt in straightening.tilt_grid(_FINE_STEP, _MOST_TILT + _COARSE_STEP / 2):
        shortenings = _SHORTENINGS if abs(tilt) > _SHORTENED_FROM else _SHORTENINGS[:1]
        finer[np.abs(coarse - tilt).argmin()] += [straightening.lean(tilt, s) for s in shortenings]
    leans = map(straightening.lean, coarse)
    return [(lean, np.linalg.inv(lean) @ own) for lean, own in zip(leans, finer, strict=True)]


def _polar_correlations(window: Array) -> Array:
    """For each patch, weighted by how much of a mark it could show."""
    patches = [window[y : y + _PATCH, x : x + _PATCH] for x, y in _CORNERS * _HOP]
    strengths = np.array([cv2.norm(patch) for patch in patches])
    weights = np.minimum(strengths / (np.quantile(strengths, 0.7) + 1e-20), 1)
    weights *= _UNIT / (np.linalg.norm(weights) + 1e-20)
    places, result = _polar_places(), []
    for patch, weight in zip(patches, weights.tolist(), strict=True):
        correlation = repeats.straight_correlation(patch, STEP, _LAGS[1], margin=40)
        result.append(cv2.remap(correlation, places, None, cv2.INTER_LINEAR) * weight)
    return np.rint(result).astype(np.int16)


@cache
def _polar_places() -> Array:
    """Half a turn, and on for as far as a slice reaches."""
    lengths = _LAGS[0] * np.exp(np.arange(0, math.log(_LAGS[1] / _LAGS[0]), _LOG_STEP))
    lags = np.outer(lengths, np.exp(1j * np.pi * np.arange(_ANGLES + _ROLLS) / _ANGLES))
    return np.dstack([lags.real, lags.imag]).astype(np.float32) + _LAGS[1]


def _summed(correlations: Array, starts: Array) -> Array:
    """(turns, finer tilts, distances, rolls)."""
    total = np.zeros((*starts.shape[3:], _DISTANCES, _ROLLS), np.int16)
    for correlation, rows, columns in zip(correlations, *starts, strict=True):
        slices = np.lib.stride_tricks.sliding_window_view(correlation, (_DISTANCES, _ROLLS))
        total += slices[rows, columns].sum(axis=0, dtype=np.int16)
    return total
