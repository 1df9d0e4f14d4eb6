"""Where on a suspect each match lies, and which matches are one picture in one place."""

from dataclasses import dataclass, field

import cv2
import numpy as np

from wmcore.base import Array
from wmcore.library.matching import agreement
from wmcore.library.tracing.suspect import Suspect, overlap
from wmcore.library.tracing.tries import Match
from wmcore.pictures import geometry

# The share of the smaller of two matches that must lie within the other for them to be one place.
# Larger would call a mix two findings; smaller would call overlapping prints a mix.
SAME_PLACE = 0.5
# Cells between the points from which an outline is drawn. Larger is quicker, and coarser.
_OUTLINE_STEP = 3
# Blocks along the smallest inset that is left open for another picture.
_SMALLEST_INSET = 2


@dataclass(eq=False)
class Place:
    """The `matches` that explain the same pixels: twins, or a copy and its ancestors.

    Each has an `outline` on the suspect's plane. `explained` is a chart of what they account for.
    """

    explained: Array
    matches: list[Match] = field(default_factory=list)
    outlines: dict[Match, Array] = field(default_factory=dict)

    @property
    def is_traced(self) -> bool:
        return any(match.named for match in self.matches)

    def shows(self, picture: int) -> bool:
        return any(match.original.number == picture for match in self.matches)


class Places:
    def __init__(self, suspect: Suspect) -> None:
        self._suspect = suspect
        self.all: list[Place] = []

    def explained(self, *, only_traced: bool = False) -> Array:
        chosen = (each.explained for each in self.all if each.is_traced or not only_traced)
        return np.any([self._suspect.blank_chart(), *chosen], axis=0)

    def under(self, chart: Array) -> list[Place]:
        return [each for each in self.all if overlap(each.explained, chart) > SAME_PLACE]

    def add(self, match: Match) -> Place:
        """The match's place, into which those that it joins have gone."""
        outline, explained = self._extent(match)
        place = Place(explained, [match], {match: outline})
        for other in self.under(explained):
            self.all.remove(other)
            place.explained = place.explained | other.explained
            place.matches[:0] = other.matches
            place.outlines |= other.outlines
        self.all.append(place)
        return place

    def _extent(self, match: Match) -> tuple[Array, Array]:
        """Its outline, and a chart of that without what something else covers."""
        lined_up, blocks = match.alignment, match.alignment.agreement
        shown = lined_up.seen * agreement.in_cells(blocks.shown_blocks(), lined_up.seen)
        shown = lined_up.seen if match.fills else shown
        every = (slice(None, None, _OUTLINE_STEP),) * 2
        is_shown = (shown if shown[every].any() else lined_up.seen)[every] > 0
        is_shown[0, 0] |= not is_shown.any()
        # The flow runs wild in plain corners, so a picture that is flat gets straight edges.
        cells = np.argwhere(is_shown)[:, ::-1] * _OUTLINE_STEP
        flat = geometry.mapped(lined_up.matrix, cv2.convexHull(cells)[:, 0])
        outline = geometry.outline_of(
            lined_up.places[every][is_shown] if lined_up.bent else flat, 0.02
        )
        square = np.ones((_SMALLEST_INSET, _SMALLEST_INSET), np.uint8)
        cores = cv2.erode(blocks.differs.view(np.uint8), square, anchor=(0, 0))
        covered = agreement.in_cells(cv2.dilate(cores, square, anchor=(1, 1)), lined_up.seen)
        to_chart = self._suspect.to_chart @ lined_up.matrix
        explained = self._suspect.charted(outline)
        if not covered.any():
            return outline, explained
        covered = geometry.warped(covered, np.linalg.pinv(to_chart), geometry.size_of(explained))
        return outline, explained & (covered < 0.5)
