"""Each tile's shift, when no tile alone can tell and neighbours are known to be shifted alike.

Belief propagation on the grid of tiles, where a shift is one of side × side places on a torus.
"""

import math
from dataclasses import dataclass
from functools import cache

import numpy as np

from wmcore.base import Array

# Set with `benchmarks/robust_survival.py warps`.


@dataclass(frozen=True)
class Expectation:
    # Tiles by which neighbours' shifts differ, each as likely as the others. Larger follows sharper
    # bends, and lets neighbours help each other less.
    spreads: tuple[float, ...]
    # Standard deviations by which a marked place responds. Larger trusts its own peak more.
    response: float
    # Tiles. Each place leans towards no shift, as a Gaussian of this width does. Larger follows
    # wider warps, and lets noise choose among more shifts.
    reach: float
    # The odds that a place holds no mark. Larger lets it follow its neighbours sooner.
    unmarked: float
    # Sweeps down and across the grid. Larger carries evidence round more corners, and is slower.
    passes: int


OF_TILES = Expectation(spreads=(0.02, 0.06), response=2.0, reach=math.inf, unmarked=0.25, passes=2)
# For quarters of tiles. The first suits an even mark, and the second one that is lost in places.
OF_QUARTERS = (
    Expectation(spreads=(0.04,), response=1.05, reach=0.25, unmarked=0.01, passes=4),
    Expectation(spreads=(0.035,), response=1.6, reach=math.inf, unmarked=0.25, passes=2),
)
# No response counts for more. Larger lets one tile outvote all its neighbours.
_HIGHEST_RESPONSE = 6.0
# Places around the likeliest shift that count as about right. Larger calls more tiles sure.
_PEAK_RADIUS = 2


def likeliest_shifts(responses: Array, expected: Expectation) -> tuple[Array, Array]:
    """From responses (rows, columns, side, side) in standard deviations: each tile's shift (x, y)
    between −½ and ½, and the probability that it is about right."""
    side = responses.shape[-1]
    responses = np.minimum(responses, np.float32(_HIGHEST_RESPONSE))
    own = np.exp(expected.response * (responses - expected.response / 2)) + np.float32(
        expected.unmarked
    )
    leaning = np.exp(-np.square(np.fft.fftfreq(side) / expected.reach) / 2).astype(np.float32)
    own *= np.outer(leaning, leaning)
    # What each tile hears from above, below, the left and the right.
    heard = np.ones((4, *own.shape), np.float32)
    spread = _spreading(side, expected.spreads)
    for _ in range(expected.passes):
        _sweep(spread, own * heard[2] * heard[3], heard[0], heard[1])
        _sweep(
            spread,
            *(each.swapaxes(0, 1) for each in (own * heard[0] * heard[1], heard[2], heard[3])),
        )
    beliefs = (own * heard.prod(axis=0)).reshape(-1, side, side)
    y, x = np.divmod(beliefs.reshape(len(beliefs), -1).argmax(axis=1), side)
    around = np.arange(-_PEAK_RADIUS, _PEAK_RADIUS + 1)
    rows, columns = ((place[:, None] + around) % side for place in (y, x))
    peaks = beliefs[np.arange(len(beliefs))[:, None, None], rows[:, :, None], columns[:, None]]
    mass = peaks.sum(axis=(1, 2))
    places = np.column_stack([x + peaks.sum(1) @ around / mass, y + peaks.sum(2) @ around / mass])
    return (places / side + 0.5) % 1 - 0.5, mass / beliefs.sum(axis=(1, 2))


def _sweep(spread: Array, known: Array, forwards: Array, backwards: Array) -> None:
    for tiles, heard in ((known, forwards), (known[::-1], backwards[::-1])):
        for index in range(1, len(tiles)):
            told = spread @ (tiles[index - 1] * heard[index - 1]) @ spread
            # The floor keeps products of four messages within single precision.
            heard[index] = told / told.mean(axis=(1, 2), keepdims=True) + np.float32(1e-3)


@cache
def _spreading(side: int, spreads: tuple[float, ...]) -> Array:
    steps = (np.subtract.outer(np.arange(side), np.arange(side)) / side + 0.5) % 1 - 0.5
    kernel = sum(np.exp(-(steps**2) / (2 * spread**2)) / spread for spread in spreads)
    return np.asarray(kernel / np.sum(kernel, axis=0), np.float32)
