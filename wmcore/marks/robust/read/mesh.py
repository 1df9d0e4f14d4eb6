"""A smooth map from tiles to pixels: a placement, bent by an offset at the centre of each tile."""

from dataclasses import dataclass
from functools import cached_property

import cv2
import numpy as np

from wmcore.base import Array
from wmcore.marks.robust.sync import tiles
from wmcore.marks.robust.sync.guess import Guess
from wmcore.pictures import Size, geometry

# Set with `benchmarks/robust_survival.py warps`. Lengths are in tiles.

# Warps as Gaussian processes, from a lens to crumpling: their size, and over how far they change.
# The one that best explains the tiles is used, so each further one costs only time.
_WARPS = ((0.004, 4.0), (0.03, 4.5), (0.05, 2.6), (0.06, 1.7), (0.035, 1.0))
# The usual error of the placement itself, which comes on top: its shift. Larger values of these
# three forgive a worse start, and follow more noise.
_SHIFT_ERROR = 0.1
# Its error for each tile of distance, as from a wrong scale or angle.
_SLOPE_ERROR = 0.012
# Its error for each squared tile of distance, as from a wrong perspective.
_CURVE_ERROR = 0.001
# Points along a tile at which the map is worked out. Larger is more exact, and slower.
_KNOTS = 4


@dataclass(frozen=True)
class Mesh:
    """`offsets` (rows, columns, 2) are in tiles, and begin at the tile whose corner is `first`."""

    guess: Guess
    first: Array
    offsets: Array

    @classmethod
    def around(cls, guess: Guess, most: int) -> "Mesh | None":
        """Unbent, over about the `most` tiles that are nearest the placement's origin."""
        origins = tiles.origins_on(guess.size, guess.placement, most)
        if not len(origins):
            return None
        columns, rows = np.ptp(origins, axis=0) + 1
        return cls(guess, origins.min(axis=0), np.zeros((rows, columns, 2)))

    @property
    def shape(self) -> tuple[int, int]:
        return self.offsets.shape[0], self.offsets.shape[1]

    @cached_property
    def centres(self) -> Array:
        return np.indices(self.shape)[::-1].reshape(2, -1).T + self.first + 0.5

    def places(self, samples: int, size: Size) -> Array:
        """Where the middles of samples × samples parts of each tile lie on the plane of `size`."""
        return self._places((np.arange(samples) + 0.5) / samples, size)

    def sheet(self, plane: Array, samples: int) -> Array:
        """The plane with its tiles square and side by side, each beginning at its corner."""
        size, (rows, columns) = geometry.size_of(plane), self.shape
        if not self.offsets.any():
            to_tiles = geometry.shifting(self.first) @ np.diag([1 / samples, 1 / samples, 1])
            matrix = self.guess.on_plane(size).placement @ to_tiles
            return geometry.warped(
                plane, matrix, (columns * samples, rows * samples), cv2.BORDER_REPLICATE
            )
        # The map is smooth, so it is worked out at a few knots and interpolated between them.
        knots = self._places((np.arange(_KNOTS) + 0.5) / _KNOTS - 0.5 / samples, size)
        knots = np.pad(knots, [(1, 1), (1, 1), (0, 0)], "reflect", reflect_type="odd")
        span = samples // _KNOTS
        places = cv2.resize(knots.astype(np.float32), None, fx=span, fy=span)
        return cv2.remap(
            plane,
            places[span:-span, span:-span],
            None,
            cv2.INTER_LINEAR,
            None,
            cv2.BORDER_REPLICATE,
        )

    def fitted(self, seen: Array, precisions: Array) -> Array:
        """The offsets that best explain those `seen`, under the likeliest of the warps."""
        used = precisions > 0.02 * np.median(precisions[precisions > 0]) if precisions.any() else []
        if np.count_nonzero(used) < 2:
            return self.offsets.reshape(-1, 2)
        values, places = seen[used], self.centres - precisions @ self.centres / precisions.sum()
        products = places @ places[used].T
        misplacement = _SHIFT_ERROR**2 + _SLOPE_ERROR**2 * products + (_CURVE_ERROR * products) ** 2
        lengths = np.square(places).sum(axis=1)
        distances = lengths[:, None] + lengths[used] - 2 * products
        fits = []
        for size, reach in _WARPS:
            prior = misplacement + size**2 * np.exp(-distances / (2 * reach**2))
            joint = prior[used] + np.diag(1 / precisions[used])
            weights = np.linalg.solve(joint, values)
            surprise = np.vdot(values, weights) / 2 + np.linalg.slogdet(joint)[1]
            fits.append((surprise, prior @ weights))
        return min(fits, key=lambda fit: fit[0])[1]

    def _places(self, parts: Array, size: Size) -> Array:
        rows, columns = self.shape
        x, y = ((np.arange(count)[:, None] + parts).ravel() for count in (columns, rows))
        points: Array = np.stack(np.meshgrid(x, y), axis=-1) + self.first
        points = points + cv2.resize(self.offsets, (len(x), len(y)), interpolation=cv2.INTER_CUBIC)
        return np.asarray(cv2.perspectiveTransform(points, self.guess.on_plane(size).placement))
