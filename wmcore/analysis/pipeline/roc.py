"""One contender's ROC: the prediction for all keys, the real keys behind it, or those alone."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from wmcore.analysis.intervals import Estimate, binomial
from wmcore.analysis.pipeline.all_keys import FALSE_ALARMS, AllKeys
from wmcore.analysis.pipeline.stages import Contender, Response
from wmcore.analysis.tallies import Sample, measured_miss, measured_thresholds
from wmcore.base import Array

# A prediction is withdrawn once a measured miss rate is off by more than this, and by more than
# chance allows at this risk (Dvoretzky, Kiefer and Wolfowitz), which is small because the test is
# repeated as keys arrive.
_ERROR_ALLOWED, _WITHDRAWAL_RISK = 0.05, 1e-4
WITHDRAWN = "real keys disagree with the prediction"


def is_refuted(laws: AllKeys, marked: Sample) -> bool:
    """Whether the scores of real keys contradict the predicted miss rates."""
    if not marked.size:
        return False
    thresholds = laws.threshold(FALSE_ALARMS)
    error = np.abs(marked.count_up_to(thresholds) / marked.size - laws.miss(thresholds)).max()
    return is_beyond_chance(float(error), marked.size)


def is_beyond_chance(error: float, keys: int) -> bool:
    """Whether a prediction must go, if its rates are this far from those of so many real keys."""
    return error > max(_ERROR_ALLOWED, math.sqrt(math.log(2 / _WITHDRAWAL_RISK) / (2 * keys)))


@dataclass(frozen=True, eq=False)
class Roc:
    """`laws` stay after a withdrawal, since their H0 does not rest on the mark.

    `unpredicted` is a clause that says why only the real `keys` count, or else it is empty.
    """

    contender: Contender
    laws: AllKeys | None = None
    unpredicted: str = ""
    keys: Sequence[Response] = field(default=(), repr=False)

    def with_keys(self, keys: Sequence[Response]) -> "Roc":
        roc = replace(self, keys=tuple(keys))
        if roc.prediction and is_refuted(roc.prediction, roc._samples[1]):
            return replace(roc, unpredicted=WITHDRAWN)
        return roc

    @property
    def prediction(self) -> AllKeys | None:
        return None if self.unpredicted else self.laws

    @cached_property
    def statistics(self) -> tuple[Array, Array]:
        """Those of the wrong keys and of the right ones."""
        wrong = np.concatenate([np.zeros(0), *(each.wrong for each in self.keys)])
        return wrong, np.array([each.statistic for each in self.keys])

    def threshold(self, p_false_alarm: Array) -> Array:
        """NaN where there are no laws, and too few wrong keys to tell."""
        if self.laws:
            return self.laws.threshold(p_false_alarm)
        return measured_thresholds(self._samples[0], p_false_alarm)

    def false_alarm(self, threshold: float) -> float:
        if self.laws:
            return float(self.laws.false_alarm(np.array([threshold]))[0])
        null = self._samples[0]
        return 1 - float(null.count_up_to(np.array(threshold))) / (null.size + 1)

    def predicted(self, p_false_alarm: Array) -> Array | None:
        laws = self.prediction
        return laws.miss(laws.threshold(p_false_alarm)) if laws else None

    def measured(self, p_false_alarm: Array) -> Estimate | None:
        if not self.keys:
            return None
        known = self.laws.threshold(p_false_alarm) if self.laws else None
        return measured_miss(*self._samples, p_false_alarm, known)

    def missed_by_bound(self, p_false_alarm: float) -> Estimate:
        """The miss rate at the detector's proven threshold, which is above the true one."""
        misses = sum(each.detection.p_false_alarm > p_false_alarm for each in self.keys)
        return binomial(np.array(misses), len(self.keys))

    @cached_property
    def equal_error_rate(self) -> float | None:
        """The rate at which misses and false alarms are as likely; 0 if it is too small to tell."""
        misses = self.predicted(FALSE_ALARMS)
        if misses is None:
            measured = self.measured(FALSE_ALARMS)
            if measured is None or np.isnan(measured.value).all():
                return None
            misses = measured.value
        rates, misses = FALSE_ALARMS[~np.isnan(misses)], misses[~np.isnan(misses)]
        # The misses fall as the false alarms rise, so their ratio passes 1 once.
        excess = np.minimum.accumulate(np.log(np.maximum(misses, 1e-300) / rates))
        if excess[0] < 0:
            return float(misses[0]) if not self.prediction else 0.0
        return float(np.exp(np.interp(0, excess[::-1], np.log(rates[::-1]))))

    @cached_property
    def _samples(self) -> tuple[Sample, Sample]:
        null, marked = (Sample.of(self.contender.scores_of(each)) for each in self.statistics)
        return null, marked
