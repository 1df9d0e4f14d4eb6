"""One picture's luminance and residuals at several sizes, each computed once."""

import math
from dataclasses import dataclass, field, replace

import cv2
import numpy as np

from wmcore.base import Array
from wmcore.marks.robust import layout, raster
from wmcore.marks.robust.layout import Size
from wmcore.marks.robust.residual import FLOORS, residual
from wmcore.pictures import Picture

_FINEST_CELL = 0.45
_FINEST_COSTLY_CELL = 0.7
_COSTLY_CELLS = 4_000_000
_FEWEST_CELLS = 100**2
_SIDES = (16, 30_000)
_OVERSAMPLING = 3.0
# A sensor's noise keeps a codec from wiping flat areas, so they can be trusted more.
_CAMERA_FLOOR = 1.0


@dataclass(frozen=True)
class Views:
    """`open` is a small plane that is 0 where a mark has been found already, and 1 elsewhere.

    Planes that are `descreened` are free of a screen's or a halftone's raster.
    """

    picture: Picture
    open: Array | None = None
    descreened: bool = False
    _planes: dict[Size, Array] = field(default_factory=dict)
    _residuals: dict[tuple[Size, float, float], Array] = field(default_factory=dict)

    def size_at(self, level: float) -> Size:
        """The plane for cells `level` half-octaves larger than the picture's size suggests."""
        return layout.size_in_cells(self.picture.size, self._cell_at(level))

    def has_level(self, level: float) -> bool:
        width, height = self.size_at(level)
        finest = _FINEST_COSTLY_CELL if width * height > _COSTLY_CELLS else _FINEST_CELL
        fits = _SIDES[0] <= min(width, height) <= max(width, height) <= _SIDES[1]
        return fits and self._cell_at(level) >= finest and width * height >= _FEWEST_CELLS

    def plane(self, size: Size) -> Array:
        if size not in self._planes:
            self._planes[size] = self._descreened(size) if self.descreened else self._shrunk(size)
        return self._planes[size]

    def residual(self, size: Size, floor: float | None = None, step: float = 1.0) -> Array:
        floor = floor or (_CAMERA_FLOOR if self.descreened else FLOORS[0])
        if (size, floor, step) not in self._residuals:
            self._residuals[size, floor, step] = residual(self.plane(size), floor, step)
        whole = self._residuals[size, floor, step]
        return whole if self.open is None else whole * cv2.resize(self.open, size)

    def for_camera(self) -> "Views":
        """Descreened views, if the picture has a raster."""
        return Views(self.picture, self.open, True) if raster.has_raster(self.picture) else self

    def without(self, taken: Array) -> "Views":
        """The same views, blank where the small plane `taken` is set."""
        rest = np.float32(1) - taken
        return replace(self, open=rest if self.open is None else self.open * rest)

    def level_of(self, cell: float, levels: list[float]) -> float:
        """Of `levels`, the one for cells of about this many of the picture's pixels."""
        return min(levels, key=lambda level: abs(math.log(cell / self._cell_at(level))))

    def _cell_at(self, level: float) -> float:
        return layout.layer_cells(self.picture.size)[0] * 2 ** (level / 2)

    def _shrunk(self, size: Size) -> Array:
        ample = [have for have in self._planes if have[0] >= 1.9 * size[0]]
        if ample:
            return layout.resized(self._planes[min(ample)], size)
        return layout.plane(self.picture, size)

    def _descreened(self, size: Size) -> Array:
        """Averaging alone would fold the raster down among the mark's frequencies."""
        larger = max(min(self.picture.size[0] / size[0], _OVERSAMPLING), 1)
        plane = layout.plane(self.picture, (round(size[0] * larger), round(size[1] * larger)))
        if larger > 1.2:
            plane = layout.resized(cv2.GaussianBlur(plane, (0, 0), 0.3 * larger), size)
        return raster.without_lines(layout.resized(plane, size))
