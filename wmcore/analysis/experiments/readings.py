"""A curve's errors at any false-alarm rate, read without running it again."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from wmcore.analysis.experiments import fields
from wmcore.analysis.experiments.point import Point
from wmcore.analysis.intervals import Estimate
from wmcore.analysis.laws import Hypotheses
from wmcore.analysis.plots import ALL_KEYS, Series
from wmcore.analysis.tallies import Sample, Scores, measured_miss, measured_thresholds

_STEPS_TO_EQUALITY = 48


class Errors(NamedTuple):
    """`predicted` has the miss rate by each source's laws, the most trustworthy first."""

    threshold: float | None
    predicted: dict[str, float]
    simulated: Estimate | None


@dataclass(frozen=True, eq=False)
class Reading:
    """What is known of one curve at one moment. Later trials do not change it.

    `laws` may know H0 alone, or be of a source that is not `shown`.
    """

    laws: Mapping[str, Hypotheses]
    shown: tuple[str, ...]
    null: Sample
    marked: Sample
    equal_error_rate: float | None

    @classmethod
    def of(cls, point: Point, series: list[Series]) -> "Reading":
        """`series` are the point's lines of misses against false alarms, if it has any."""
        assert isinstance(point.tally, Scores)
        laws = {source: each for source in fields.SOURCES_BY_TRUST if (each := point.laws(source))}
        shown = tuple(source for source in fields.SOURCES if point.shows(source))
        whole = [each for source, each in laws.items() if source in shown and each.marked]
        measured = [each for each in series if each.source == "simulated"]
        equal = _by_laws(whole[0]) if whole else _by_trials(measured[0]) if measured else None
        return cls(laws, shown, point.tally.null.frozen(), point.tally.marked.frozen(), equal)

    def at(self, p_false_alarm: float) -> Errors:
        rates = np.array([p_false_alarm])
        thresholds = {source: laws.threshold(rates) for source, laws in self.laws.items()}
        predicted = {
            source: float(miss[0])
            for source, laws in self.laws.items()
            if source in self.shown and (miss := laws.miss(thresholds[source])) is not None
        }
        true = thresholds.get("exact", thresholds.get(ALL_KEYS))
        simulated = measured_miss(self.null, self.marked, rates, true) if self.null.size else None
        (threshold,) = next(iter(thresholds.values()), measured_thresholds(self.null, rates))
        return Errors(None if np.isnan(threshold) else float(threshold), predicted, simulated)


def _by_laws(laws: Hypotheses) -> float:
    """Close in on the threshold at which misses and false alarms are as likely."""
    ends = laws.threshold(np.array([0.999, 1e-13]))
    for _ in range(3):
        thresholds = np.linspace(ends[0], ends[1], _STEPS_TO_EQUALITY)
        false_alarms, misses = laws.false_alarm(thresholds), laws.miss(thresholds)
        assert misses is not None
        above = int(np.clip(np.count_nonzero(misses < false_alarms), 1, thresholds.size - 1))
        ends, larger = thresholds[above - 1 : above + 1], np.maximum(misses, false_alarms)
    return float(larger[above - 1 : above + 1].min())


def _by_trials(series: Series) -> float | None:
    """None unless the measured curve crosses the diagonal where misses were seen."""
    excess = np.log(series.y / series.x)
    crossed = int(np.argmax(excess <= 0))
    if not crossed or (series.bound is not None and series.bound[crossed]):
        return None
    pair = [crossed, crossed - 1]
    return float(np.exp(np.interp(0, excess[pair], np.log(series.x[pair]))))
