"""Copies of copies. A copy that comes back and is handed on keeps its fingerprint.

A picture's ancestors are the copies whose fingerprints its reduced original holds. They are looked
for when it is recorded. Where that was not done, as in a library of version 1 or after a merge,
they are looked for when a trace needs them.
"""

from collections.abc import Iterable, Iterator
from functools import cache

import numpy as np

from wmcore.base import Array
from wmcore.library.matching import alignment, index
from wmcore.library.matching.keypoints import Keypoints
from wmcore.library.records import Copy, PassedOn
from wmcore.library.store import descent, queries
from wmcore.library.tracing.shelf import Original, Shelf
from wmcore.library.tracing.tries import Tries
from wmcore.pictures import geometry

# The chance of taking a picture for a copy's descendant when it is none.
P_FALSE_ALARM = 1e-9
# Votes that make a picture a possible relative. Larger misses small crops; smaller costs every
# hand-out a look at strangers.
_FEWEST_VOTES = 3.0
# Possible relatives that a hand-out looks at. Larger slows the frames of a burst.
_LOOKS_AT_HAND_OUT = 4
# The same for a trace, where time matters less than a wrong name.
_LOOKS_AT_TRACE = 24


class Lineage:
    def __init__(self, shelf: Shelf) -> None:
        self._shelf = shelf
        self._found: dict[int, set[str]] = {}
        self._relatives = cache(self._relatives_of)
        self._compared: set[tuple[int, int]] = set()

    def glance(self, plane: Array, found: Keypoints, own: int | None) -> tuple[set[str], bool]:
        """The copies that the index leads to in a plane, and whether no hint is left."""
        held: set[str] = set()
        for count, (original, matrix) in enumerate(self._voted_for(plane, found, own)):
            if count == _LOOKS_AT_HAND_OUT:
                return held, False
            held |= self._held_by(plane, original, matrix)
        return held, True

    def with_their_ancestors(self, copies: set[str]) -> set[str]:
        return copies.union(*map(self._recorded_ancestors, copies))

    def ancestors_of(self, picture: int) -> set[str]:
        if not self._shelf.ask(descent.is_examined, picture):
            for relative, matrix in self._relatives(picture):
                self.compare(picture, relative, matrix)
        return self._shelf.ask(descent.ancestors_of, picture) | self._found.get(picture, set())

    def pictures_made_from(self, copy: str, picture: int) -> set[int]:
        """At any remove. `picture` is the one of the copy's pictures that matters."""
        ask, original = self._shelf.ask, self._shelf.original(picture)
        if original and not ask(descent.are_all_examined):
            for relative, matrix in self._relatives(picture):
                if not ask(descent.is_examined, relative.number):
                    self.compare(relative.number, original, np.linalg.inv(matrix))
        found = {number for number, held in self._found.items() if copy in held}
        return ask(descent.pictures_made_from, copy) | found

    def compare(self, picture: int, earlier: Original, matrix: Array) -> None:
        """Note the copies of `earlier` that a picture holds. `matrix` takes that plane to this."""
        pair = (picture, earlier.number)
        if pair not in self._compared and (later := self._shelf.original(picture)):
            self._compared.add(pair)
            held = self._held_by(later.plane, earlier, matrix)
            self._found.setdefault(picture, set()).update(held)

    def parents_among(self, ancestors: Iterable[str]) -> list[Copy]:
        """Those that none of the others was made from, the newest first."""
        ask, ancestors = self._shelf.ask, set(ancestors)
        shown = {number for copy in ancestors for number in ask(queries.pictures_of, copy)}
        older = set[str]().union(*map(self.ancestors_of, shown)) if len(ancestors) > 1 else set()
        copies = filter(None, (ask(queries.copy_with_id, id) for id in ancestors - older))
        return sorted(copies, key=lambda copy: (copy.made, copy.id), reverse=True)

    def passed_on_to(self, copy: str, picture: int) -> tuple[PassedOn, ...]:
        ask = self._shelf.ask
        later = (
            PassedOn(copy=each.id, recipient=each.recipient)
            for number in sorted(self.pictures_made_from(copy, picture))
            for each in ask(queries.copies_of, number)
        )
        known = tuple(dict.fromkeys(later))
        if ask(descent.has_forgotten_descendants, copy):
            return (*known, PassedOn(copy=None, recipient=None))
        return known

    def _recorded_ancestors(self, copy: str) -> set[str]:
        shown = self._shelf.ask(queries.pictures_of, copy)
        return set[str]().union(*(self._shelf.ask(descent.ancestors_of, each) for each in shown))

    def _relatives_of(self, picture: int) -> list[tuple[Original, Array]]:
        if (original := self._shelf.original(picture)) is None:
            return []
        found = original.keypoints.first(index.INDEXED_KEYPOINTS)
        relatives = self._voted_for(original.plane, found, picture)
        return [each for each, _ in zip(relatives, range(_LOOKS_AT_TRACE), strict=False)]

    def _voted_for(
        self, plane: Array, found: Keypoints, own: int | None
    ) -> Iterator[tuple[Original, Array]]:
        """The pictures that may share pixels with a plane, each with a map onto it."""
        poll = self._shelf.poll(plane, found, fresh=True)
        for number, votes in poll.votes().items():
            if votes >= _FEWEST_VOTES and number != own and (other := self._shelf.original(number)):
                matrix = poll.rough_map(number, max(other.plane.shape))
                if matrix is None or not alignment.is_sound(matrix, geometry.size_of(other.plane)):
                    matrix = _stretching(other.plane, plane)
                yield other, matrix

    def _held_by(self, plane: Array, original: Original, matrix: Array) -> set[str]:
        """The original's copies whose fingerprints are in the plane."""
        if not alignment.is_sound(matrix, geometry.size_of(original.plane)):
            return set()
        # Another frame of a burst mostly fails this look, which costs a tenth of a try.
        glance = alignment.agreement_if_flat(original.plane, plane, matrix)
        if glance.differs.sum() > glance.agrees.sum() and not glance.shares_detail:
            return set()
        match = Tries(self._shelf, P_FALSE_ALARM).attempt(original, plane, matrix)
        return {each.copy.id for each in match.named} if match else set()


def _stretching(plane: Array, onto: Array) -> Array:
    return geometry.resizing(geometry.size_of(plane), geometry.size_of(onto))
