"""What trials add up to, with 95% confidence intervals."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import TypeAlias

import numpy as np
from scipy import special

from wmcore.analysis.bisection import lowest_where
from wmcore.analysis.intervals import RISK, Estimate, binomial
from wmcore.base import Array

# What a batch of trials gives: arrays with an entry for each trial.
Columns: TypeAlias = tuple[Array, ...]

_BLOCK = 1 << 19
_KEPT_STATISTICS = 200_000
# A threshold is read from the simulated H0 where this many false alarms are expected. Below
# the first number the exact H0 takes over; without one, the curve ends at the second.
_AMPLE_ALARMS, _FEWEST_ALARMS = 50, 5


class Tally(ABC):
    @abstractmethod
    def add(self, columns: Columns) -> None: ...


class Mean(Tally):
    def __init__(self) -> None:
        self._count, self._sum, self._squares = 0, 0.0, 0.0

    def add(self, columns: Columns) -> None:
        (values,) = columns
        self._count += values.size
        self._sum += float(values.sum())
        self._squares += float(np.square(values).sum())

    def estimate(self) -> Estimate:
        mean = np.array([self._sum / self._count])
        variance = np.maximum(self._squares / self._count - mean**2, 0)
        margin = -special.ndtri(RISK) * np.sqrt(variance / max(self._count - 1, 1))
        return Estimate(mean, mean - margin, mean + margin)


class Rate(Mean):
    """How often something happens."""

    def estimate(self) -> Estimate:
        return binomial(np.array([self._sum]), self._count)


class Sample:
    """Many numbers, in sorted blocks small enough that adding to them never takes long."""

    def __init__(self) -> None:
        self.size = 0
        self._full: list[Array] = []
        self._open: list[Array] = []
        self._sorted = True

    @classmethod
    def of(cls, values: Array) -> "Sample":
        sample = cls()
        sample.add(values)
        return sample

    def add(self, values: Array) -> None:
        self.size += values.size
        self._open.append(values)
        self._sorted = False
        if self.size >= _BLOCK * (len(self._full) + 1):
            self._full, self._open = self._blocks(), []

    def frozen(self) -> "Sample":
        """A copy that later additions do not reach. It shares the numbers themselves."""
        copy = Sample()
        copy.size, copy._full = self.size, self._blocks()
        return copy

    def count_up_to(self, thresholds: Array) -> Array:
        return np.sum([block.searchsorted(thresholds, "right") for block in self._blocks()], axis=0)

    def exceeded_by(self, counts: Array) -> Array:
        """The lowest thresholds that at most this many values exceed."""
        blocks = self._blocks()
        if len(blocks) == 1:
            return blocks[0][np.clip(self.size - 1 - counts.astype(int), 0, self.size - 1)]
        low, high = min(block[0] for block in blocks), max(block[-1] for block in blocks)
        return lowest_where(lambda t: self.size - self.count_up_to(t) <= counts, low, high)

    def _blocks(self) -> list[Array]:
        if not self._sorted:
            self._open, self._sorted = [np.sort(np.concatenate(self._open))], True
        return self._full + self._open


class Scores(Tally):
    """Every score under H0 and H1, and enough of the statistics to draw their densities."""

    def __init__(self, score: Callable[[Array], Array], *, keep_statistics: bool) -> None:
        self.score = score
        self.null, self.marked = Sample(), Sample()
        self._room = _KEPT_STATISTICS if keep_statistics else 0
        self._statistics: list[Columns] = []

    def add(self, columns: Columns) -> None:
        if self.null.size < self._room:
            self._statistics.append(columns)
        for sample, statistics in zip((self.null, self.marked), columns, strict=True):
            sample.add(self.score(statistics))

    def statistics(self) -> Columns:
        return tuple(np.concatenate(column) for column in zip(*self._statistics, strict=True))


def measured_thresholds(
    null: Sample, p_false_alarm: Array, independent: int | None = None
) -> Array:
    """The lowest thresholds that a new score under H0 exceeds with at most these chances.

    The kth highest of n scores is exceeded with a chance of k / (n + 1), so a chance of p takes
    1/p scores, and is NaN with fewer. They may be worth only so many `independent` ones.
    """
    count = null.size if independent is None else independent
    if not count:
        return np.full(p_false_alarm.shape, np.nan)
    thresholds = _kth_highest(null, p_false_alarm * (count + 1), count)
    return np.where(p_false_alarm * count < 1 - 1e-9, np.nan, thresholds)


def measured_miss(
    null: Sample,
    marked: Sample,
    p_false_alarm: Array,
    exact_thresholds: Array | None = None,
    *,
    fewest_alarms: int = _FEWEST_ALARMS,
    independent: tuple[int, int] | None = None,
) -> Estimate:
    """The miss rate at each false-alarm probability. Every measured ROC is estimated here.

    Its interval also counts the doubt about a measured threshold. Where fewer than
    `fewest_alarms` are expected it is NaN, unless there are `exact_thresholds`. The two samples may
    be worth only so many `independent` scores.
    """
    nulls, marks = independent or (null.size, marked.size)
    expected = p_false_alarm * (nulls + 1)
    margin = -special.ndtri(RISK) * np.sqrt(expected * (1 - p_false_alarm))
    ranks = np.stack([expected, np.ceil(expected + margin), expected - margin])
    thresholds = _kth_highest(null, ranks, nulls)
    known = p_false_alarm * nulls >= fewest_alarms - 1e-9
    if exact_thresholds is not None:
        thresholds = np.where(expected < _AMPLE_ALARMS, exact_thresholds, thresholds)
        known[:] = True
    rate, fewest, most = marked.count_up_to(thresholds) / marked.size
    counted, low, high = binomial(np.rint(rate * marks), marks)
    low = np.maximum(rate - np.hypot(counted - low, rate - fewest), 0)
    high = np.minimum(rate + np.hypot(high - counted, most - rate), 1)
    return Estimate(*(np.where(known, each, np.nan) for each in (rate, low, high)))


def _kth_highest(null: Sample, ranks: Array, independent: int) -> Array:
    return null.exceeded_by(np.maximum(np.floor(ranks + 1e-9) - 1, 0) * null.size // independent)
