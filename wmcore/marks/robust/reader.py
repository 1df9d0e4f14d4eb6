"""Make the tries, cheapest and likeliest first, and decode those that look promising.

The pilots judge a try only if they had no part in what it measured. They may spare us tries, since
the bound counts those too. Where they steer, in `tracking`, the message alone is the evidence.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import islice

from wmcore.base import Array, checkpoint
from wmcore.marks.keys import Key
from wmcore.marks.robust import code, evidence, message, pattern, pilots, search, tiles, tracking
from wmcore.marks.robust.guess import Guess
from wmcore.marks.robust.mesh import Mesh
from wmcore.marks.robust.message import Frame
from wmcore.marks.robust.residual import FLOORS
from wmcore.marks.robust.views import Views

_MOST_NEAR_GUESSES, _MOST_FAR_GUESSES = 14, 40
_IN_PLACE_TRIES = search.MOST_WHOLE_GUESSES * len(FLOORS)
_SEARCHED_TRIES = (_MOST_NEAR_GUESSES + _MOST_FAR_GUESSES) * pilots.POSES * len(FLOORS)
_MOST_TRACKINGS = 4

# Responses below these are not worth a second look, or the decoder's time.
_PROMISING_IN_PLACE = 3.5
_PROMISING_SEARCHED = 5.4
_TRACKABLE = 5.15
_DECODABLE = 5.5
# Likewise for a track's excess: the quick decoder, the list, and a second message in step.
_GUESSABLE, _LISTABLE, _CONFLICTING = 7.0, 7.0, 14.0


@dataclass(frozen=True)
class Reading:
    """What one try found. `guess` puts the pattern's own origin and axes on the picture."""

    score: float
    guess: Guess
    negative: bool
    frame: Frame | None = None
    mesh: Mesh | None = None


class Reader:
    """One key's search of one picture, with its budget of tries."""

    def __init__(self, views: Views, key: Key) -> None:
        self._views, self._key = views, key
        self._lattice, self._pilots = pattern.lattice(key), pattern.pilot_values(key)
        self._trackings = self._tracked_readings = self._tracked_words = 0

    def readings(self, *, quick: bool) -> Iterator[Reading]:
        yield from self._in_place(quick)
        if quick:
            return
        self._views = self._views.for_camera()
        lattices = search.Search(self._views, self._lattice)
        for guess in islice(lattices.near(), _MOST_NEAR_GUESSES):
            yield from self._searched(guess)
        # A warp leaves the lattice about where it was, even if it hides the repeats.
        unwarped, _ = next(search.whole(self._views.picture.size, self._lattice, quick))
        yield from self._tracked(unwarped, negative=False, warped=True)
        for guess in islice(lattices.far(), _MOST_FAR_GUESSES):
            yield from self._searched(guess)

    def _in_place(self, quick: bool) -> Iterator[Reading]:
        guesses = search.whole(self._views.picture.size, self._lattice, quick)
        for index, (guess, coarse) in enumerate(guesses):
            for floor in FLOORS:
                values = tiles.fold(self._cut(guess, floor))
                if coarse:
                    values += pattern.as_main_layer(self._key, tiles.fold(self._cut(coarse, floor)))
                match = pilots.match_in_place(values, self._pilots)
                is_first = index == 0 and floor == FLOORS[0]
                yield self._judged(guess, match, 1 if is_first else _IN_PLACE_TRIES)
                if match.response < _PROMISING_IN_PLACE:
                    break

    def _searched(self, guess: Guess) -> Iterator[Reading]:
        checkpoint()
        cut = self._cut(guess, None)
        whole = pilots.match_anywhere(tiles.fold(cut), self._pilots)
        yield self._judged(guess, whole, _SEARCHED_TRIES)
        for floor in FLOORS[1:] if whole.response >= _PROMISING_SEARCHED else ():
            match = pilots.match_anywhere(tiles.fold(self._cut(guess, floor)), self._pilots)
            yield self._judged(guess, match, _SEARCHED_TRIES)
        local = pilots.match_anywhere(pilots.best_neighbourhood(cut, self._pilots), self._pilots)
        start = whole if whole.response + 0.4 > local.response else local
        if max(whole.response + 0.2, local.response) >= _TRACKABLE:
            yield from self._tracked(_posed(guess, start), negative=start.negative, warped=False)

    def _tracked(self, guess: Guess, *, negative: bool, warped: bool) -> Iterator[Reading]:
        if self._trackings >= _MOST_TRACKINGS:
            return
        sign, last = -1 if negative else 1, None
        for last in tracking.track(self._views, guess, sign * self._pilots, warped=warped):
            if last.excess >= _GUESSABLE:
                yield from self._read(last, negative, words=1)
        self._trackings += last is not None
        if last and last.excess >= _LISTABLE:
            yield from self._read(last, negative, words=code.MOST_WORDS)
        for half in last.halves() if last and last.excess >= _CONFLICTING else ():
            yield from self._read(half, negative, words=1)

    def _read(self, track: tracking.Track, negative: bool, words: int) -> Iterator[Reading]:
        self._tracked_readings += 1
        if self._tracked_readings > evidence.MOST_TRACKED_READINGS:
            return
        values = tiles.added(track.weighted) * (-1 if negative else 1)
        ratios = pattern.code_bit_signs(self._key, values)
        for word in islice(code.decode(ratios, message.FRAME_BITS), words):
            self._tracked_words += 1
            if frame := message.unpack(word, self._key):
                by_codeword = evidence.of_codeword(ratios * (1.0 - 2.0 * code.encode(word)))
                score = max(evidence.of_tag(self._tracked_words), by_codeword)
                yield Reading(score, track.mesh.guess, negative, frame, track.mesh)

    def _judged(self, guess: Guess, match: pilots.Match, tries: int) -> Reading:
        frame = self._decoded(match.values) if match.response >= _DECODABLE else None
        score = evidence.of_pilots(match.response, tries, tagged=frame is not None)
        return Reading(score, _posed(guess, match), match.negative, frame)

    def _decoded(self, values: Array) -> Frame | None:
        words = code.decode(pattern.code_bit_signs(self._key, values), message.FRAME_BITS)
        return next(filter(None, (message.unpack(word, self._key) for word in words)), None)

    def _cut(self, guess: Guess, floor: float | None) -> tiles.Tiles:
        return tiles.cut(self._views.residual(guess.size, floor), guess.placement)


def _posed(guess: Guess, match: pilots.Match) -> Guess:
    return replace(guess, placement=guess.placement @ match.pose)
