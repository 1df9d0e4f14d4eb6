"""Make the tries, cheapest and likeliest first, and decode those that look promising.

The pilots judge a try only if they had no part in what it measured. They may spare us tries, since
the bound counts those too. Where they steer, in `tracking`, the message alone is the evidence.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import islice

import numpy as np

from wmcore.base import Array, checkpoint
from wmcore.marks.keys import Key
from wmcore.marks.robust.format import code, keyed
from wmcore.marks.robust.format.frame import FRAME_BITS, Frame, unpack
from wmcore.marks.robust.read import beliefs, bound, outlined, pilots, tracking
from wmcore.marks.robust.read.mesh import Mesh
from wmcore.marks.robust.sync import search, tiles
from wmcore.marks.robust.sync.guess import Guess
from wmcore.marks.robust.sync.residual import FLOORS
from wmcore.marks.robust.sync.straightening import Framed
from wmcore.marks.robust.sync.views import Views
from wmcore.pictures import geometry, stages

# The budget of tries. The bound pays for all of them, made or not, so larger values find more marks
# but weaken the evidence of each.

# Guesses from the search without perspective.
_MOST_NEAR_GUESSES = 14
# Those of them that get a glance.
_MOST_GLANCES = 8
# Guesses from the rest of the search.
_MOST_FAR_GUESSES = 40
# Guesses that are followed through a warp. Each takes a few tenths of a second.
_MOST_TRACKINGS = 7
# Tries that get the decoder's long list, which takes a twentieth of a second. Of the tracks only
# one gets it, since each of their words weakens the evidence.
_MOST_THOROUGH_TRIES = 6
_IN_PLACE_TRIES = search.MOST_WHOLE_GUESSES * len(FLOORS)
_SEARCHED_TRIES = (_MOST_NEAR_GUESSES + _MOST_FAR_GUESSES) * pilots.POSES * len(FLOORS)

# Thresholds in standard deviations, set with `benchmarks/robust_survival.py`. They only spare work:
# larger values are quicker on unmarked pictures and lose faint marks, and none affects the bound.

# The pilots' response in place from which the other noise floors are tried.
_PROMISING_IN_PLACE = 3.5
# The same for a searched guess, where the best of many poses reaches about 4.5 by chance.
_PROMISING_SEARCHED = 5.4
# The response of a neighbourhood of tiles from which it is tracked.
_TRACKABLE = 5.15
# The whole picture's response counts this much more for that, since chance has fewer tries there.
_WHOLE_BONUS = 0.2
# Tracking starts from the whole picture's pose unless a neighbourhood's responds this much more.
_LOCAL_LEAD = 0.4
# The response from which the decoder is run.
_DECODABLE = 5.5
# A track's excess from which it is decoded.
_DECODABLE_EXCESS = 7.0
# The responses at which the long list may help: neither hopeless nor plain.
_THOROUGH_RESPONSES = (6.5, 10.0)
# The excess from which a track gets it.
_THOROUGH_EXCESS = 9.5
# The excess from which a track that does not decode may hold two messages, and is split.
_CONFLICTING_EXCESS = 14.0

# The logarithm of the odds from which a fit within four edges is tracked. Chance reaches about 6.
_TRACKABLE_ODDS = 6.5
# Tiles that are outlined in the picture of a stage.
_DRAWN_TILES = 400


@dataclass(frozen=True)
class TryResult:
    """What one try found: how strong the evidence is, and the `frame` if one passed its tag.

    `guess` puts the pattern's own origin and axes on the picture, and `mesh` bends it if it was
    tracked. `negative` says that the picture's tones are inverted.
    """

    score: float
    guess: Guess
    negative: bool
    frame: Frame | None = None
    mesh: Mesh | None = None


class Reader:
    """One key's search of one picture, with its budget of tries."""

    def __init__(self, views: Views, key: Key) -> None:
        self._views, self._key = views, key
        self._lattice, self._pilots = keyed.lattice(key), keyed.pilot_values(key)
        self._trackings = self._tracked_readings = self._tracked_words = 0
        self._thorough_tracks = self._thorough_tries = 0
        self._folded: dict[tuple[object, ...], Array] = {}

    def tries(self, *, quick: bool) -> Iterator[TryResult]:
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
        if not self._views.is_large and self._views.unclaimed is None:
            for quarters in beliefs.OF_QUARTERS:
                yield from self._tracked(unwarped, negative=False, warped=True, quarters=quarters)
        yield from self._outlined(lattices.framed)
        for guess in islice(lattices.far(), _MOST_FAR_GUESSES):
            yield from self._searched(guess)

    def glances(self) -> Iterator[TryResult]:
        """Make only the cheap tries, which suffice for a mark that is plain and lies flat."""
        yield from self._in_place(quick=True)
        for guess in islice(search.Search(self._views, self._lattice).near(), _MOST_GLANCES):
            checkpoint()
            match = pilots.match_anywhere(tiles.fold(self._cut(guess, None)), self._pilots)
            yield self._judged(guess, match, _SEARCHED_TRIES)

    def _in_place(self, quick: bool) -> Iterator[TryResult]:
        guesses = search.whole(self._views.picture.size, self._lattice, quick)
        for index, (guess, coarse) in enumerate(guesses):
            for floor in FLOORS:
                values = self._folded_in_place(guess, floor)
                if coarse:
                    values = values + keyed.as_main_layer(
                        self._key, self._folded_in_place(coarse, floor)
                    )
                match = pilots.match_in_place(values, self._pilots)
                is_first = index == 0 and floor == FLOORS[0]
                yield self._judged(guess, match, 1 if is_first else _IN_PLACE_TRIES)
                if match.response < _PROMISING_IN_PLACE:
                    break

    def _folded_in_place(self, guess: Guess, floor: float) -> Array:
        """Fold the tiles of a guess.

        Each is measured once. Half a turn only gives every sinusoid the opposite phase.
        """
        sides = guess.placement[:2, :2]
        own, opposite = ((guess.size, floor, *each.ravel()) for each in (sides, -sides))
        if opposite in self._folded:
            return self._folded[opposite].conj()
        if own not in self._folded:
            self._folded[own] = tiles.fold(self._cut(guess, floor))
        return self._folded[own]

    def _searched(self, guess: Guess) -> Iterator[TryResult]:
        checkpoint()
        cut = self._cut(guess, None)
        whole = pilots.match_anywhere(tiles.fold(cut), self._pilots)
        yield self._judged(guess, whole, _SEARCHED_TRIES)
        for floor in FLOORS[1:] if whole.response >= _PROMISING_SEARCHED else ():
            match = pilots.match_anywhere(tiles.fold(self._cut(guess, floor)), self._pilots)
            yield self._judged(guess, match, _SEARCHED_TRIES)
        local = pilots.match_anywhere(pilots.best_neighbourhood(cut, self._pilots), self._pilots)
        start = whole if whole.response + _LOCAL_LEAD > local.response else local
        if max(whole.response + _WHOLE_BONUS, local.response) >= _TRACKABLE:
            yield from self._tracked(_posed(guess, start), negative=start.negative, warped=False)

    def _outlined(self, candidates: list[Framed]) -> Iterator[TryResult]:
        fits = [outlined.fitted(each, self._lattice, self._pilots) for each in candidates]
        best = max(fits, key=lambda fit: fit.odds, default=None)
        if best and best.odds >= _TRACKABLE_ODDS:
            for warped in (False, True):
                yield from self._tracked(best.guess, negative=False, warped=warped)

    def _tracked(
        self,
        guess: Guess,
        *,
        negative: bool,
        warped: bool,
        quarters: beliefs.Expectation | None = None,
    ) -> Iterator[TryResult]:
        if self._trackings >= _MOST_TRACKINGS:
            return
        sign, tracks = -1 if negative else 1, []
        for track in tracking.track(
            self._views, guess, sign * self._pilots, warped=warped, quarters=quarters
        ):
            tracks.append(track)
            yield from self._read(track, negative, words=1)
        if not tracks:
            return
        self._trackings += 1
        yield from self._read(tracks[-1], negative, words=code.MOST_WORDS)
        for half in tracks[-1].halves() if tracks[-1].excess >= _CONFLICTING_EXCESS else ():
            yield from self._read(half, negative, words=1)
        # The later tracks of a faint mark follow more noise than the first.
        if self._thorough_tracks == 0 and tracks[0].excess >= _THOROUGH_EXCESS:
            self._thorough_tracks += 1
            yield from self._read(tracks[0], negative, words=code.MOST_WORDS, thorough=True)

    def _read(
        self, track: tracking.Track, negative: bool, words: int, *, thorough: bool = False
    ) -> Iterator[TryResult]:
        if track.excess < _DECODABLE_EXCESS:
            return
        self._tracked_readings += 1
        if self._tracked_readings > bound.MOST_TRACKED_READINGS:
            return
        values = tiles.added(track.weighted) * (-1 if negative else 1)
        ratios = keyed.code_bit_signs(self._key, values)
        for word in islice(code.decode(ratios, FRAME_BITS, thorough=thorough), words):
            self._tracked_words += 1
            if frame := unpack(word, self._key):
                by_codeword = bound.of_codeword(ratios * (1.0 - 2.0 * code.encode(word)))
                score = max(bound.of_tag(self._tracked_words), by_codeword)
                yield TryResult(score, track.mesh.guess, negative, frame, track.mesh)

    def _judged(self, guess: Guess, match: pilots.Match, tries: int) -> TryResult:
        frame = self._decoded(match) if match.response >= _DECODABLE else None
        score = bound.of_pilots(match.response, tries, tagged=frame is not None)
        if stages.are_wanted():
            name = f"try, pilots respond by {match.response:.1f}" + (", read" if frame else "")
            stages.show(name, self._views.plane(guess.size), outlines=_tile_outlines(guess))
        return TryResult(score, _posed(guess, match), match.negative, frame)

    def _decoded(self, match: pilots.Match) -> Frame | None:
        ratios = keyed.code_bit_signs(self._key, match.values)
        is_faint = _THOROUGH_RESPONSES[0] <= match.response <= _THOROUGH_RESPONSES[1]
        thorough = is_faint and self._thorough_tries < _MOST_THOROUGH_TRIES
        self._thorough_tries += thorough
        words = code.decode(ratios, FRAME_BITS, thorough=thorough)
        return next(filter(None, (unpack(word, self._key) for word in words)), None)

    def _cut(self, guess: Guess, floor: float | None) -> tiles.Tiles:
        return tiles.cut(self._views.residual(guess.size, floor), guess.placement)


def _tile_outlines(guess: Guess) -> Array:
    origins = tiles.origins_on(guess.size, guess.placement, _DRAWN_TILES)
    corners = origins[:, None] + np.array([(0, 0), (1, 0), (1, 1), (0, 1)])
    return geometry.mapped(guess.placement, corners)


def _posed(guess: Guess, match: pilots.Match) -> Guess:
    return replace(guess, placement=guess.placement @ match.pose)
