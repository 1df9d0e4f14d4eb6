"""How much of a faint change lossy coding keeps, and JPEG tables that keep it."""

from functools import cached_property

import cv2
import numpy as np

from wmcore.base import Array
from wmcore.pictures.excerpts import Excerpt
from wmcore.pictures.luminance import enlarged_rows, luminance
from wmcore.pictures.picture import Picture
from wmcore.pictures.stripes import rows_for, rows_of

_BLOCK = 8
_COSINES = cv2.dct(np.eye(_BLOCK, dtype=np.float32), flags=cv2.DCT_ROWS).T
_BASIS = np.kron(_COSINES, _COSINES)
_SAMPLED_BLOCKS = 8_000
# Rounding to whole grey levels alone puts a spread of 0.29 on every coefficient.
_LEAST_SPREAD = 0.5
_MEDIAN_TO_SPREAD = 1.48


class Change:
    """The difference that marking made, on evenly spaced rows of JPEG's 8×8 blocks.

    Of a dithered change only its `design` matters, and a codec is welcome to drop the grain.
    """

    def __init__(self, original: Picture, marked: Picture, design: Array | None = None) -> None:
        rows = rows_for(original.size)
        across, down = original.size[0] // _BLOCK, len(rows) // _BLOCK
        count = min(down, max(_SAMPLED_BLOCKS // max(across, 1), 16))
        tops = ((np.arange(count) + 0.5) * down / max(count, 1)).astype(int) * _BLOCK
        self._rows = rows[(tops[:, None] + np.arange(_BLOCK)).ravel()] if count else rows[:1]
        self._original = self._sample(original)
        self._made = self._change = self._sample(marked) - self._original
        if design is not None:
            self._change = enlarged_rows(design, original.size, self._rows)
            if original.alpha is not None:
                self._change *= original.alpha[self._rows] > 0

    def share_kept_in(self, copy: Excerpt) -> float:
        """The copy's difference from the original, projected on the change: 1 if all is there."""
        energy = float(np.sum(self._made * self._change, dtype=float))
        difference = luminance(copy.at(self._rows)) - self._original
        kept = float(np.sum(difference * self._change, dtype=float))
        return kept / energy if energy else 1.0

    def finer_table(self, table: tuple[int, ...], coarseness: float) -> tuple[int, ...]:
        """A JPEG table whose steps are at most `coarseness` times the change's spread.

        A JPEG's coefficients sit in the middle of their steps, so the same steps would round a
        small change away. Frequencies that the change does not use keep their steps and cost.
        """
        spread = self._spread
        used = spread > min(_LEAST_SPREAD, spread.max() / 2)
        steps = np.minimum(table, np.maximum(np.rint(coarseness * spread), 1))
        return tuple(np.where(used, steps, table).astype(int).tolist())

    @cached_property
    def _spread(self) -> Array:
        """For each frequency. The median follows the flat areas, where the mark is read best."""
        down, across = (side // _BLOCK for side in self._change.shape)
        covered = self._change[: down * _BLOCK, : across * _BLOCK]
        if not covered.any():
            return np.zeros(_BLOCK**2)
        blocks = covered.reshape(down, _BLOCK, across, _BLOCK).swapaxes(1, 2)
        # One product is quicker than SciPy's transform, and than loading SciPy for it.
        coefficients = np.abs(_BASIS @ blocks.reshape(-1, _BLOCK**2).T)
        changed = np.ascontiguousarray(coefficients[:, coefficients.any(axis=0)])
        middle = changed.shape[1] // 2
        return _MEDIAN_TO_SPREAD * np.partition(changed, middle)[:, middle]

    def _sample(self, picture: Picture) -> Array:
        return luminance(rows_of(picture, self._rows))
