"""A try is one original, lined up with a suspect in one way, on which its copies are tested.

This is the only place where a copy is named, and so the only one that spends the false-alarm bound.
A fingerprint's score leaves it only if the copy is named. docs/library.md has the argument.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from wmcore.base import Array
from wmcore.library.matching import agreement, alignment
from wmcore.library.matching.alignment import Alignment
from wmcore.library.matching.panels import Box
from wmcore.library.records import Named
from wmcore.library.store import queries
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


@dataclass(frozen=True, eq=False)
class Match:
    """A try that found the original's detail or a copy's fingerprint.

    `alignment` ends where the picture's panel does, and `whole` goes on over its neighbours. If the
    two have the same frame, the original `fills` the suspect, and whatever differs covers it.
    """

    original: Original
    alignment: Alignment
    whole: Alignment
    fills: bool
    named: tuple[Named, ...]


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

    def attempt(self, original: Original, suspect: Array, matrix: Array) -> Match | None:
        """`matrix` takes the original's plane to about its place on the `suspect` plane."""
        plane = original.plane
        if self.are_spent or not alignment.is_sound(matrix, geometry.size_of(plane)):
            return None
        whole = alignment.aligned(plane, suspect, matrix)
        corners = geometry.mapped(whole.matrix, Box.around(plane).corners)
        apart = np.abs(corners[:, None] - Box.around(suspect).corners).max(axis=2).min(axis=1)
        fills = bool(apart.max() < _SAME_FRAME * max(suspect.shape))
        lined_up = whole if fills else self._within_its_panel(whole)
        stages.show(f"original {original.number}", plane)
        stages.show(f"lined up with original {original.number}", lined_up.suspect * lined_up.seen)
        if not lined_up.agreement.may_share_detail or not lined_up.agreement.seen.any():
            return None
        named = self._named(original, lined_up)
        is_found = named or lined_up.agreement.shares_detail
        return Match(original, lined_up, whole, fills, named) if is_found else None

    def _named(self, original: Original, lined_up: Alignment) -> tuple[Named, ...]:
        self._made += 1
        sharing = 2 * (EARLY_TRIES if self._made <= EARLY_TRIES else LATE_TRIES)
        keys = self._shelf.keys
        copies = [c for c in self._shelf.ask(queries.copies_of, original.number) if c.key in keys]
        cell = original.size[0] / original.plane.shape[1]
        evidence = fingerprint.evidence_in(original.plane, lined_up.suspect, lined_up.seen, cell)
        scores = fingerprint.responses(evidence, ((keys[copy.key], copy.id) for copy in copies))
        budget = Budget(self._p_false_alarm, tries=sharing * len(copies))
        return tuple(
            Named(copy=copy, p_false_alarm=chance, score=score)
            for copy, score in zip(copies, scores.tolist(), strict=True)
            if (chance := budget.cost_of(fingerprint.probability(score))) <= self._p_false_alarm
        )

    def _within_its_panel(self, lined_up: Alignment) -> Alignment:
        """The rest of a cropped picture's original falls on its neighbours, and is left out."""
        agrees, differs = lined_up.agreement.agrees, lined_up.agreement.covered
        if differs.sum() < _FEWEST_BEYOND:
            return lined_up
        middles = agreement.in_blocks(lined_up.places, lined_up.seen)
        plain = lined_up.agreement.seen & ~differs
        worth = [(agrees + 0.01 * plain)[box.holds(middles)].sum() for box in self._panels()]
        if not any(worth):
            return lined_up
        inside = self._panels()[int(np.argmax(worth))].holds(lined_up.places)
        shares = agreement.in_blocks(inside, lined_up.seen)
        is_edge = differs[shares < 0.9].sum() >= _FEWEST_BEYOND + 5 * agrees[shares < 0.1].sum()
        return lined_up.within(inside) if is_edge else lined_up
