"""The true law of a mean of independent terms, by FFT convolution, far into both tails.

A plain FFT drowns small probabilities in rounding, and one grid cannot span a heavy tail. So
the law is built in pieces. Each holds the sums whose largest term lies in one range of sizes, on
its own grid, and its tails are computed under an exponential tilt that lifts them above rounding.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import fft, special

from wmcore.analysis.laws import Gaussian, Smooth, Tabulated
from wmcore.base import Array

_SIZE_RATIO = 8.0
# Sums of smaller terms get a finer grid of their own as long as they are this likely.
_LEAST_PIECE = 1e-3
# A grid leaves out a probability of e^-80, so that the tilted law fits on it too.
_LEFT_OUT = 80.0
_TILT = 0.35
_FEWEST_CELLS, _MOST_CELLS = 1 << 13, 1 << 17


@dataclass(frozen=True, eq=False)
class Terms:
    """`count` independent terms, each of which takes `values` with the chances `weights`."""

    values: Array
    weights: Array
    count: int

    @property
    def mean(self) -> float:
        return float(np.average(self.values, weights=self.weights))

    @property
    def variance(self) -> float:
        return float(np.average((self.values - self.mean) ** 2, weights=self.weights))

    def up_to(self, size: float) -> "Terms":
        kept = np.abs(self.values) <= size
        return Terms(self.values[kept], self.weights[kept], self.count)


def gaussian_of_mean(parts: Sequence[Terms]) -> Gaussian:
    """What the central limit theorem makes of it."""
    count = sum(part.count for part in parts)
    mean = sum(part.count * part.mean for part in parts) / count
    return Gaussian(mean, sum(part.count * part.variance for part in parts) / count**2)


def law_of_mean(parts: Sequence[Terms]) -> Smooth:
    size = max(float(np.abs(part.values).max()) for part in parts)
    if max(np.ptp(part.values) for part in parts) <= 1e-9 * size:
        return Gaussian(gaussian_of_mean(parts).mean, 0.0)
    count = sum(part.count for part in parts)
    pieces = []
    while True:
        size /= _SIZE_RATIO
        smaller = [part.up_to(size) for part in parts]
        chance = math.prod(float(part.weights.sum()) ** part.count for part in smaller)
        if chance < _LEAST_PIECE or not any(np.ptp(part.values) for part in smaller):
            break
        pieces.append(_piece(parts, size))
        parts = smaller
    pieces.append(_piece(parts, None))

    knots = np.unique(np.concatenate([edges for edges, _ in pieces]))
    below, above = np.zeros((2, knots.size))
    for edges, masses in pieces:
        below += np.interp(knots, edges, np.r_[0, masses.cumsum()])
        above += np.interp(knots, edges, np.r_[masses[::-1].cumsum()[::-1], 0])
    return Tabulated(knots / count, _rising(below), _rising(above[::-1])[::-1].copy())


def _piece(parts: Sequence[Terms], floor: float | None) -> tuple[Array, Array]:
    """Cell edges and masses of the sums in which some term exceeds `floor`, or of all sums."""
    means = [part.mean for part in parts]
    centred = [
        Terms(p.values - mean, p.weights, p.count) for p, mean in zip(parts, means, strict=True)
    ]
    (low, tilt_down), (high, tilt_up) = (_reach(centred, side) for side in (-1, 1))
    largest = max(float(np.abs(part.values).max()) for part in centred)
    fine = max(0.2 * max(part.variance for part in centred) ** 0.5, largest / 1000)
    cells = fft.next_fast_len(int(np.clip((high - low) / fine, _FEWEST_CELLS, _MOST_CELLS)), True)
    step = (high - low) / (cells - 8)
    first = math.floor(low / step) - 4
    # The grid wraps around, so a single term may lie where no whole sum does.
    term_first = -math.ceil(largest / step) - 2
    term_grid = step * np.arange(term_first, -term_first + 1)
    lattices = []
    for part, raw in zip(centred, parts, strict=True):
        large = np.abs(raw.values) > (math.inf if floor is None else floor)
        places = part.values / step - term_first
        lattices.append(
            [_spread(places[k], part.weights[k], term_grid.size) for k in (~large, large)]
        )

    grid = step * (first + np.arange(cells))
    wrapped = (term_first + np.arange(term_grid.size)) % cells
    counts = [part.count for part in parts]
    masses, errors = np.zeros(cells), np.full(cells, np.inf)
    # Bounded terms would ask for a tilt that is steep even between neighbouring cells.
    for tilt in np.clip(_TILT * np.array([0, tilt_down, tilt_up]), -0.2 / step, 0.2 / step):
        gain, spectra, log_scale = np.exp(tilt * term_grid), [], 0.0
        for (small, large), count in zip(lattices, counts, strict=True):
            total = float(np.sum((small + large) * gain))
            log_scale += count * math.log(total)
            spectra.append(
                [fft.rfft(np.bincount(wrapped, m * gain / total, cells)) for m in (small, large)]
            )
        tilted = np.roll(fft.irfft(_spectrum(spectra, counts, whole=floor is None), cells), -first)
        log_error = log_scale - tilt * grid
        better = log_error < errors
        masses[better], errors[better] = (
            tilted[better] * np.exp(log_error[better]),
            log_error[better],
        )
    centre = sum(count * mean for count, mean in zip(counts, means, strict=True))
    return centre + np.r_[grid, grid[-1] + step] - step / 2, masses


def _spectrum(spectra: Sequence[Sequence[Array]], counts: Sequence[int], *, whole: bool) -> Array:
    """∏(small + large)^count, less ∏ small^count unless the whole is wanted."""
    pairs = list(zip(spectra, counts, strict=True))
    without = np.prod([small**count for (small, _), count in pairs], axis=0)
    if whole:
        return without
    plain = np.prod([(small + large) ** count for (small, large), count in pairs], axis=0) - without
    with np.errstate(all="ignore"):
        growth = np.sum([n * special.log1p(large / small) for (small, large), n in pairs], axis=0)
        return np.where(np.abs(growth) < 0.5, without * special.expm1(growth), plain)


def _reach(parts: Sequence[Terms], side: int) -> tuple[float, float]:
    """Chernoff's bound on how far the centred sum strays to one side, and the tilt behind it."""
    largest = max(float(np.abs(part.values).max()) for part in parts)
    grid = np.linspace(-largest, largest, 1025)
    tilts = np.geomspace(1e-3, 600, 60) / largest
    gains = np.exp(side * tilts[:, None] * grid)
    exponent = np.full(tilts.size, _LEFT_OUT)
    for part in parts:
        # Moving each value outwards to its two neighbours can only raise the bound.
        places = (part.values / largest + 1) * 512
        below = np.minimum(places.astype(np.intp), 1023)
        upper = part.weights * (places - below)
        masses = np.bincount(below, part.weights - upper, 1025) + np.bincount(
            below + 1, upper, 1025
        )
        exponent += part.count * np.log(np.einsum("ij,j->i", gains, masses / masses.sum()))
    best = np.argmin(exponent / tilts)
    return side * float(exponent[best] / tilts[best]), side * float(tilts[best])


def _spread(places: Array, weights: Array, size: int) -> Array:
    """Each weight shared among three cells, in the way that keeps both mean and variance."""
    nearest = np.rint(places).astype(np.intp)
    offset = places - nearest
    total, first, second = (np.bincount(nearest, weights * k, size) for k in (1, offset, offset**2))
    return total - second + (np.roll(second + first, 1) + np.roll(second - first, -1)) / 2


def _rising(chances: Array) -> Array:
    """Without the ripples that the grid leaves beside a jump, and what rounding leaves at zero."""
    return np.minimum.accumulate(np.where(chances > 1e-22, np.minimum(chances, 1), 0)[::-1])[
        ::-1
    ].copy()
