"""Where to look in a suspect, and for which originals.

The whole picture comes first. If that leaves room for another picture, each panel of its layout is
searched, then closer views of the rest, and last the long search for a robust mark is run on it.
"""

import math
from collections.abc import Iterator, Sequence
from functools import partial

import cv2
import numpy as np

from wmcore.base import Array, checkpoint
from wmcore.library.matching import alignment, keypoints, panels, reduction
from wmcore.library.matching.keypoints import Keypoints
from wmcore.library.matching.panels import Box
from wmcore.library.store import queries
from wmcore.library.tracing.lineage import Lineage
from wmcore.library.tracing.places import Place, Places
from wmcore.library.tracing.shelf import MOST_KEYPOINTS, Original, Shelf
from wmcore.library.tracing.sightings import Mark, MarkReader
from wmcore.library.tracing.suspect import Suspect
from wmcore.library.tracing.tries import Match, Tries
from wmcore.pictures import geometry, stages

# Findings in one picture. Larger reaches further into a contact sheet, and takes longer.
MOST_FINDINGS = 64
# Panels and closer views that are searched. Larger is slower on a page of strangers' pictures.
_MOST_VIEWS = 96
# Pixels along the plane on which a view's keypoints are found. Larger finds smaller insets.
_KEYPOINT_SIDE = 1024
# Pixels of the suspect along a closer view. Smaller finds smaller pictures, in more views.
_CLOSER_SIDE = 1400
# Pictures from the index that may fail in a view before the rest are given up. Larger is slower on
# strangers' pictures.
_UNLIKELY_CANDIDATES = 3
# Near twins of a picture that may be lined up in its place. Larger reaches further into a burst.
_MOST_TWINS = 12
# A picture with this share of the votes of one that matched may be its twin, and is tried too.
_TWIN_SHARE = 0.4
# Pictures of one copy that its id leads to, the likest first. Larger spends more tries on a miss.
_MOST_PARTS = 3
# Pictures that were made from a named copy and are tried in its place. The rest are only listed.
_MOST_DESCENDANTS = 12
# The share of a square that must have detail to be room for a picture. Larger passes over text.
_ROOM_DETAIL = 0.6
# A picture whose sides differ by more than this factor is a page, and always gets closer views.
_PAGE_SHAPE = 2.2
# The share of a panel that may be explained while it still counts as another picture's.
_TOUCHED = 0.1


class View:
    """A box of the suspect, with its keypoints and what the index says to them."""

    def __init__(self, shelf: Shelf, suspect: Suspect, box: Box, covered: Array) -> None:
        self._suspect, self.box = suspect, box
        small = reduction.shrunk(box.of(suspect.plane), _KEYPOINT_SIDE)
        self._width = small.shape[1]
        self._to_plane = geometry.shifting(box[:2]) @ geometry.resizing(
            geometry.size_of(small), box.size
        )
        chart_to_small = np.linalg.inv(suspect.to_chart @ self._to_plane)
        free = geometry.warped(
            (~covered).view(np.uint8), np.linalg.inv(chart_to_small), geometry.size_of(small)
        )
        self._found = keypoints.keypoints_of(small, MOST_KEYPOINTS, free if covered.any() else None)
        if stages.are_wanted():
            dots = self._found.places[:, None] + np.array([(-1, 0), (0, 1), (1, 0), (0, -1)])
            stages.show("keypoints", small, outlines=dots)
        self.poll = shelf.poll(small, self._found)

    def keypoints_on(self, chart: Array) -> Array:
        return self._suspect.chart_at(chart, geometry.mapped(self._to_plane, self._found.places))

    def map_from(self, theirs: Keypoints, among: Array) -> Array | None:
        matrix = alignment.by_keypoints(theirs, self._found.among(among), self._width)
        return None if matrix is None else self._to_plane @ matrix


