"""One picture's luminance and residuals at several sizes, each computed once.

Each size is a level: the plane that has one pixel to a cell, if the mark's cells are so many
half-octaves larger than the picture's size suggests. A crop has a high level, and an inset a low
one.
"""

import math
from dataclasses import dataclass, field, replace

import cv2
import numpy as np

from wmcore.base import Array
from wmcore.marks.robust.format import layout
from wmcore.marks.robust.sync import raster
from wmcore.marks.robust.sync.residual import FLOORS, residual
from wmcore.pictures import Picture, Size, geometry, luminance_at, stages, to_rgb8

# The picture's pixels in a cell, below which a level is not searched. Larger spares time, and loses
# marks that were shrunk further.
_FINEST_CELL = 0.45
# The same, where the plane would have more than `_COSTLY_CELLS`.
_FINEST_COSTLY_CELL = 0.7
# Cells. Larger lets big pictures be searched for smaller insets, in more time and memory.
_COSTLY_CELLS = 4_000_000
# Cells. A smaller plane holds too few tiles to show a repeat.
_FEWEST_CELLS = 100**2
# Cells along a side, at least and at most. OpenCV cannot sample a much longer plane.
_SIDE_RANGE = (16, 30_000)
# A plane this many times as wide as the one wanted is shrunk in place of the picture. Larger is
# more exact, and slower.
_AMPLE_WIDTH = 1.9
# A raster is blurred at up to this many times the wanted size. Larger folds less of it down.
_OVERSAMPLING = 3.0
# The residual's noise floor for photographs of screens and prints, in squared 8-bit steps. It is
# low because a sensor's noise keeps a codec from wiping flat areas. Larger trusts those less.
_CAMERA_FLOOR = 2.0
# Cells around a part of a plane that its residual depends on.
_MARGIN = 16
# Pixels along the largest picture that a chat app sends. Larger gives more pictures a long search.
_LARGEST_SENT_ON = 2600


@dataclass(frozen=True)
class Views:
    """`unclaimed` is a small plane that is 0 where a mark has been found already, and 1 elsewhere.

    Planes that are `descreened` are free of a screen's or a halftone's raster.
    """

    picture: Picture
    unclaimed: Array | None = None
    descreened: bool = False
    _planes: dict[Size, Array] = field(default_factory=dict)
    _residuals: dict[tuple[Size, float, float], Array] = field(default_factory=dict)

    def size_at(self, level: float) -> Size:
        """The plane for cells `level` half-octaves larger than the picture's size suggests."""
        return geometry.divided(self.picture.size, self._cell_at(level))

    def has_level(self, level: float) -> bool:
        width, height = self.size_at(level)
        finest = _FINEST_COSTLY_CELL if width * height > _COSTLY_CELLS else _FINEST_CELL
        fits = _SIDE_RANGE[0] <= min(width, height) <= max(width, height) <= _SIDE_RANGE[1]
        return fits and self._cell_at(level) >= finest and width * height >= _FEWEST_CELLS

    def plane(self, size: Size) -> Array:
        if size not in self._planes:
            self._planes[size] = self._descreened(size) if self.descreened else self._shrunk(size)
            kind = "descreened" if self.descreened else "luminance"
            stages.show(f"{kind} {size[0]}x{size[1]}", self._planes[size])
        return self._planes[size]

    def residual(self, size: Size, floor: float | None = None, step: float = 1.0) -> Array:
        floor = floor or (_CAMERA_FLOOR if self.descreened else FLOORS[0])
        if (size, floor, step) not in self._residuals:
            self._residuals[size, floor, step] = made = residual(self.plane(size), floor, step)
            stages.show(f"residual {size[0]}x{size[1]}, floor {floor:g}", made, signed=True)
        whole = self._residuals[size, floor, step]
        return whole if self.unclaimed is None else whole * cv2.resize(self.unclaimed, size)

    def residual_around(self, size: Size, points: Array) -> tuple[Array, Array]:
        """A part of `residual` that holds these points, and the place of its top left corner.

        A large picture seldom needs the rest of its finer planes, so that is not computed.
        """
        is_at_hand = (size, FLOORS[0], 1.0) in self._residuals
        if is_at_hand or not self.is_large or self.descreened or self.unclaimed is not None:
            return self.residual(size), np.zeros(2)
        low = (points.min(axis=0) - _MARGIN).clip(0, np.subtract(size, 1)).astype(int)
        high = (points.max(axis=0) + _MARGIN).clip(low + 1, size).astype(int)
        return residual(self.plane(size)[low[1] : high[1], low[0] : high[0]]), low

    @property
    def is_large(self) -> bool:
        """Whether its file is too large to have come through a chat app."""
        return max(self.picture.size) * self.picture.metadata.origin.reduction > _LARGEST_SENT_ON

    def colours(self, longest: int) -> Array:
        """The picture as it is shown, reduced to at most so many pixels."""
        size = geometry.within(self.picture.size, longest)
        if self.picture.channels == 1:
            return luminance_at(self.picture, size)[..., None]
        return geometry.resized(to_rgb8(self.picture), size)

    def for_camera(self) -> "Views":
        """Descreened views, if the picture has a raster."""
        has_raster = raster.has_raster(self.picture, is_large=self.is_large)
        return Views(self.picture, self.unclaimed, True) if has_raster else self

    def without(self, taken: Array) -> "Views":
        """The same views, blank where the small plane `taken` is set."""
        rest = np.float32(1) - taken
        return replace(self, unclaimed=rest if self.unclaimed is None else self.unclaimed * rest)

    def level_of(self, cell: float, levels: list[float]) -> float:
        """Of `levels`, the one for cells of about this many of the picture's pixels."""
        return min(levels, key=lambda level: abs(math.log(cell / self._cell_at(level))))

    def _cell_at(self, level: float) -> float:
        return layout.layer_cells(self.picture.size)[0] * 2 ** (level / 2)

    def _shrunk(self, size: Size) -> Array:
        ample = [have for have in self._planes if have[0] >= _AMPLE_WIDTH * size[0]]
        if ample:
            return geometry.resized(self._planes[min(ample)], size)
        return luminance_at(self.picture, size)

    def _descreened(self, size: Size) -> Array:
        """Averaging alone would fold the raster down among the mark's frequencies."""
        larger = max(min(self.picture.size[0] / size[0], _OVERSAMPLING), 1)
        plane = luminance_at(self.picture, (round(size[0] * larger), round(size[1] * larger)))
        if larger > 1.2:
            plane = geometry.resized(cv2.GaussianBlur(plane, (0, 0), 0.3 * larger), size)
        return raster.without_peaks(geometry.resized(plane, size))
