"""What trials add up to, with 95% confidence intervals."""

from abc import ABC, abstractmethod
from collections.abc import Callable

import numpy as np
from scipy import special

from wmcore.analysis.bisection import lowest_where
from wmcore.analysis.intervals import RISK, Estimate, binomial
from wmcore.analysis.simulation.trials import Outcome
from wmcore.base import Array

_BLOCK = 1 << 19
_KEPT_STATISTICS = 200_000
# A threshold is read from the simulated H0 where this many false alarms are expected. Below
# the first number the exact H0 takes over; without one, the curve ends at the second.
_AMPLE_ALARMS, _FEWEST_ALARMS = 50, 5


class Tally(ABC):
    @abstractmethod
    def add(self, outcome: Outcome) -> None: ...


class Mean(Tally):
    def __init__(self) -> None:
        self._count, self._sum, self._squares = 0, 0.0, 0.0

    def add(self, outcome: Outcome) -> None:
        (values,) = outcome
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

    def add(self, values: Array) -> None:
        self.size += values.size
        self._open.append(values)
        self._sorted = False
        if self.size >= _BLOCK * (len(self._full) + 1):
            self._full, self._open = self._blocks(), []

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
        self._statistics: list[Outcome] = []

    def add(self, outcome: Outcome) -> None:
        if self.null.size < self._room:
            self._statistics.append(outcome)
        for sample, statistics in zip((self.null, self.marked), outcome, strict=True):
            sample.add(self.score(statistics))

    def statistics(self) -> Outcome:
        return tuple(np.concatenate(column) for column in zip(*self._statistics, strict=True))

    def miss(self, p_false_alarm: Array, exact_thresholds: Array | None) -> Estimate:
        """The miss rate. Its interval also counts the doubt about a simulated threshold."""
        size = self.null.size
        expected = p_false_alarm * size
        margin = -special.ndtri(RISK) * np.sqrt(expected * (1 - p_false_alarm))
        counts = np.stack(
            [expected, np.ceil(expected + margin), np.maximum(expected - margin - 1, 0)]
        )
        thresholds = self.null.exceeded_by(np.floor(counts + 1e-9))
        known = expected >= _FEWEST_ALARMS
        if exact_thresholds is not None:
            thresholds = np.where(expected < _AMPLE_ALARMS, exact_thresholds, thresholds)
            known[:] = True
        misses, fewest, most = self.marked.count_up_to(thresholds)
        rate, low, high = binomial(misses, self.marked.size)
        low = np.maximum(rate - np.hypot(rate - low, (misses - fewest) / self.marked.size), 0)
        high = np.minimum(rate + np.hypot(high - rate, (most - misses) / self.marked.size), 1)
        return Estimate(*(np.where(known, each, np.nan) for each in (rate, low, high)))
