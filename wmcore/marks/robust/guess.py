"""A guess at where the pattern lies."""

import math
from dataclasses import dataclass, replace

import numpy as np

from wmcore.base import Array
from wmcore.marks.robust import layout
from wmcore.marks.robust.layout import Size
from wmcore.marks.robust.pattern import TILE_CELLS


@dataclass(frozen=True)
class Guess:
    """A placement on the picture's plane of `size`, and how plainly its lattice was seen."""

    size: Size
    placement: Array
    score: float = 0.0

    @property
    def cell(self) -> float:
        """In the plane's pixels, at the placement's origin."""
        return math.sqrt(abs(np.linalg.det(self.placement / self.placement[2, 2]))) / TILE_CELLS

    def on_plane(self, size: Size) -> "Guess":
        return replace(self, size=size, placement=layout.resizing(self.size, size) @ self.placement)
