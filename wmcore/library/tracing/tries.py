"""A try is one original, lined up with a suspect in one way, on which its copies are tested.

This is the only place where a copy is named, and so the only one that spends the false-alarm bound.
A fingerprint's score leaves it only if the copy is named. See docs/internals/proofs.md.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import groupby

import numpy as np

from wmcore.base import Array
from wmcore.library.matching import agreement, alignment, reduction
from wmcore.library.matching.alignment import Alignment
from wmcore.library.matching.panels import Box
from wmcore.library.records import Named, Start
from wmcore.library.store import queries, ties
from wmcore.library.tracing.shelf import Original, Shelf
from wmcore.marks import Budget, fingerprint
from wmcore.pictures import geometry, stages

# The first tries share half of the bound. They are all that a file of one picture usually needs.
EARLY_TRIES = 8
# The later ones share the other half. More reach further into a crowded page, and each gets less.
LATE_TRIES = 256
# Differing blocks beyond a panel's edge, from which the picture is taken to end there.
_FEWEST_BEYOND = 3
# The share of the longer side by which the corners of two frames may differ for them to be one.
_SAME_FRAME = 0.04
# A score of this size holds even against the owner, so the fine band is not read. Larger reads it
# more often, which takes a tenth of a second.
_PLAIN_SCORE = 18.0


@dataclass(frozen=True, eq=False)
class Match:
    """An original that is lined up with a suspect, and the copies that are `named` there.

    `alignment` ends where the picture's panel does, and `whole` goes on over its neighbours. If the
    two have the same frame, the original `fills` the suspect, and whatever differs covers it.
    `suspect` is the plane as it was given. Of one that `is_cut_out`, only a patch was lined up.
    """

    original: Original
    alignment: Alignment
    whole: Alignment
    fills: bool
    suspect: Array
    named: tuple[Named, ...] = ()
    negative: bool = False
    is_cut_out: bool = False


class Tries:
    """All the tries on one suspect. `panels` gives those of the suspect's layout, if it has one."""

    def __init__(
        self, shelf: Shelf, p_false_alarm: float, panels: Callable[[], Sequence[Box]] = tuple
    ) -> None:
        self._shelf, self._p_false_alarm, self._panels = shelf, p_false_alarm, panels
        self._made = 0

    @property
    def are_spent(self) -> bool:
        return self._made == EARLY_TRIES + LATE_TRIES

    def attempt(
        self, original: Original, suspect: Array, matrix: Array, *, negative: bool = False
    ) -> Match | None:
        """`matrix` takes the original's plane to about its place on the `suspect` plane."""
        if self.are_spent:
            return None
        match = lined_up(original, 255 - suspect if negative else suspect, matrix, self._panels)
        if match is None:
            return None
        named = self._named(match, Start(original.number, tuple(matrix.ravel().tolist()), negative))
        is_found = named or (match.alignment.agreement.shares_detail and not match.is_cut_out)
        return replace(match, named=named, negative=negative) if is_found else None

    def _named(self, match: Match, start: Start) -> tuple[Named, ...]:
        self._made += 1
        sharing = 2 * (EARLY_TRIES if self._made <= EARLY_TRIES else LATE_TRIES)
        ask, keys, number = self._shelf.ask, self._shelf.keys, match.original.number
        copies = {each.id: each for each in ask(queries.copies_of, number) if each.key in keys}
        tested = [each for each in ask(ties.fingerprints_on, number) if each.copy in copies]
        budget, named = Budget(self._p_false_alarm, tries=sharing * len(tested)), []
        for sha256, group in groupby(sorted(tested, key=_packing_of), _packing_of):
            if (own := self._beside_packing(match, start, sha256)) is None:
                continue
            alike = list(group)
            signs = (each.signs(keys[copies[each.copy].key]) for each in alike)
            named += [
                Named(
                    copy=copies[each.copy],
                    p_false_alarm=chance,
                    score=score,
                    _start=replace(start, tie=each.tie),
                )
                for each, score in zip(alike, scores(own, signs), strict=True)
                if (chance := budget.cost_of(fingerprint.probability(score))) <= self._p_false_alarm
            ]
        return tuple(named)

    def _beside_packing(self, match: Match, start: Start, sha256: str) -> Match | None:
        """A copy is scored beside the very file that it is tied to, as a verifier will score it."""
        if (packed := self._shelf.ask(ties.packing, sha256)) is None:
            return match
        original = replace(match.original, plane=reduction.decoded(packed).astype(np.float32))
        return lined_up(original, match.suspect, np.reshape(start.matrix, (3, 3)), self._panels)


