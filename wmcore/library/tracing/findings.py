"""What a search comes to: a finding for each picture in each place, and what was not checked."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import permutations

import cv2
import numpy as np

from wmcore.library.matching import changes, reduction, sameness
from wmcore.library.records import Change, Finding, FindingVerdict, Named, Start
from wmcore.library.report import exhibits
from wmcore.library.store import queries
from wmcore.library.tracing import accounting, edits
from wmcore.library.tracing.lineage import Lineage
from wmcore.library.tracing.places import SAME_PLACE, Place
from wmcore.library.tracing.search import MOST_FINDINGS, Search
from wmcore.library.tracing.shelf import Shelf
from wmcore.library.tracing.sightings import Mark
from wmcore.library.tracing.suspect import Suspect, overlap
from wmcore.library.tracing.tries import Match
from wmcore.marks import Unchecked
from wmcore.pictures import geometry

# The share of a mark that must lie on the very picture that it names, to be that picture's own.
_TOUCHING = 0.2
_STRONGEST_FIRST = ("traced", "moved", "matched", "marked", "similar")
_TOO_MANY = (
    f"the search stops at {MOST_FINDINGS} findings or as much work, so cut it up and check the rest"
)
_MISSING = (
    "its mark holds the id {id}, which is missing from this library, so look for a newer library "
    "or backup that has the record"
)


def traced(
    shelf: Shelf,
    lineage: Lineage,
    suspect: Suspect,
    p_false_alarm: float,
    *,
    sha256: str = "",
    quick: bool = False,
) -> tuple[list[Finding], list[Unchecked]]:
    """`sha256` is that of the file that the suspect came from."""
    delivered = {copy.id for copy in shelf.ask(queries.copies_with_hash, sha256)}
    search = Search(shelf, lineage, suspect, p_false_alarm)
    search.run([n for copy in delivered for n in shelf.ask(queries.pictures_of, copy)], quick=quick)
    findings = [
        replace(each, identical=any(named.copy.id in delivered for named in each.copies))
        for each in _Judge(shelf, lineage, suspect, search).findings()
    ]
    ids = dict.fromkeys(mark.detection.id for mark in search.marks)
    reasons = [_MISSING.format(id=id) for id in ids if id and not shelf.ask(queries.knows_id, id)]
    if search.is_cut_short or len(findings) > MOST_FINDINGS:
        reasons.append(_TOO_MANY)
    unchecked = [Unchecked(part="", reason=reason) for reason in reasons]
    unchecked += dict.fromkeys(each for mark in search.marks for each in mark.detection.unchecked)
    return ranked(findings)[:MOST_FINDINGS], unchecked


def ranked(findings: Iterable[Finding]) -> list[Finding]:
    """The strongest first."""

    def rank(finding: Finding) -> tuple[int, float]:
        score = max((each.score for each in finding.copies), default=0)
        return _STRONGEST_FIRST.index(finding.verdict), -score

    return sorted(findings, key=rank)


class _Judge:
    def __init__(self, shelf: Shelf, lineage: Lineage, suspect: Suspect, search: Search) -> None:
        self._shelf, self._lineage, self._suspect, self._search = shelf, lineage, suspect, search
        self._exhibitor = exhibits.Exhibitor(suspect.picture, suspect.file_size)

    def findings(self) -> Iterator[Finding]:
        marks = self._distinct_marks()
        explained: list[Mark] = []
        for place in self._search.places.all:
            own = [mark for mark in marks if self._belongs(mark, place)]
            finding = self._of_place(place, own)
            if own and finding.verdict != "similar":
                explained += own
                finding = replace(finding, key=own[0].key, detection=own[0].detection)
            yield finding
        yield from (self._of_mark(mark) for mark in marks if mark not in explained)

    def _distinct_marks(self) -> list[Mark]:
        """A mark may have been found twice: damaged in place, and then read by the long search."""
        kept: dict[Mark, np.ndarray] = {}
        for mark in sorted(self._search.marks, key=lambda mark: mark.located is None):
            chart, says = self._suspect.charted(mark.outline), mark.detection.marks
            if not any(
                overlap(chart, theirs) > SAME_PLACE and (not says or _say_the_same(mark, other))
                for other, theirs in kept.items()
            ):
                kept[mark] = chart
        return list(kept)

    def _belongs(self, mark: Mark, place: Place) -> bool:
        """A mark with the id of another picture's copy does not, unless a fingerprint was found."""
        claimed = self._shelf.ask(queries.pictures_of, mark.detection.id)
        chart = self._suspect.charted(mark.outline)
        if any(map(place.shows, claimed)):
            return (
                overlap(chart, self._suspect.charted(*(e.outline for e in place.extents.values())))
                > _TOUCHING
            )
        return overlap(chart, place.explained) > SAME_PLACE and (place.is_traced or not claimed)

    def _of_place(self, place: Place, marks: Sequence[Mark]) -> Finding:
        if copies := self._copies_in(place):
            match = next(m for m in place.matches if copies[0].score in [n.score for n in m.named])
            ancestors = self._lineage.ancestors_of(match.original.number)
            return replace(
                self._showing("traced", match, place),
                unexplained=accounting.over_copies(self._shelf, marks, match, copies, ancestors),
                copies=copies,
                original=copies[0].copy.original,
            )
        claimed = {n for m in marks for n in self._shelf.ask(queries.pictures_of, m.detection.id)}
        same = [
            match
            for match in place.matches
            if match.original.number in claimed
            or sameness.leftovers(match.whole, fills_suspect=match.fills).allow_one_picture
        ]
        best = max(
            same or place.matches,
            key=lambda match: (
                match.original.number in claimed,
                match.alignment.agreement.likeness,
            ),
        )
        if not same:
            return self._showing("similar", best, place)
        unexplained = accounting.without_a_copy(
            self._shelf, marks, [m.original.number for m in same]
        )
        return replace(self._showing("matched", best, place), unexplained=unexplained)

    def _copies_in(self, place: Place) -> tuple[Named, ...]:
        """Without those whose fingerprints came with a descendant that is named too."""
        lineage, naming = self._lineage, [match for match in place.matches if match.named]
        for earlier, later in permutations(naming, 2):
            if earlier.original.number != later.original.number:
                matrix = np.linalg.inv(later.alignment.matrix) @ earlier.alignment.matrix
                lineage.compare(later.original.number, earlier.original, matrix)
        found = [(named, match.original.number) for match in naming for named in match.named]
        ancestors = {picture: lineage.ancestors_of(picture) for _, picture in found}
        inherited, copies = set[str]().union(*ancestors.values()), dict[str, Named]()
        for named, picture in sorted(found, key=lambda each: -each[0].score):
            if (id := named.copy.id) not in inherited and id not in copies:
                made_from = next((c.id for c in lineage.parents_among(ancestors[picture])), None)
                later_ones = lineage.passed_on_to(id, picture)
                start = named._start and self._in_file(named._start)
                copies[id] = replace(
                    named, made_from=made_from, passed_on_to=later_ones, _start=start
                )
        return tuple(copies.values())

    def _in_file(self, start: Start) -> Start:
        matrix = self._suspect.to_file @ np.reshape(start.matrix, (3, 3))
        return replace(start, matrix=tuple(matrix.ravel().tolist()))

    def _showing(self, verdict: FindingVerdict, match: Match, place: Place) -> Finding:
        suspect, original, lined_up = self._suspect, match.original, match.alignment
        box = None if verdict == "similar" else edits.shown_box(match)
        outline = edits.outline_within(match, box, place.extents[match].outline)
        to_file = suspect.to_file @ lined_up.matrix
        finding = Finding(
            verdict=verdict,
            region=suspect.region(outline),
            original=original.name,
            _exhibits=self._exhibitor.beside(original.plane, original.preview, to_file),
        )
        if verdict == "similar":
            return finding
        shown = np.zeros_like(lined_up.seen)
        corners = geometry.mapped(np.linalg.inv(lined_up.matrix), outline).clip(-1e4, 1e4)
        cv2.fillPoly(shown, [np.rint(corners).astype(np.int32)], (1,))
        found = changes.changes_in(
            lined_up,
            reduction.decoded(original.preview, colour=True),
            shown,
            has_surroundings=suspect.charted(outline).mean() < 0.9,
        )
        return replace(
            finding,
            undone=edits.undone(match, box, outline, suspect),
            changes=None
            if found is None
            else tuple(Change(region=suspect.region(e)) for e in found),
        )

    def _of_mark(self, mark: Mark) -> Finding:
        """Failing to line up is no sign of another picture, so `moved` needs a contradiction."""
        finding = Finding(
            verdict="marked",
            region=self._suspect.region(mark.outline),
            undone=mark.detection.undone,
            key=mark.key,
            detection=mark.detection,
            unexplained=accounting.without_a_copy(self._shelf, [mark], []),
            _exhibits=self._exhibitor.alone(),
        )
        first = None
        if mark.located is None or mark.located.bent:
            return finding
        for number in self._shelf.ask(queries.pictures_of, mark.detection.id):
            original = self._shelf.original(number)
            if not original or not mark.placings_on(original, self._suspect).contradict():
                return finding
            first = first or original
        if first is None:
            return finding
        apart = self._exhibitor.beside(first.plane, first.preview, None)
        return replace(finding, verdict="moved", original=first.name, _exhibits=apart)


def _say_the_same(one: Mark, other: Mark) -> bool:
    ours, theirs = one.detection, other.detection
    return (ours.message, ours.id) == (theirs.message, theirs.id)
