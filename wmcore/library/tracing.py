"""From a suspect to a verdict.

Which originals are tried, and how they are lined up, depends on the suspect, the originals and the
robust mark. No fingerprint steers anything that is then held against it.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property, partial
from pathlib import Path

import cv2
import numpy as np

from wmcore.base import Array
from wmcore.library.matching import alignment, index, keypoints, reduction
from wmcore.library.matching.alignment import Alignment
from wmcore.library.records import Named, Trace
from wmcore.library.report import exhibits
from wmcore.library.store import database, queries
from wmcore.marks import Budget, Detection, Key, fingerprint, robust
from wmcore.marks.robust import LocatedMark
from wmcore.pictures import Picture, distortion, geometry, luminance, stages

# Each try is one original, lined up in one way. The bound is shared equally among them.
MOST_TRIES = 16
# Pixels along the plane on which a suspect's keypoints are found. Larger located smaller insets.
_KEYPOINT_SIDE = 1024
# Keypoints that are matched. Larger lines up smaller crops, and takes longer.
_MOST_KEYPOINTS = 2500
# Pixels to which a suspect is reduced. Larger keeps more of a small inset, and needs more memory.
_LONGEST_SIDE = 4096
# Pictures from the index that may be lined up. Larger located more among near twins.
_CANDIDATES = 12
# Those that may fail before the rest are given up. Larger is slower on strangers' pictures.
_UNLIKELY_CANDIDATES = 3
# A picture with this share of the votes of one that matched may be its twin, and is tried too.
_TWIN_SHARE = 0.4
# Pictures of one copy that its id leads to. Larger reaches later pages, and spends tries.
_MOST_PARTS = 3


@dataclass(frozen=True)
class _Mark:
    key: str
    detection: Detection
    located: list[LocatedMark]


@dataclass(frozen=True)
class _Match:
    picture: int
    original: queries.ReducedOriginal
    plane: Array
    alignment: Alignment
    named: list[Named]


class Tracer:
    def __init__(self, library: Path, suspect: Picture, p_false_alarm: float) -> None:
        self._library, self._suspect, self._p_false_alarm = library, suspect, p_false_alarm
        size = geometry.divided(suspect.size, max(max(suspect.size) / _LONGEST_SIDE, 1))
        self._plane = luminance(suspect, size)
        self._small = reduction.shrunk(self._plane, _KEYPOINT_SIDE)
        self._matches: list[_Match] = []
        self._tries = 0
        with database.opened(library) as rows:
            self._keys = queries.secrets(rows)

    def trace(self, *, quick: bool) -> Trace:
        mark = self._read(quick=True)
        self._follow(mark)
        if not self._is_traced:
            self._search()
        if not self._is_traced and not mark.located and not quick:
            mark = self._read(quick=False)
            self._follow(mark)
        return self._verdict(mark)

    @property
    def _is_traced(self) -> bool:
        return any(match.named for match in self._matches)

    @cached_property
    def _keypoints(self) -> keypoints.Keypoints:
        found = keypoints.keypoints_of(self._small, _MOST_KEYPOINTS)
        if stages.are_wanted():
            dots = found.places[:, None] + np.array([(-1, 0), (0, 1), (1, 0), (0, -1)])
            stages.show("keypoints", self._small, outlines=dots)
        return found

    def _read(self, *, quick: bool) -> _Mark:
        """The first key that reads a message, or else the nearest, paying for them all."""
        keys = [(name, each) for name, key in self._keys.items() for each in key.spellings]
        marks, budget = [], Budget(self._p_false_alarm, tries=len(keys))
        for name, key in keys:
            found, located = robust.locate(
                self._suspect, key, p_false_alarm=budget.share, quick=quick
            )
            marks.append(_Mark(name, budget.charged(found), located))
            if located:
                return marks[-1]
        return min(marks, key=lambda mark: mark.detection.p_false_alarm)

    def _claims(self, mark: _Mark) -> Iterator[tuple[LocatedMark, list[int]]]:
        """Each mark that holds a recorded copy's id, with that copy's pictures."""
        with database.opened(self._library) as rows:
            claims = [
                (located, queries.pictures_of(rows, located.sighting.id))
                for located in mark.located
            ]
        return ((located, pictures) for located, pictures in claims if pictures)

    def _follow(self, mark: _Mark) -> None:
        for located, pictures in self._claims(mark):
            for picture in pictures[:_MOST_PARTS]:
                if (found := self._look_up(picture)) and not self._names_a_copy(picture):
                    original, plane = found
                    to_plane = geometry.resizing(self._suspect.size, geometry.size_of(self._plane))
                    suspect = 255 - self._plane if located.negative else self._plane
                    to_cells = geometry.resizing(original.size, geometry.size_of(plane))
                    embedded = to_cells @ geometry.centred(located.basis, original.size)
                    matrix = to_plane @ located.placement @ np.linalg.inv(embedded)
                    outline = geometry.mapped(to_plane, located.region.outline.astype(float))
                    matrix = alignment.by_lattice(plane, suspect, matrix, embedded[:2, :2], outline)
                    self._try(picture, original, plane, matrix, suspect)

    def _search(self) -> None:
        with database.opened(self._library) as rows:
            votes = index.candidates(
                partial(queries.keypoints_under, rows), self._small, self._keypoints
            )
        least, misses = 0.0, 0
        for picture, count in list(votes.items())[:_CANDIDATES]:
            if count < least or misses == _UNLIKELY_CANDIDATES:
                break
            before = len(self._matches)
            self._line_up(picture)
            if len(self._matches) == before:
                misses += 1
            elif not least:
                least = _TWIN_SHARE * count
            elif self._is_traced and not self._matches[-1].named:
                break

    def _line_up(self, picture: int) -> None:
        if not (found := self._look_up(picture)):
            return
        original, plane = found
        small, size = geometry.size_of(self._small), geometry.size_of(self._plane)
        theirs = keypoints.keypoints_of(plane, _MOST_KEYPOINTS)
        matrix = alignment.by_keypoints(theirs, self._keypoints, small[0])
        if matrix is None or not self._try(
            picture, original, plane, geometry.resizing(small, size) @ matrix
        ):
            self._try(picture, original, plane, geometry.resizing(geometry.size_of(plane), size))

    def _look_up(self, picture: int) -> tuple[queries.ReducedOriginal, Array] | None:
        with database.opened(self._library) as rows:
            original = queries.reduced_original(rows, picture)
        return (
            (original, reduction.decoded(original.plane).astype(np.float32)) if original else None
        )

    def _names_a_copy(self, picture: int) -> bool:
        return any(match.named for match in self._matches if match.picture == picture)

    def _try(
        self,
        picture: int,
        original: queries.ReducedOriginal,
        plane: Array,
        matrix: Array,
        suspect: Array | None = None,
    ) -> bool:
        """Whether the suspect shows the picture, lined up by about this map."""
        if self._tries == MOST_TRIES or not alignment.is_sound(matrix, geometry.size_of(plane)):
            return False
        lined_up = alignment.aligned(plane, self._plane if suspect is None else suspect, matrix)
        stages.show(f"original {picture}", plane)
        stages.show(f"lined up with original {picture}", lined_up.suspect * lined_up.seen)
        if not lined_up.may_match:
            return False
        self._tries += 1
        with database.opened(self._library) as rows:
            copies = queries.copies_of(rows, picture)
        cell = original.size[0] / plane.shape[1]
        evidence = fingerprint.evidence_in(plane, lined_up.suspect, lined_up.seen, cell)
        keys: dict[str, Key] = self._keys
        copies = [copy for copy in copies if copy.key in keys]
        scores = fingerprint.responses(evidence, ((keys[copy.key], copy.id) for copy in copies))
        budget = Budget(self._p_false_alarm, tries=MOST_TRIES * len(copies))
        named = [
            Named(copy=copy, p_false_alarm=chance, score=score)
            for copy, score in zip(copies, scores.tolist(), strict=True)
            if (chance := budget.cost_of(fingerprint.probability(score))) <= self._p_false_alarm
        ]
        if named or lined_up.matches:
            self._matches.append(_Match(picture, original, plane, lined_up, named))
        return lined_up.matches or bool(named)

    def _verdict(self, mark: _Mark) -> Trace:
        found = mark.detection if mark.detection.detected else None
        known = Trace(verdict="nothing", detection=found, key=mark.key if found else None)
        ranked = sorted((n for m in self._matches for n in m.named), key=lambda n: -n.score)
        if ranked:
            match = next(match for match in self._matches if ranked[0] in match.named)
            named = {each.copy.id: each for each in reversed(ranked)}
            copies = tuple(sorted(named.values(), key=lambda each: -each.score))
            shown = self._showing(known, match)
            return replace(shown, verdict="traced", copies=copies, original=copies[0].copy.original)
        claimed = {picture for _, pictures in self._claims(mark) for picture in pictures}
        confirming = [match for match in self._matches if match.picture in claimed]
        if claimed and not confirming and (original := self._look_up(min(claimed))):
            pictures = exhibits.apart(self._suspect, original[1], original[0].preview)
            undone = mark.detection.undone
            return replace(
                known, verdict="moved", original=original[0].name, undone=undone, _exhibits=pictures
            )
        if self._matches:
            best = max(confirming or self._matches, key=lambda match: match.alignment.likeness)
            return replace(self._showing(known, best), verdict="matched")
        return replace(known, verdict="marked", undone=found.undone) if found else known

    def _showing(self, trace: Trace, match: _Match) -> Trace:
        suspect, lined_up, original = self._suspect, match.alignment, match.original
        reduced = suspect.metadata.origin.reduction
        size = (suspect.size[0] * reduced, suspect.size[1] * reduced)
        to_file = geometry.resizing(geometry.size_of(self._plane), size)
        matrix = (
            to_file
            @ lined_up.matrix
            @ geometry.resizing(original.size, geometry.size_of(match.plane))
        )
        # The words are those for a lattice whose one tile is the whole picture.
        tile = max(original.size) * np.eye(2)
        seen_middle = np.array(cv2.mean(lined_up.places, (lined_up.seen > 0).astype(np.uint8))[:2])
        placement, around = (
            matrix @ geometry.centred(tile, original.size),
            geometry.mapped(to_file, seen_middle),
        )
        edits = distortion.measured(placement, tile, 1, size, around, bent=lined_up.bent)
        edits = replace(edits, shifted=False, share_seen=float(lined_up.seen.mean()))
        pictures = exhibits.lined_up(
            suspect, match.plane, original.preview, lined_up, self._plane.shape
        )
        return replace(trace, original=original.name, undone=str(edits), _exhibits=pictures)
