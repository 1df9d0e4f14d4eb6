"""The keyed sequence, and how surprising a statistic is if the key had been another.

Neighbouring coefficients form pairs with w = (ε, −ε), which makes w balanced (2.2). Given the
picture, any statistic is then a constant plus Σ ε·d with known d and independent random signs ε,
whatever law the picture follows. Its tail is bounded, not assumed.
"""

import math
from statistics import NormalDist

import numpy as np

from wmcore.base import Array
from wmcore.marks.keys import Key
from wmcore.schemes import Tuned

# Bentkus and Dzindzalieta (2015): a normalised sum of random signs has at most this many times
# the Gaussian tail, 1 / (4·Q(√2)).
_TAIL_FACTOR = 3.1787
SMALLEST_PROBABILITY = 1e-300


def pair_signs(key: Key, label: str, shape: tuple[int, ...]) -> Array:
    """ε for vectors of this shape, whose last axis is even."""
    bits = key.bits(label, math.prod(shape) // 2).reshape(*shape[:-1], -1)
    return 1 - 2 * bits.astype(np.float32)


def sequence(signs: Array) -> Array:
    """w."""
    return np.stack([signs, -signs], axis=-1).reshape(*signs.shape[:-1], -1)


def pair_weights(tuned: Tuned, received: Array, mask: Array | None) -> Array:
    """d: how much each pair adds to the sum of the terms if its ε is +1."""
    swing = tuned.swing(received, mask=mask)
    weights = swing[..., 0::2] - swing[..., 1::2]
    return weights if np.isfinite(weights).all() else np.nan_to_num(weights, posinf=0, neginf=0)


def spread(weights: Array) -> Array:
    """The standard deviation of Σ ε·d, kept above zero."""
    return np.maximum(np.sqrt(np.square(weights, dtype=np.float64).sum(axis=-1)), 1e-30)


def signed_sum(signs: Array, weights: Array) -> Array:
    return (signs * weights).sum(axis=-1, dtype=np.float64)


def tail_bound(score: float, sides: int) -> float:
    """At most this share of keys reach `score` standard deviations, on one side or on either."""
    bound = sides * _TAIL_FACTOR * math.erfc(score / math.sqrt(2)) / 2
    return min(max(bound, SMALLEST_PROBABILITY), 1.0)


def score_needed(probability: float, sides: int) -> float:
    """The inverse of `tail_bound`."""
    return -NormalDist().inv_cdf(probability / (sides * _TAIL_FACTOR))
