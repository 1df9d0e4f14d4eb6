"""The error-correcting code: a polar code, read by successive cancellation with a list."""

from collections.abc import Iterator
from functools import cache

import numpy as np

from wmcore.base import Array

# The codeword's length: two bits for each sinusoid that is not a pilot.
CODE_BITS = 512
# Paths that the decoder keeps. Larger reads slightly weaker marks, but is slower, and gives a wrong
# word more chances to pass its tag. It is no part of the format.
_LIST_SIZE = 32
# The same as a last resort.
_LONG_LIST_SIZE = 320
# The longer list, and the quick guess before it.
MOST_WORDS = _LONG_LIST_SIZE + 1


def encode(bits: Array) -> Array:
    """The codeword that holds `bits` in its most reliable inputs and zeros in the others."""
    inputs = np.zeros(CODE_BITS, np.uint8)
    inputs[_free_inputs(len(bits))] = bits
    return _transform(inputs)


def decode(ratios: Array, count: int, *, thorough: bool = False) -> Iterator[Array]:
    """Likely words of `count` bits, given each code bit's ln(P(0) / P(1)).

    The first is a quick guess that is right unless the noise is heavy; the list costs more.
    """
    free = _free_inputs(count)
    yield _transform(_guess(ratios, free).astype(np.uint8))[free]
    size, costs = _LONG_LIST_SIZE if thorough else _LIST_SIZE, np.zeros(1, np.float32)
    codewords, _, costs = _descend(ratios[None].astype(np.float32), free, costs, size)
    yield from _transform(codewords[np.argsort(costs)].astype(np.uint8))[:, free]


@cache
def _free_inputs(count: int) -> Array:
    """Which inputs carry data: those of highest polarisation weight, Σ bit_j · 2^(j/4)."""
    places = np.arange(CODE_BITS.bit_length() - 1)
    weights = ((np.arange(CODE_BITS)[:, None] >> places) & 1) @ 2 ** (places / 4)
    return weights >= np.sort(weights)[-count]


def _transform(bits: Array) -> Array:
    """Arıkan's butterfly along the last axis. It is its own inverse."""
    bits = bits.copy()
    for stage in range(CODE_BITS.bit_length() - 1):
        pairs = bits.reshape(-1, 2, 1 << stage)
        pairs[:, 0] ^= pairs[:, 1]
    return bits


def _guess(ratios: Array, free: Array) -> Array:
    """One sub-code's bits by successive cancellation, with no list."""
    if free.all() or not free.any():
        return (ratios < 0) & free
    half = len(free) // 2
    first, second = ratios[:half], ratios[half:]
    left = _guess((np.abs(first + second) - np.abs(first - second)) / 2, free[:half])
    right = _guess(second + np.where(left, -first, first), free[half:])
    return np.concatenate([left ^ right, right])


def _descend(ratios: Array, free: Array, costs: Array, size: int) -> tuple[Array, Array, Array]:
    """Extend each path over one sub-code: the survivors' code bits, parent paths and costs."""
    if not free[:-1].any():
        return _repetition(ratios, bool(free[-1]), costs, size)
    half = len(free) // 2
    first, second = ratios[:, :half], ratios[:, half:]
    left, parents, costs = _descend(_ratio_of_xor(first, second), free[:half], costs, size)
    first, second = first[parents], second[parents]
    right, kept, costs = _descend(second + np.where(left, -first, first), free[half:], costs, size)
    return np.concatenate([left[kept] ^ right, right], axis=1), parents[kept], costs


def _repetition(
    ratios: Array, may_be_ones: bool, costs: Array, size: int
) -> tuple[Array, Array, Array]:
    """A sub-code whose only words are all zeros and, if `may_be_ones`, all ones."""
    paths, length = ratios.shape
    costs = costs + (np.maximum(-ratios, 0) + _softening(ratios)).sum(axis=1)
    if not may_be_ones:
        return np.zeros(ratios.shape, bool), np.arange(paths), costs
    costs = np.concatenate([costs, costs + ratios.sum(axis=1)])
    best = costs.argsort()[:size]
    return (best >= paths)[:, None].repeat(length, axis=1), best % paths, costs[best]


def _ratio_of_xor(a: Array, b: Array) -> Array:
    total, difference = a + b, a - b
    return (np.abs(total) - np.abs(difference)) / 2 + _softening(total) - _softening(difference)


def _softening(ratios: Array) -> Array:
    return np.log1p(np.exp(-np.minimum(np.abs(ratios), 30)))
