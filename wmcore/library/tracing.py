"""From a suspect to a verdict.

Which originals are tried, and how they are lined up, depends on the suspect, the originals and the
robust mark. No fingerprint steers anything that is then held against it.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

import cv2
import numpy as np

from wmcore.base import Array
from wmcore.library import alignment, database, exhibits, features, index, queries, reduction
from wmcore.library.alignment import Alignment
from wmcore.library.records import Named, Trace
from wmcore.marks import Detection, Key, fingerprint, robust
from wmcore.marks.robust import Find, layout
from wmcore.pictures import Picture, luminance

# Each try is one original, lined up in one way. The bound is shared equally among them.
MOST_TRIES = 16
_SPOTTED_SIDE, _MOST_SPOTS = 1024, 2500
_LONGEST_SIDE = 4096
_CANDIDATES, _UNLIKELY_CANDIDATES = 12, 3
# A picture with this share of the votes of one that matched may be its twin, and is tried too.
_TWIN_SHARE = 0.4
_MOST_PARTS = 3


@dataclass(frozen=True)
class _Mark:
    key: str
    detection: Detection
    finds: list[Find]


@dataclass(frozen=True)
class _Match:
    picture: int
    look: queries.Look
    plane: Array
    alignment: Alignment
    named: list[Named]


class Tracer:
    def __init__(self, library: Path, suspect: Picture, p_false_alarm: float) -> None:
        self._library, self._suspect, self._p_false_alarm = library, suspect, p_false_alarm
        size = layout.size_in_cells(suspect.size, max(max(suspect.size) / _LONGEST_SIDE, 1))
        self._plane = luminance(suspect, size)
        self._small = reduction.shrunk(self._plane, _SPOTTED_SIDE)
        self._matches: list[_Match] = []
        self._tries = 0
        with database.opened(library) as rows:
            self._keys = queries.secrets(rows)

    def trace(self, *, quick: bool) -> Trace:
        mark = self._read(quick=True)
        self._follow(mark)
        if not self._is_traced:
            self._search()
        if not self._is_traced and not mark.finds and not quick:
            mark = self._read(quick=False)
            self._follow(mark)
        return self._verdict(mark)

    @property
    def _is_traced(self) -> bool:
        return any(match.named for match in self._matches)

    @cached_property
    def _features(self) -> features.Features:
        return features.features_of(self._small, _MOST_SPOTS)

    def _read(self, *, quick: bool) -> _Mark:
        """The first key that reads a message, or else the nearest, paying for them all."""
        keys = [(name, each) for name, key in self._keys.items() for each in key.spellings]
        marks, count = [], len(keys)
        for name, key in keys:
            found, finds = robust.locate(
                self._suspect, key, p_false_alarm=self._p_false_alarm / count, quick=quick
            )
            chance = min(found.p_false_alarm * count, 1.0)
            marks.append(_Mark(name, replace(found, p_false_alarm=chance), finds))
            if finds:
                return marks[-1]
        return min(marks, key=lambda mark: mark.detection.p_false_alarm)

    def _claims(self, mark: _Mark) -> Iterator[tuple[Find, list[int]]]:
        """Each mark that holds a recorded copy's id, with that copy's pictures."""
        with database.opened(self._library) as rows:
            claims = [(find, queries.pictures_of(rows, find.sighting.id)) for find in mark.finds]
        return ((find, pictures) for find, pictures in claims if pictures)

    def _follow(self, mark: _Mark) -> None:
        for find, pictures in self._claims(mark):
            for picture in pictures[:_MOST_PARTS]:
                if (found := self._look_up(picture)) and not self._names_a_copy(picture):
                    look, plane = found
                    to_plane = layout.resizing(self._suspect.size, layout.size_of(self._plane))
                    suspect = 255 - self._plane if find.negative else self._plane
                    matrix = alignment.by_mark(plane, look.size, suspect, find, to_plane)
                    self._try(picture, look, plane, matrix, suspect)

    def _search(self) -> None:
        with database.opened(self._library) as rows:
            votes = index.candidates(rows, self._small, self._features)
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
        look, plane = found
        small, size = layout.size_of(self._small), layout.size_of(self._plane)
        spots = features.features_of(plane, _MOST_SPOTS)
        matrix = alignment.by_features(spots, self._features, small[0])
        if matrix is None or not self._try(
            picture, look, plane, layout.resizing(small, size) @ matrix
        ):
            self._try(picture, look, plane, layout.resizing(layout.size_of(plane), size))

    def _look_up(self, picture: int) -> tuple[queries.Look, Array] | None:
        with database.opened(self._library) as rows:
            look = queries.look(rows, picture)
        return (look, reduction.decoded(look.plane).astype(np.float32)) if look else None

    def _names_a_copy(self, picture: int) -> bool:
        return any(match.named for match in self._matches if match.picture == picture)

    def _try(
        self,
        picture: int,
        look: queries.Look,
        plane: Array,
        matrix: Array,
        suspect: Array | None = None,
    ) -> bool:
        """Whether the suspect shows the picture, lined up by about this map."""
        if self._tries == MOST_TRIES or not alignment.is_sound(matrix, layout.size_of(plane)):
            return False
        lined_up = alignment.aligned(plane, self._plane if suspect is None else suspect, matrix)
        if not lined_up.may_match:
            return False
        self._tries += 1
        with database.opened(self._library) as rows:
            copies = queries.copies_of(rows, picture)
        cell = look.size[0] / plane.shape[1]
        evidence = fingerprint.traces(plane, lined_up.suspect, lined_up.seen, cell)
        keys: dict[str, Key] = self._keys
        copies = [copy for copy in copies if copy.key in keys]
        scores = fingerprint.responses(evidence, ((keys[copy.key], copy.id) for copy in copies))
        named = [
            Named(copy=copy, p_false_alarm=chance, score=score)
            for copy, score in zip(copies, scores.tolist(), strict=True)
            if (chance := bound(score, len(copies))) <= self._p_false_alarm
        ]
        if named or lined_up.matches:
            self._matches.append(_Match(picture, look, plane, lined_up, named))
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
        if claimed and not confirming and (look := self._look_up(min(claimed))):
            pictures = exhibits.apart(self._suspect, look[1], look[0].preview)
            undone = mark.detection.undone
            return replace(
                known, verdict="moved", original=look[0].name, undone=undone, _exhibits=pictures
            )
        if self._matches:
            best = max(confirming or self._matches, key=lambda match: match.alignment.likeness)
            return replace(self._showing(known, best), verdict="matched")
        return replace(known, verdict="marked", undone=found.undone) if found else known

    def _showing(self, trace: Trace, match: _Match) -> Trace:
        suspect, lined_up, look = self._suspect, match.alignment, match.look
        reduced = suspect.metadata.origin.reduction
        size = (suspect.size[0] * reduced, suspect.size[1] * reduced)
        to_file = layout.resizing(layout.size_of(self._plane), size)
        matrix = to_file @ lined_up.matrix @ layout.resizing(look.size, layout.size_of(match.plane))
        # The words are those for a lattice whose one tile is the whole picture.
        tile = max(look.size) * np.eye(2)
        seen_middle = np.array(cv2.mean(lined_up.places, (lined_up.seen > 0).astype(np.uint8))[:2])
        placement, around = (
            matrix @ layout.centred(tile, look.size),
            layout.mapped(to_file, seen_middle),
        )
        words = robust.undone(placement, tile, 1, size, around, bent=lined_up.bent)
        words = [word for word in words if word != "cropped or shifted"]
        if (share := float(lined_up.seen.mean())) < 0.97:
            words.append(f"cropped to {max(share, 0.01):.0%}")
        pictures = exhibits.lined_up(
            suspect, match.plane, look.preview, lined_up, self._plane.shape
        )
        return replace(trace, original=look.name, undone=", ".join(words), _exhibits=pictures)


def bound(score: float, copies: int) -> float:
    """The chance that any try names an innocent copy as surely. Floats end near 1e-308."""
    surprise = max(score, 0) ** 2 / 2 - math.log(MOST_TRIES * copies)
    return math.exp(-min(max(surprise, 0), 690))
