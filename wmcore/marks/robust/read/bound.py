"""How unlikely each kind of evidence is for a random key. docs/internals/proofs.md has the proof.

Evidence is given as a score: the size that a standard normal response would need on a single try
to be as unlikely, by Hoeffding's bound 2·exp(−score²/2).
"""

import math

import numpy as np

from wmcore.base import Array
from wmcore.marks.robust.format import code
from wmcore.marks.robust.format.frame import FRAME_BITS, TAG_BITS

# Kinds of evidence, among which the bound is shared equally: three kinds of try that the pilots
# judge, each with and without a passed tag, and two ways to judge a tracked reading.
_SHARES = 8
# Decodings after tracking, in one search. The bound pays for all of them, made or not.
MOST_TRACKED_READINGS = 64
# The chance that one of a decoder's words passes its tag by luck.
_TAG_LUCK = code.MOST_WORDS / 2**TAG_BITS
# Chernoff's bound holds for each of these exponents, and the tightest is taken.
_CHERNOFF_EXPONENTS = np.geomspace(0.1, 30, 60)[:, None]


def threshold(p_false_alarm: float) -> float:
    return math.sqrt(2 * (math.log(2 * _SHARES) - math.log(p_false_alarm)))


def probability(score: float) -> float:
    return min(2 * _SHARES * math.exp(-(score**2) / 2), 1)


def of_pilots(response: float, tries: int, *, tagged: bool) -> float:
    """Return the score for a response that is one of `tries`, none of which the pilots steered."""
    return math.sqrt(max(response**2 - 2 * math.log(tries * (_TAG_LUCK if tagged else 1)), 0))


def of_tag(words: int) -> float:
    """Return the score for a tag that passes when so many words have been tried."""
    return _score(TAG_BITS * math.log(2) - math.log(words))


def of_codeword(agreements: Array) -> float:
    """Return the score for measured code bits times the signs of a codeword whose tag passes.

    The key's flips give each product a random sign. Chernoff's bound on their sum is paid for every
    codeword with a right tag, and for every tracked reading.
    """
    scaled = agreements / (np.sqrt(np.mean(np.square(agreements))) + 1e-30)
    log_cosh = np.logaddexp(_CHERNOFF_EXPONENTS * scaled, -_CHERNOFF_EXPONENTS * scaled) - math.log(
        2
    )
    surprise = float((_CHERNOFF_EXPONENTS * scaled - log_cosh).sum(axis=1).max())
    codewords = (FRAME_BITS - TAG_BITS) * math.log(2)
    return _score(surprise - codewords - math.log(MOST_TRACKED_READINGS))


def _score(surprise: float) -> float:
    """Return the score for an event of probability exp(−surprise) at most."""
    return math.sqrt(max(2 * (surprise + math.log(2)), 0))
