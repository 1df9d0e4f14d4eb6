"""Each tile's shift, when no tile alone can tell and neighbours are known to be shifted alike.

Belief propagation on the grid of tiles, where a shift is one of side × side places on a torus.
"""

from functools import cache

import numpy as np

from wmcore.base import Array

# Set with `benchmarks/robust_survival.py warps`.

# Tiles. Neighbours' shifts differ by a little or by rather more. Larger follows sharper bends, and
# lets neighbours help each other less.
_NEIGHBOUR_SPREADS = (0.02, 0.06)
# Standard deviations by which a marked tile responds. Larger trusts each tile's own peak more.
_TYPICAL_RESPONSE = 2.0
# No response counts for more. Larger lets one tile outvote all its neighbours.
_HIGHEST_RESPONSE = 6.0
# The odds that a tile holds no mark. Larger lets a tile follow its neighbours sooner.
_UNMARKED = 0.25
# Sweeps down and across the grid. Larger carries evidence round more corners, and is slower.
_PASSES = 2
# Places around the likeliest shift that count as about right. Larger calls more tiles sure.
_PEAK_RADIUS = 2


def likeliest_shifts(responses: Array) -> tuple[Array, Array]:
    """From responses (rows, columns, side, side) in standard deviations: each tile's shift (x, y)
    between −½ and ½, and the probability that it is about right."""
    side = responses.shape[-1]
    responses = np.minimum(responses, np.float32(_HIGHEST_RESPONSE))
    own = np.exp(_TYPICAL_RESPONSE * (responses - _TYPICAL_RESPONSE / 2)) + np.float32(_UNMARKED)
    # What each tile hears from above, below, the left and the right.
    heard = np.ones((4, *own.shape), np.float32)
    for _ in range(_PASSES):
        _sweep(own * heard[2] * heard[3], heard[0], heard[1])
        _sweep(*(each.swapaxes(0, 1) for each in (own * heard[0] * heard[1], heard[2], heard[3])))
    beliefs = (own * heard.prod(axis=0)).reshape(-1, side, side)
    y, x = np.divmod(beliefs.reshape(len(beliefs), -1).argmax(axis=1), side)
    around = np.arange(-_PEAK_RADIUS, _PEAK_RADIUS + 1)
    rows, columns = ((place[:, None] + around) % side for place in (y, x))
    peaks = beliefs[np.arange(len(beliefs))[:, None, None], rows[:, :, None], columns[:, None]]
    mass = peaks.sum(axis=(1, 2))
    places = np.column_stack([x + peaks.sum(1) @ around / mass, y + peaks.sum(2) @ around / mass])
    return (places / side + 0.5) % 1 - 0.5, mass / beliefs.sum(axis=(1, 2))


def _sweep(known: Array, forwards: Array, backwards: Array) -> None:
    spread = _spreading(known.shape[-1])
    for tiles, heard in ((known, forwards), (known[::-1], backwards[::-1])):
        for index in range(1, len(tiles)):
            told = spread @ (tiles[index - 1] * heard[index - 1]) @ spread
            # The floor keeps products of four messages within single precision.
            heard[index] = told / told.mean(axis=(1, 2), keepdims=True) + np.float32(1e-3)


@cache
def _spreading(side: int) -> Array:
    steps = (np.subtract.outer(np.arange(side), np.arange(side)) / side + 0.5) % 1 - 0.5
    kernel = sum(np.exp(-(steps**2) / (2 * spread**2)) / spread for spread in _NEIGHBOUR_SPREADS)
    return np.asarray(kernel / np.sum(kernel, axis=0), np.float32)
