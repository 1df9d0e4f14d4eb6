"""A marker's bits as a detector: the binomial threshold, and whether its assumption holds."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy import special

from wmcore.base import Array, WatermarkError

# The chance that fair bits are called unfair, in one test of one row. A bench makes hundreds.
_SIGNIFICANCE = 1e-5


def sent_and_read(marker: Any, pixels: Array, seed: int) -> tuple[Array, Array]:
    """The bits as ±1, with 0 for one that was not read.

    A one is any value above a half, so that 0 and 1, ±1 and probabilities all do. A decoder that
    gives up must not lose its scores.
    """
    sent = np.ravel(np.asarray(marker.bits(seed), float))
    try:
        found = marker.read(pixels, seed)
    except Exception:
        found = None
    read = np.full(sent.size, np.nan) if found is None else np.ravel(np.asarray(found, float))
    if sent.size != read.size or not sent.size:
        raise WatermarkError(
            f"read must return as many bits as bits does: {sent.size}, not {read.size}."
        )
    sent, signs = (np.where(each > 0.5, 1, -1).astype(np.int8) for each in (sent, read))
    return sent, signs * ~np.isnan(read)


def accuracy(sent: Array, read: Array) -> float:
    """A bit that was not read counts as a guess."""
    return float(np.mean(sent * read) + 1) / 2


def chance(sent: Array, read: Array) -> float:
    """The chance that fair coins get as many of the bits that were read right."""
    return _at_least(int(np.sum(sent == read)), int(np.sum(read != 0)))


def unfairness(by_picture: Sequence[Sequence[tuple[Array, Array]]]) -> str:
    """A clause on how the bits of unmarked pictures differ from fair coins, or nothing.

    A reading that only repeats another of the same picture is no further evidence.
    """
    pairs: list[Array] = []
    readings: list[Array] = []
    for own in by_picture:
        pairs += {(sent.tobytes(), read.tobytes()): sent * read for sent, read in own}.values()
        readings += {read.tobytes(): read for _, read in own}.values()
    pairs = [each for each in pairs if each.any()]
    if not pairs:
        return ""
    if (share := _if_uneven(np.concatenate(pairs))) is not None:
        return f"{share:.0%} of them are right"
    if (share := _if_uneven(np.concatenate(readings))) is not None:
        return f"{share:.0%} of them are ones"
    spread = sum(float(each.sum()) ** 2 / np.count_nonzero(each) for each in pairs)
    if special.chdtrc(len(pairs), spread) < _SIGNIFICANCE:
        return f"the number that are right has {spread / len(pairs):.1f} times a coin's variance"
    return ""


def _if_uneven(signs: Array) -> float | None:
    """The share of +1, if that is too far from a half."""
    count, plus = int(np.sum(signs != 0)), int(np.sum(signs > 0))
    return plus / count if 2 * _at_least(max(plus, count - plus), count) < _SIGNIFICANCE else None


def _at_least(heads: int, tosses: int) -> float:
    return float(special.bdtrc(heads - 1, tosses, 0.5)) if heads else 1.0
