"""The robust marks that a library's keys read in a suspect, placed on its plane."""

from dataclasses import dataclass, replace

import numpy as np

from wmcore.base import Array
from wmcore.library.matching.lattice import Placings
from wmcore.library.matching.panels import Box
from wmcore.library.tracing.shelf import Original
from wmcore.library.tracing.suspect import Suspect
from wmcore.marks import Budget, Detection, Key, robust
from wmcore.marks.robust import LocatedMark
from wmcore.pictures import Picture, geometry

# The bound is shared by three kinds of read: the whole in place, each panel, and the long search.
_KINDS_OF_READ = 3


@dataclass(frozen=True, eq=False)
class Mark:
    """`detection` tells of this mark alone. One whose message is damaged is not `located`."""

    key: str
    detection: Detection
    outline: Array
    located: LocatedMark | None
    to_plane: Array

    @property
    def is_negative(self) -> bool:
        return bool(self.located and self.located.negative)

    def placings_on(self, original: Original, suspect: Suspect) -> Placings:
        assert self.located
        to_cells = geometry.resizing(original.size, geometry.size_of(original.plane))
        embedded = to_cells @ geometry.centred(self.located.basis, original.size)
        matrix = self.to_plane @ self.located.placement @ np.linalg.inv(embedded)
        plane = 255 - suspect.plane if self.is_negative else suspect.plane
        return Placings(original.plane, plane, matrix, embedded[:2, :2], self.outline)


class MarkReader:
    """Each read gives the marks of the first key that finds any, and pays for all the keys."""

    def __init__(self, suspect: Suspect, keys: dict[str, Key], p_false_alarm: float) -> None:
        self._suspect, self._p_false_alarm = suspect, p_false_alarm
        self._keys = [(name, each) for name, key in keys.items() for each in key.spellings]

    def in_place(self) -> list[Mark]:
        return self._read(self._suspect.picture, self._suspect.from_picture, 1, quick=True)

    def in_panel(self, box: Box) -> list[Mark]:
        return self._read(*self._suspect.cropped(box), len(self._suspect.panels), quick=True)

    def anywhere_but(self, chart: Array) -> list[Mark]:
        return self._read(self._suspect.without(chart), self._suspect.from_picture, 1, quick=False)

    def _read(self, picture: Picture, to_plane: Array, reads: int, *, quick: bool) -> list[Mark]:
        budget = Budget(self._p_false_alarm, tries=_KINDS_OF_READ * reads * len(self._keys))
        damaged: list[Mark] = []
        for name, key in self._keys:
            found, located = robust.locate(picture, key, p_false_alarm=budget.share, quick=quick)
            found = budget.charged(found)
            if located:
                return [self._placed(name, found, each, to_plane) for each in located]
            if found.detected:
                outline = geometry.mapped(to_plane, Box(0, 0, *picture.size).corners)
                damaged.append(Mark(name, found, outline, None, to_plane))
        return sorted(damaged, key=lambda mark: mark.detection.p_false_alarm)[:1]

    def _placed(self, key: str, found: Detection, located: LocatedMark, to_plane: Array) -> Mark:
        outline = geometry.mapped(to_plane, located.region.outline.astype(float))
        seen = replace(located.sighting, region=self._suspect.region(outline))
        own = replace(found, message=seen.message, id=seen.id, undone=seen.undone, marks=(seen,))
        return Mark(key, own, outline, located, to_plane)
