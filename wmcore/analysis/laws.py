"""Laws of a statistic, and the error rates that follow from a pair of them."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
from scipy import special

from wmcore.analysis.bisection import lowest_where
from wmcore.base import Array
from wmcore.schemes import Decision, Tuned

# Laws are followed out to this many standard deviations of a Gaussian, a tail of 1e-19.
_REACH = 9.0
_BLUR_REACH = 11.0
_MOST_CENTROIDS = 60


class Law(ABC):
    @abstractmethod
    def between(self, low: Array, high: Array) -> Array:
        """P(low < L ≤ high), without losing small probabilities to rounding."""

    @abstractmethod
    def span(self, sigmas: float) -> tuple[float, float]:
        """The range that leaves out what a Gaussian has beyond this many standard deviations."""

    def near(self, centroid: Array | float, step: float, radius: Array) -> Array:
        """The chance of lying within `radius` of centroid + step·ℤ."""
        low, high = self.span(_REACH)
        middle = sum(self.span(0)) / 2
        count = min(int(max(high - middle, middle - low) / step) + 1, _MOST_CENTROIDS)
        nearest = centroid + step * np.round((middle - np.asarray(centroid)) / step)
        centres = nearest[..., None] + step * np.arange(-count, count + 1)
        inside = self.between(centres - radius[..., None], centres + radius[..., None]).sum(-1)
        # Further out, a law is flat from one centroid to the next.
        reach = (count + 0.5) * step
        return inside + self.outside(nearest - reach, nearest + reach) * 2 * radius / step

    def outside(self, low: Array, high: Array) -> Array:
        infinite = np.full_like(low, np.inf)
        return self.between(-infinite, low) + self.between(high, infinite)


class Smooth(Law):
    """A law with one hump."""

    @abstractmethod
    def quantile(self, sigmas: Array) -> Array:
        """The values that are as rare as these values of a standard Gaussian."""

    def span(self, sigmas: float) -> tuple[float, float]:
        low, high = self.quantile(np.array([-sigmas, sigmas]))
        return float(low), float(high)


@dataclass(frozen=True)
class Gaussian(Smooth):
    mean: float
    variance: float

    def between(self, low: Array, high: Array) -> Array:
        sigma = max(self.variance**0.5, 1e-150)
        side = np.where(low > self.mean, -1 / sigma, 1 / sigma)
        return np.abs(
            special.ndtr((high - self.mean) * side) - special.ndtr((low - self.mean) * side)
        )

    def quantile(self, sigmas: Array) -> Array:
        return self.mean + self.variance**0.5 * sigmas


@dataclass(frozen=True, eq=False)
class Tabulated(Smooth):
    """The chances of lying below and above each of many rising `knots`."""

    knots: Array
    below: Array
    above: Array

    def between(self, low: Array, high: Array) -> Array:
        low, high = np.broadcast_arrays(low, high)
        upper = low > self._median
        chances = np.empty(low.shape)
        for side, table in ((upper, self.above), (~upper, self.below)):
            ends = (np.interp(end[side], self.knots, table) for end in (low, high))
            chances[side] = np.abs(np.subtract(*ends))
        return chances

    def quantile(self, sigmas: Array) -> Array:
        lower = np.interp(special.ndtr(sigmas), self.below, self.knots)
        upper = np.interp(special.ndtr(-sigmas), self.above[::-1], self.knots[::-1])
        return np.where(sigmas < 0, lower, upper)

    @cached_property
    def _median(self) -> float:
        return self.span(0)[0]


@dataclass(frozen=True, eq=False)
class Mixture(Law):
    """Rising `values` with their `weights`, plus an independent `blur` if there is one."""

    values: Array
    weights: Array
    blur: Smooth | None

    @classmethod
    def merged(cls, values: Array, weights: Array, blur: Smooth | None, unit: float) -> "Mixture":
        """Values within a rounding error of each other, compared with `unit`, become one."""
        keys = np.round(values / (1e-10 * unit))
        _, first, groups = np.unique(keys, return_index=True, return_inverse=True)
        return cls(values[first], np.bincount(groups, weights), blur)

    def between(self, low: Array, high: Array) -> Array:
        if not self.blur:
            return self._weight(
                *(np.searchsorted(self.values, end, "right") for end in (low, high))
            )
        # Only values near an end need the blur. The others are surely inside, or surely outside.
        least, most = self.blur.span(_BLUR_REACH)
        ends = (low - most, low - least, high - most, high - least)
        first, sure, unsure, last = (np.searchsorted(self.values, end) for end in ends)
        unsure = np.maximum(unsure, sure)
        chances = self._weight(sure, unsure)
        for start, stop in ((first, sure), (unsure, last)):
            counts = np.maximum(stop - start, 0)
            rows = np.repeat(np.arange(counts.size), counts)
            picks = np.arange(rows.size) + (start + counts - counts.cumsum())[rows]
            values = self.values[picks]
            inside = self.blur.between(low[rows] - values, high[rows] - values)
            chances += np.bincount(rows, inside * self.weights[picks], counts.size)
        return chances

    def span(self, sigmas: float) -> tuple[float, float]:
        below, above = self._cumulated
        tail = special.ndtr(-sigmas) * 0.999
        low, high = self.blur.span(sigmas) if self.blur else (0.0, 0.0)
        return low + self.values[below[1:] > tail][0], high + self.values[above[:-1] > tail][-1]

    def near(self, centroid: Array | float, step: float, radius: Array) -> Array:
        offsets = (self.values - centroid + step / 2) % step - step / 2
        folded = Mixture.merged(offsets, self.weights, None, step)
        if self.blur:
            chances = self.blur.near(-folded.values, step, radius[..., None])
        else:
            chances = np.abs(folded.values) - 1e-13 * step < radius[..., None] * (1 - 1e-12)
        return np.einsum("...i,i->...", chances, folded.weights)

    def _weight(self, first: Array, last: Array) -> Array:
        below, above = self._cumulated
        return np.where(below[first] > 0.5, above[first] - above[last], below[last] - below[first])

    @cached_property
    def _cumulated(self) -> tuple[Array, Array]:
        return np.r_[0, self.weights.cumsum()], np.r_[self.weights[::-1].cumsum()[::-1], 0]


def moved(law: Smooth, goal: Callable[[Array], Array], blur: Smooth | None) -> Mixture:
    """The law of goal(X̄) + V̄, as in (6.12)."""
    width = float(np.ptp(law.span(1)))
    cells = 1 << 16
    if blur:
        cells = 2 * int(np.clip(32 * width / np.ptp(blur.span(1)), 256, 2048))
    sigmas, weights = gaussian_cells(cells)
    values = goal(law.quantile(sigmas))
    return Mixture.merged(values, weights, blur, float(np.abs(values[cells // 2])) or width)


@lru_cache(maxsize=32)
def gaussian_cells(count: int) -> tuple[Array, Array]:
    """Cells of a standard Gaussian, narrowest at zero, where double-sided rules part the law."""
    edges = 0.02 * np.sinh(np.linspace(0, np.arcsinh(_REACH / 0.02), count // 2 + 1))
    weights = -np.diff(special.ndtr(-edges))
    means = -np.diff(np.exp(-(edges**2) / 2)) / np.sqrt(2 * np.pi) / weights
    return np.r_[-means[::-1], means], np.r_[weights[::-1], weights]


@dataclass(frozen=True)
class Hypotheses:
    """The statistic's laws without and with the mark, or for the bits −1 and +1.

    Thresholds apply to `Tuned.score`. `marked` is None where only H0 is known.
    """

    detector: Tuned
    null: Law
    marked: Law | None

    def false_alarm(self, thresholds: Array) -> Array:
        return self._chance(self.null, thresholds, accepted=True)

    def miss(self, thresholds: Array) -> Array | None:
        return self._chance(self.marked, thresholds, accepted=False) if self.marked else None

    def threshold(self, p_false_alarm: Array) -> Array:
        """The lowest thresholds that keep to these false-alarm probabilities."""
        if self.detector.scheme.decision is Decision.LATTICE:
            low, high = -self.detector.amplitude / 2, 0.0
        else:
            low, high = self.null.span(_REACH)
            low, high = min(low, 0.0), max(high, -low)
        return lowest_where(lambda t: self.false_alarm(t) <= p_false_alarm, low, high)

    def bit_error(self) -> float | None:
        """(3.16)."""
        zero = np.zeros(1)
        miss = self.miss(zero)
        return None if miss is None else float(self.false_alarm(zero)[0] + miss[0]) / 2

    def _chance(self, law: Law, thresholds: Array, *, accepted: bool) -> Array:
        detector, infinite = self.detector, np.full_like(thresholds, np.inf)
        if detector.scheme.decision is Decision.ONE_SIDED:
            ends = (thresholds, infinite) if accepted else (-infinite, thresholds)
            chance = law.between(*ends)
        elif detector.scheme.decision is Decision.DOUBLE_SIDED:
            size = np.maximum(thresholds, 0)
            chance = (law.outside if accepted else law.between)(-size, size)
        else:
            step, centroid = detector.amplitude, detector.dither
            radius = np.clip(detector.score(np.array(centroid)) - thresholds, 0, step / 2)
            if accepted:
                chance = law.near(centroid, step, radius)
            else:
                chance = law.near(centroid + step / 2, step, step / 2 - radius)
        return np.clip(chance, 0, 1)
