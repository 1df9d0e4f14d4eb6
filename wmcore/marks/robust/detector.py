"""Look for the mark, read its message, and bound the chance that the evidence is luck.

Every try compares measured lines with the pilots' signs, which nothing before it has used. So one
try reaches a response z with probability at most 2·exp(−z²/2) on any picture, and the bound is
that times the number of tries that the detector would ever make. A message that passes its tag
multiplies the bound by the chance of that, since the tag's stream is independent too.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import islice

import numpy as np

from wmcore.base import Array, SettingsError
from wmcore.marks.detection import Detection
from wmcore.marks.keys import Key
from wmcore.marks.robust import code, layout, message, pattern, pilots, search, tiles, wording
from wmcore.marks.robust.message import Frame
from wmcore.marks.robust.residual import FLOORS
from wmcore.marks.robust.search import Guess, Views
from wmcore.pictures import Picture

_MOST_GUESSES = 40
# The bound is shared equally among three kinds of try, each with and without a passed tag.
_SHARES = 6
_IN_PLACE_TRIES = search.MOST_WHOLE_GUESSES * len(FLOORS)
_SEARCHED_TRIES = _MOST_GUESSES * pilots.POSES * len(FLOORS)
_TAG_LUCK = code.MOST_WORDS / 2**message.TAG_BITS

# Responses below these are not worth a second look, or the decoder's time.
_PROMISING_IN_PLACE = 3.5
_PROMISING_SEARCHED = 5.4
_DECODABLE = 5.5


@dataclass(frozen=True)
class _Evidence:
    guess: Guess
    match: pilots.Match
    tries: int
    frame: Frame | None = None

    @property
    def score(self) -> float:
        """The response that would be as unlikely on a single try."""
        chances = self.tries * (_TAG_LUCK if self.frame else 1)
        return math.sqrt(max(self.match.response**2 - 2 * math.log(chances), 0))


def detect(
    picture: Picture, key: Key, *, p_false_alarm: float = 1e-6, quick: bool = False
) -> Detection:
    """Look for `key`'s mark. `quick` tries only a picture that is whole, though perhaps resized."""
    if not 0 < p_false_alarm < 1:
        raise SettingsError("The false-alarm probability must lie between 0 and 1.")
    threshold = math.sqrt(2 * (math.log(2 * _SHARES) - math.log(p_false_alarm)))
    seen = []
    for evidence in _gather(Views(picture), key, quick):
        if evidence.match.response >= _DECODABLE:
            evidence = replace(evidence, frame=_decoded(evidence.match.values, key))
        seen.append(evidence)
        if evidence.frame and evidence.score > threshold:
            break
    best = max(seen, key=lambda one: (bool(one.frame) and one.score > threshold, one.score))
    nothing = Detection(
        scheme="robust",
        verdict="nothing",
        p_false_alarm=min(2 * _SHARES * math.exp(-(best.score**2) / 2), 1),
        score=best.score,
        threshold=threshold,
    )
    if best.score <= threshold:
        return nothing
    found = replace(nothing, verdict="damaged", undone=_undone(best, key, picture))
    if best.frame is None:
        return found
    payload = best.frame.payload
    return replace(found, verdict="read", message=payload.message, id=payload.id)


def wrong_key_scores(picture: Picture, key: Key, count: int, rng: np.random.Generator) -> Array:
    """The scores of `count` wrong keys that share `key`'s lattice, on the detector's first try.

    Later tries pay for their number, so they seldom raise a wrong key's score.
    """
    guess = search.in_place(picture.size, pattern.lattice(key), layout.layer_cells(picture.size)[0])
    values = _measured(Views(picture), guess, FLOORS[0])
    wrong = pattern.values_of(rng.integers(0, 2, (count, 2 * pattern.PILOT_COUNT)))
    return np.abs(pilots.response(values, wrong))


def _gather(views: Views, key: Key, quick: bool) -> Iterator[_Evidence]:
    lattice, expected = pattern.lattice(key), pattern.pilot_values(key)
    for index, (guess, coarse) in enumerate(search.whole(views.picture.size, lattice, quick)):
        for floor in FLOORS:
            values = _measured(views, guess, floor)
            if coarse:
                values += pattern.as_main_layer(key, _measured(views, coarse, floor))
            match = pilots.match_in_place(values, expected)
            is_first = index == 0 and floor == FLOORS[0]
            yield _Evidence(guess, match, 1 if is_first else _IN_PLACE_TRIES)
            if match.response < _PROMISING_IN_PLACE:
                break
    if quick:
        return
    for guess in islice(search.anywhere(views, lattice), _MOST_GUESSES):
        for floor in FLOORS:
            match = pilots.match_anywhere(_measured(views, guess, floor), expected)
            yield _Evidence(guess, match, _SEARCHED_TRIES)
            if match.response < _PROMISING_SEARCHED:
                break


def _measured(views: Views, guess: Guess, floor: float) -> Array:
    return tiles.fold(tiles.cut(views.residual(guess.size, floor), guess.placement))


def _decoded(values: Array, key: Key) -> Frame | None:
    words = code.decode(pattern.code_bit_signs(key, values), message.FRAME_BITS)
    return next(filter(None, (message.unpack(word, key) for word in words)), None)


def _undone(evidence: _Evidence, key: Key, picture: Picture) -> str:
    guess, match, size = evidence.guess, evidence.match, picture.size
    placement = layout.resizing(guess.size, size) @ guess.placement @ match.pose
    cell = (
        layout.drawn_cell(evidence.frame) / picture.metadata.origin.reduction
        if evidence.frame
        else None
    )
    words = wording.undone(placement, pattern.lattice(key), cell, size)
    return ", ".join(words + ["made negative"] * match.negative)