def _packing_of(each: ties.Fingerprint) -> str:
    return each.tie.sha256 if each.tie else ""


def lined_up(
    original: Original, suspect: Array, matrix: Array, panels: Callable[[], Sequence[Box]]
) -> Match | None:
    """None if the suspect cannot show the original there. No copy is tested yet."""
    plane = original.plane
    # A verifier begins here too, and must leave an owner only so many maps to choose from.
    matrix = alignment.on_grid(matrix, geometry.size_of(plane))
    if not alignment.is_sound(matrix, geometry.size_of(plane)):
        return None
    whole = alignment.aligned(plane, suspect, matrix)
    corners = geometry.mapped(whole.matrix, Box.around(plane).corners)
    apart = np.abs(corners[:, None] - Box.around(suspect).corners).max(axis=2).min(axis=1)
    fills = bool(apart.max() < _SAME_FRAME * max(suspect.shape))
    own = whole if fills else _within_its_panel(whole, panels)
    island = None if own.agreement.may_share_detail else own.agreement.island()
    if island is not None:
        own = own.within(agreement.in_cells(island, plane))
    stages.show(f"original {original.number}", plane)
    stages.show(f"lined up with original {original.number}", own.suspect * own.seen)
    may_show = own.agreement.may_share_detail and own.agreement.seen.any()
    return (
        Match(original, own, whole, fills, suspect, is_cut_out=island is not None)
        if may_show
        else None
    )


def scores(match: Match, copies: Iterable[fingerprint.Signs]) -> list[float]:
    plane, own, signs = match.original.plane, match.alignment, list(copies)
    cell = match.original.size[0] / plane.shape[1]
    evidence = fingerprint.evidence_in(plane, own.suspect, own.seen)
    found = fingerprint.responses(evidence, plane, cell, signs)
    size = fingerprint.fine_size(match.original.size, geometry.size_of(plane))
    banded = [number for number, each in enumerate(signs) if each.format > 1]
    is_wanted = banded and max(each.whole for each in found) < _PLAIN_SCORE
    if size and is_wanted and (suspect := alignment.finely(own, match.suspect, size)) is not None:
        fine = fingerprint.fine_responses(plane, suspect, own.seen, (signs[n] for n in banded))
        for number, response in zip(banded, fine, strict=True):
            found[number] = replace(found[number], fine=response)
    return [each.score for each in found]


def _within_its_panel(whole: Alignment, panels: Callable[[], Sequence[Box]]) -> Alignment:
    """The rest of a cropped picture's original falls on its neighbours, and is left out."""
    agrees, covered = whole.agreement.agrees, whole.agreement.covered
    if covered.sum() < _FEWEST_BEYOND:
        return whole
    middles, plain = agreement.in_blocks(whole.places, whole.seen), whole.agreement.seen & ~covered
    worth = [(agrees + 0.01 * plain)[box.holds(middles)].sum() for box in panels()]
    if not any(worth):
        return whole
    inside = panels()[int(np.argmax(worth))].holds(whole.places)
    shares = agreement.in_blocks(inside, whole.seen)
    is_edge = covered[shares < 0.9].sum() >= _FEWEST_BEYOND + 5 * agrees[shares < 0.1].sum()
    return whole.within(inside) if is_edge else whole
