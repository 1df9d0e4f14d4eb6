"""A guess at where the pattern lies."""

import math
from dataclasses import dataclass, replace

import numpy as np

from wmcore.base import Array
from wmcore.marks.robust.format.pattern import TILE_CELLS
from wmcore.pictures import Size, geometry


@dataclass(frozen=True)
class Guess:
    """A placement, which maps tiles to the pixels of the picture's plane of `size`.

    `score` says how plainly its lattice was seen, in standard deviations.
    """

    size: Size
    placement: Array
    score: float = 0.0

    @property
    def cell(self) -> float:
        """In the plane's pixels, at the placement's origin."""
        return math.sqrt(abs(np.linalg.det(self.placement / self.placement[2, 2]))) / TILE_CELLS

    def on_plane(self, size: Size) -> "Guess":
        return replace(
            self, size=size, placement=geometry.resizing(self.size, size) @ self.placement
        )
