"""Hosts on which the distortion of a user's rule is measured."""

from itertools import product
from typing import NamedTuple

import numpy as np

from wmcore.base import Array
from wmcore.schemes.parts import Reach, Target

# Coefficients on which a rule's distortion is measured. Larger is more exact, and slower.
_PILOT_COEFFICIENTS = 200_000
# A rule that looks at the whole vector also gets this many vectors, within so many coefficients.
_PILOT_VECTORS, _MOST_COEFFICIENTS = 200, 4_000_000
# The keys of a quick look at a picture. More would less often take a rule for the same in all.
_QUICK_KEYS = 4
# Every way to give four pairs (ε, −ε) their signs.
_FOUR_PAIRS = np.kron(list(product((1, -1), repeat=4)), (1, -1)).astype(np.float32)


class Pilot(NamedTuple):
    """Vectors of the host with their w and their mask, an equal share of them for each key."""

    host: Array
    w: Array
    mask: Array | None
    keys: int = 1


def drawn(target: Target, reach: Reach) -> Pilot:
    """Hosts that follow each band's quantiles, in an order that is always the same."""
    rng, rows = np.random.default_rng(0), max(_PILOT_COEFFICIENTS // target.length, 1)
    if reach is Reach.VECTOR:
        rows = max(rows, min(_PILOT_VECTORS, _MOST_COEFFICIENTS // target.length))
    count = rows * target.length // len(target.bands)

    def band_of(values: Array, weights: Array) -> Array:
        order = np.argsort(values)
        places = np.searchsorted(
            np.cumsum(weights[order]), (np.arange(count) + 0.5) / count * weights.sum()
        )
        return rng.permutation(values[order][places]).reshape(rows, -1)

    host = np.hstack([band_of(*band.nodes(16_384)) for band in target.bands]).astype(float)
    mask = None if target.mask is None else rng.choice(target.mask.ravel(), host.shape)
    return Pilot(host, np.resize([1.0, -1.0], target.length), mask)


def in_picture(target: Target, reach: Reach, *, quick: bool) -> Pilot:
    """The picture's own coefficients as vectors, under fixed keys.

    Where there are too few vectors for a rule that looks at the whole of one, they stand again
    under further keys, each with both signs. That cancels what the distortion owes to the sign of
    the host's projection.
    """
    assert target.coefficients is not None
    bands, rows = len(target.bands), target.coefficients.size // target.length
    size, keys = rows * target.length, 1
    if reach is Reach.VECTOR and rows < _PILOT_VECTORS:
        most = min(_PILOT_VECTORS // rows, _MOST_COEFFICIENTS // size)
        keys = _QUICK_KEYS if quick else max(most // 2 * 2, _QUICK_KEYS)

    def vectors(values: Array) -> Array:
        used = values.reshape(bands, -1)[:, : size // bands].reshape(bands, rows, -1)
        return np.tile(used.swapaxes(0, 1).reshape(rows, -1), (keys, 1))

    draws = np.random.default_rng(0).integers(
        16, size=(-(-keys // 2), size // 8 + 1), dtype=np.uint8
    )
    w = _FOUR_PAIRS.take(draws, axis=0).reshape(len(draws), -1)[:, :size].reshape(-1, target.length)
    mask = None if target.mask is None else vectors(target.mask)
    return Pilot(vectors(target.coefficients), np.r_[w, -w] if keys > 1 else w, mask, keys)
