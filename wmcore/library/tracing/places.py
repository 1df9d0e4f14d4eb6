"""Where on a suspect each match lies, and which matches are one picture in one place."""

from dataclasses import dataclass
from functools import cached_property

import cv2
import numpy as np

from wmcore.base import Array
from wmcore.library.matching import agreement
from wmcore.library.matching.panels import Box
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
# Cells by which two maps may differ for a second try to be pointless. Larger spares more tries.
_SAME_MAP = 1.5


@dataclass(frozen=True, eq=False)
class Extent:
    """Where one match lies: its `outline` on the suspect's plane, and charts.

    `explained` leaves out what something else covers. `confirmed` is where the detail agrees.
    """

    outline: Array
    explained: Array
    confirmed: Array

    def coincides_with(self, other: "Extent") -> bool:
        """An inset lies within its host, but the two never agree with the same pixels."""
        shared = self.explained & other.explained
        if min((each.confirmed & shared).sum() for each in (self, other)) >= 0.1 * shared.sum() > 0:
            return overlap(self.confirmed, other.confirmed) > SAME_PLACE
        is_plain = ((self.confirmed | other.confirmed) & shared).sum() < 0.25 * shared.sum()
        return bool(is_plain) and overlap(self.explained, other.explained) > SAME_PLACE


@dataclass(eq=False)
class Place:
    """The matches that explain the same pixels: twins, or a copy and its ancestors."""

    extents: dict[Match, Extent]

    @property
    def matches(self) -> list[Match]:
        return list(self.extents)

    @cached_property
    def explained(self) -> Array:
        return np.logical_or.reduce([each.explained for each in self.extents.values()])

    @property
    def is_traced(self) -> bool:
        return any(match.named for match in self.extents)

    def shows(self, picture: int) -> bool:
        return any(match.original.number == picture for match in self.extents)


class Places:
    def __init__(self, suspect: Suspect) -> None:
        self._suspect = suspect
        self.all: list[Place] = []

    def explained(self, *, only_traced: bool = False) -> Array:
        chosen = (each.explained for each in self.all if each.is_traced or not only_traced)
        return np.logical_or.reduce([self._suspect.blank_chart(), *chosen])

    def under(self, chart: Array) -> list[Place]:
        return [each for each in self.all if overlap(each.explained, chart) > SAME_PLACE]

    def tried(self, picture: int, matrix: Array) -> tuple[Match, Place] | None:
        """An earlier match with this original that began from all but the same map."""
        for place in self.all:
            for match in (each for each in place.extents if each.original.number == picture):
                corners = Box.around(match.original.plane).corners
                there = geometry.mapped(np.linalg.pinv(match.alignment.matrix) @ matrix, corners)
                if np.abs(there - corners).max() < _SAME_MAP:
                    return match, place
        return None

    def add(self, match: Match) -> Place:
        """The match's place, into which those that it joins have gone."""
        extent, extents = self._extent(match), dict[Match, Extent]()
        for other in list(self.all):
            if any(
                extent.coincides_with(each) or _is_again(match, theirs)
                for theirs, each in other.extents.items()
            ):
                self.all.remove(other)
                extents |= other.extents
        self.all.append(place := Place(extents | {match: extent}))
        return place

    def _extent(self, match: Match) -> Extent:
        blocks, outline = match.alignment.agreement, _outline(match)
        inside = self._suspect.charted(outline)
        square = np.ones((_SMALLEST_INSET, _SMALLEST_INSET), np.uint8)
        cores = cv2.erode(blocks.covered.view(np.uint8), square, anchor=(0, 0))
        covered = self._charted(cv2.dilate(cores, square, anchor=(1, 1)), match)
        return Extent(outline, inside & ~covered, inside & self._charted(blocks.agrees, match))

    def _charted(self, blocks: Array, match: Match) -> Array:
        cells = agreement.in_cells(blocks, match.alignment.seen)
        back = np.linalg.pinv(self._suspect.to_chart @ match.alignment.matrix)
        return geometry.warped(cells, back, geometry.size_of(self._suspect.blank_chart())) > 0.5


def _is_again(one: Match, other: Match) -> bool:
    """Whether they are one original, laid in about the same way."""
    if one.original.number != other.original.number:
        return False
    middle = np.argwhere(one.alignment.seen[::8, ::8]).mean(axis=0)[::-1] * 8
    there = geometry.mapped(np.linalg.pinv(other.alignment.matrix) @ one.alignment.matrix, middle)
    return bool(np.hypot(*(there - middle)) < agreement.BLOCK / 2)


def _outline(match: Match) -> Array:
    lined_up, every = match.alignment, (slice(None, None, _OUTLINE_STEP),) * 2
    is_shown = lined_up.seen[every] > 0
    if not match.fills:
        crop = agreement.in_cells(lined_up.agreement.shown_blocks(), lined_up.seen)[every] > 0
        is_shown = is_shown & crop if (is_shown & crop).any() else is_shown
    if lined_up.bent:
        return geometry.outline_of(lined_up.places[every][is_shown], 0.02)
    # The flow runs wild in plain corners, so a picture that is flat gets straight edges.
    cells = cv2.convexHull(np.argwhere(is_shown)[:, ::-1] * _OUTLINE_STEP)[:, 0]
    left, top, width, height = cv2.boundingRect(cells)
    if cv2.contourArea(cells) > 0.95 * width * height:
        return geometry.mapped(lined_up.matrix, Box(left, top, left + width, top + height).corners)
    return geometry.outline_of(geometry.mapped(lined_up.matrix, cells), 0.02)