class Search:
    """After `run`, it holds the `places` and the `marks` that were found."""

    def __init__(
        self,
        shelf: Shelf,
        lineage: Lineage,
        suspect: Suspect,
        p_false_alarm: float,
        *,
        but: int | None = None,
    ) -> None:
        """It looks for every original `but` one, where the suspect is itself a recorded picture."""
        self._but = but
        self._shelf, self._lineage, self._suspect = shelf, lineage, suspect
        self._tries = Tries(shelf, p_false_alarm, lambda: suspect.panels)
        self._reader = MarkReader(suspect, shelf.keys, p_false_alarm)
        self._views = 0
        self.places = Places(suspect)
        self.marks: list[Mark] = []
        self.is_cut_short = False

    def run(self, delivered: Sequence[int], *, quick: bool) -> None:
        """`delivered` are the pictures of the copy that the file is by its hash, if it is one."""
        suspect, whole = self._suspect, Box.around(self._suspect.plane)
        self._follow(self._reader.in_place())
        for picture in delivered if len(delivered) == 1 and not self._is_traced else ():
            if original := self._shelf.original(picture):
                self._try(original, _filling(original, whole))
        if not self._is_traced or self._room().any():
            self._look_at(whole, self.places.explained(only_traced=True))
        if self._is_traced and not self._room().any():
            return
        self._search_panels()
        self._look_closer()
        marked = suspect.charted(*(mark.outline for mark in self.marks if mark.located))
        covered = self.places.explained(only_traced=True) | marked
        if not quick and (not covered.any() or self._may_hold_a_mark(covered)):
            self._follow(self._reader.anywhere_but(covered))

    @property
    def _is_traced(self) -> bool:
        return any(place.is_traced for place in self.places.all)

    def _may_hold_a_mark(self, covered: Array) -> bool:
        """Skip the slow search around a photographed print, where other pictures are rare."""
        maps = [place.matches[0].alignment for place in self.places.all if place.is_traced]
        is_surroundings = len(maps) == 1 and maps[0].is_photographed
        return not is_surroundings and bool(self._room(covered).any())

    def _may_go_on(self) -> bool:
        checkpoint()
        is_full = len(self.places.all) >= MOST_FINDINGS or self._views >= _MOST_VIEWS
        self.is_cut_short |= is_full or self._tries.are_spent
        return not self.is_cut_short

    def _room(self, covered: Array | None = None) -> Array:
        """A chart of the squares of detail that nothing explains, large enough for a picture."""
        suspect = self._suspect
        covered = self.places.explained() if covered is None else covered
        side = max(round(panels.SMALLEST_SIDE / suspect.chart_step), 12)
        square = np.ones((side, side), np.uint8)
        is_clear = cv2.erode((~covered).view(np.uint8), square, borderValue=(0,)).view(bool)
        if not is_clear.any():
            return is_clear
        is_busy = cv2.blur(suspect.has_detail.astype(np.float32), (side, side)) > _ROOM_DETAIL
        open_panels = (
            box.corners for box in suspect.panels if self._share(box, covered) < _TOUCHED
        )
        centres = is_clear & (is_busy | suspect.charted(*open_panels))
        return cv2.dilate(centres.view(np.uint8), square).view(bool)

    def _share(self, box: Box, covered: Array) -> float:
        return float(covered[self._suspect.charted(box.corners)].mean())

    def _is_open(self, box: Box) -> bool:
        """Whether it may hold a picture that is not traced yet."""
        traced = self.places.explained(only_traced=True)
        inside = self._suspect.charted(box.corners)
        return self._share(box, traced) < _TOUCHED or bool(self._room(traced)[inside].mean() > 0.25)

    def _search_panels(self) -> None:
        for box in self._suspect.panels:
            if self._is_open(box) and self._may_go_on():
                self._follow(self._reader.in_panel(box))
                if self._is_open(box):
                    self._look_at(box, self.places.explained(only_traced=True))

    def _look_closer(self) -> None:
        """At what no panel holds, as in a scrapbook, for as long as that finds more."""
        suspect, count = self._suspect, 0
        is_page = max(suspect.size) > _PAGE_SHAPE * min(suspect.size)
        searched = suspect.charted(*(box.corners for box in suspect.panels))
        while is_page or len(self.places.all) > count:
            is_crowded, count, is_page = (
                is_page or len(self.places.all) > 1,
                len(self.places.all),
                False,
            )
            for box in _views_of(
                self._room(self.places.explained() | searched), suspect, is_crowded
            ):
                covered = self.places.explained() | searched
                is_wanted = (self._room(covered) & suspect.charted(box.corners)).any()
                if is_wanted and self._may_go_on():
                    self._look_at(box, covered)

    def _follow(self, marks: list[Mark]) -> None:
        """Try the picture whose copy each mark names."""
        self.marks += marks
        for mark in marks:
            numbers = self._shelf.ask(queries.pictures_of, mark.detection.id)
            under = self.places.under(self._suspect.charted(mark.outline))
            if any(place.is_traced and any(map(place.shows, numbers)) for place in under):
                continue
            ranked: list[tuple[float, Original, Array]] = []
            for original in filter(None, map(self._shelf.original, numbers)):
                checkpoint()
                matrix, likeness = mark.placings_on(original, self._suspect).by_tone()
                ranked = sorted([*ranked, (likeness, original, matrix)], key=lambda each: -each[0])
                del ranked[_MOST_PARTS:]
            for _, original, matrix in ranked:
                if self._try_under(mark, original, matrix):
                    break

    def _try_under(self, mark: Mark, original: Original, matrix: Array) -> bool:
        negative = mark.is_negative
        if (found := self._try(original, matrix, negative)) is None:
            other, _ = mark.placings_on(original, self._suspect).by_detail()
            found = None if np.allclose(other, matrix) else self._try(original, other, negative)
        return bool(found and found[0].named)

    def _look_at(self, box: Box, covered: Array) -> None:
        """Line up what the index votes for, and count again without what that explains."""
        self._views += 1
        view, failed = View(self._shelf, self._suspect, box, covered), {self._but} - {None}
        free, is_first = view.keypoints_on(~covered), True
        while len(failed - {self._but}) < _UNLIKELY_CANDIDATES:
            votes = view.poll.votes(free, frame=is_first)
            picture = next((each for each in votes if each not in failed), None)
            if picture is None or not self._may_go_on():
                return
            if (found := self._line_up(view, picture, free, may_fill=is_first)) is None:
                failed.add(picture)
                continue
            place = found[1]
            inside = free & view.keypoints_on(place.explained)
            self._try_twins(view, place, inside, may_fill=is_first)
            if not inside.any():
                failed.add(picture)
            free, is_first = free & ~inside, False
            if not self._room().any():
                return

    def _try_twins(self, view: View, place: Place, inside: Array, *, may_fill: bool) -> None:
        """The other frames of a burst, and the same photo recorded at another size."""
        votes, misses = view.poll.votes(inside, frame=may_fill), 0
        votes = {picture: count for picture, count in votes.items() if picture != self._but}
        least = _TWIN_SHARE * max(votes.values(), default=0)
        for picture in [each for each in votes if not place.shows(each)][:_MOST_TWINS]:
            if votes[picture] < least or misses == _UNLIKELY_CANDIDATES:
                return
            if (found := self._line_up(view, picture, inside, may_fill=may_fill)) is None:
                misses += 1
            elif found[1].is_traced and not found[0].named:
                return

    def _line_up(
        self, view: View, picture: int, among: Array, *, may_fill: bool
    ) -> tuple[Match, Place] | None:
        """By keypoints; or else, if it `may_fill` the view, as the whole of it."""
        if (original := self._shelf.original(picture)) is None:
            return None
        matrix = view.map_from(original.keypoints, among)
        found = None if matrix is None else self._try(original, matrix)
        return found or (self._try(original, _filling(original, view.box)) if may_fill else None)

    def _try(
        self, original: Original, matrix: Array, negative: bool = False
    ) -> tuple[Match, Place] | None:
        if original.number == self._but:
            return None
        if earlier := self.places.tried(original.number, matrix):
            return earlier
        attempt = partial(self._tries.attempt, suspect=self._suspect.plane, negative=negative)
        if (match := attempt(original, matrix=matrix)) is None:
            return None
        place = self.places.add(match)
        later = set[int]().union(
            *(self._lineage.pictures_made_from(n.copy.id, original.number) for n in match.named)
        )
        for picture in sorted(later)[:_MOST_DESCENDANTS]:
            if (
                picture != self._but
                and not place.shows(picture)
                and (descendant := self._shelf.original(picture))
            ):
                width = original.plane.shape[1]
                back = alignment.by_keypoints(descendant.keypoints, original.keypoints, width)
                if back is not None:
                    found = attempt(descendant, matrix=match.alignment.matrix @ back)
                    place = self.places.add(found) if found else place
        return match, place


def _filling(original: Original, box: Box) -> Array:
    stretching = geometry.resizing(geometry.size_of(original.plane), box.size)
    return geometry.shifting(box[:2]) @ stretching


def _views_of(room: Array, suspect: Suspect, is_crowded: bool) -> Iterator[Box]:
    """One box around the room; or, on a crowded page, boxes that overlap by a third."""
    if not room.any():
        return
    x, y, width, height = cv2.boundingRect(room.view(np.uint8))
    corners = np.array([(x - 2, y - 2), (x + width + 2, y + height + 2)])
    low, high = geometry.mapped(np.linalg.inv(suspect.to_chart), corners).clip(0, suspect.size)
    sides = np.minimum(high - low, _CLOSER_SIDE) if is_crowded else high - low
    starts = (
        np.linspace(first, last - side, math.ceil(1.5 * (last - first - side) / side) + 1)
        for first, last, side in zip(low, high, sides, strict=True)
    )
    lefts, tops = starts
    for top in tops:
        for left in lefts:
            yield Box(round(left), round(top), round(left + sides[0]), round(top + sides[1]))
