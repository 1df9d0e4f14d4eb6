"""The statistic's laws over all keys, predicted from a few passes through the pixels.

A probe key marks the picture with +Ā and with −Ā, and both go through the same attack. Half the
difference of their pair weights is what survives of the mark, and their mean is the attacked host.
Any other key's statistic follows from these two.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from wmcore.analysis.laws import Hypotheses, Law, Mixture, Tabulated
from wmcore.analysis.pipeline.forms import Form, Unpredictable
from wmcore.analysis.pipeline.sign_sums import effective_count, law_of_sum
from wmcore.base import Array
from wmcore.marks import grid
from wmcore.schemes import Decision, Tuned

RAREST = 1e-12
# The rates at which a ROC is examined.
FALSE_ALARMS = np.geomspace(RAREST, 0.5, 240)
# With fewer weights that count, the saddlepoint is off by more than a percent.
_FEWEST_WEIGHTS = 8
# The chance of taking the noise of single pairs for a cause that moves them all.
_SIGNIFICANCE = 0.02
# In standard deviations of H0: the usual cell of the law under H1, and the least blur.
_CELL, _LEAST_BLUR = 0.02, 0.002
_MOST_CELLS, _BLUR_REACH = 40_000, 9.0


@dataclass(frozen=True, eq=False)
class Probe:
    """What two passes show, in standard deviations of H0.

    `gains` has each pair's share of the score of a mark with A = Ā. The attacked host's part of a
    key's statistic is `slopes`·h, and a rest with the variance `rest`.
    """

    gains: Array
    slopes: Array
    rest: float

    @classmethod
    def of(
        cls, form: Form, signs: Array, size: float, plus: grid.Detector, minus: grid.Detector
    ) -> "Probe":
        """From the passes of a key with these `signs`, at A = ±`size`·Ā."""
        scale = np.float32(2 * math.sqrt((plus.spread**2 + minus.spread**2) / 2))
        host = ((plus.weights + minus.weights) / scale).reshape(form.host_weights.shape)
        gains = (signs * (plus.weights - minus.weights) / (size * scale)).reshape(host.shape)
        slopes = (host * form.host_weights).sum(axis=1, dtype=np.float64)
        rest = float(np.square(host).sum(dtype=np.float64) - slopes @ slopes)
        return cls(gains, slopes, max(rest, 0.0))


@dataclass(frozen=True)
class AllKeys(Hypotheses):
    """Laws of `Response.statistic`. `doubt` is the standard error of the mean under H1.

    It is infinite while there is only one probe.
    """

    marked: Law
    doubt: float

    def miss(self, thresholds: Array) -> Array:
        return self._chance(self.marked, thresholds, accepted=False)

    @property
    def miss_doubt(self) -> float:
        """The standard error of the predicted miss rate, at the threshold where it is largest."""
        thresholds, half = self.threshold(FALSE_ALARMS), self.doubt / 2
        return float(np.max(self.miss(thresholds + half) - self.miss(thresholds - half)))

    def score_exceeded(self, share: float) -> float:
        """The score that this share of the keys' marks exceed."""
        reach = max(map(abs, self.marked.span(_BLUR_REACH)))
        scores = np.linspace(-reach, reach, 4001)
        return float(np.interp(1 - share, self.miss(scores), scores))

    def threshold(self, p_false_alarm: Array) -> Array:
        if not isinstance(self.null, Tabulated):
            return super().threshold(p_false_alarm)
        sides = 2 if self.detector.scheme.decision is Decision.DOUBLE_SIDED else 1
        return self.null.quantile(-special.ndtri(p_false_alarm / sides))


def null_law(detector: grid.Detector) -> Tabulated:
    """The law of a wrong key's statistic on the detector's picture."""
    if effective_count(detector.weights) < _FEWEST_WEIGHTS:
        raise Unpredictable("the attack leaves the detector next to nothing to weigh")
    return law_of_sum(detector.weights)


def false_alarms_of(detector: grid.Detector, thresholds: Array) -> Array:
    """The share of all keys that outscore each threshold on the detector's picture."""
    null, infinite = null_law(detector), np.full_like(thresholds, np.inf)
    if detector.decision is Decision.DOUBLE_SIDED:
        return np.minimum(2 * null.between(thresholds, infinite), 1)
    is_lattice = detector.decision is Decision.LATTICE
    return (_of_scores(null, detector) if is_lattice else null).between(thresholds, infinite)


def all_keys(
    form: Form, detector: grid.Detector, null: Tabulated, probes: Sequence[Probe]
) -> AllKeys:
    """Add the law under H1. A second probe brings in the spread that the first cannot show."""
    scatter = _scatter(probes)
    gains = np.mean([each.gains.sum(axis=1, dtype=np.float64) for each in probes], axis=0)
    slopes = np.mean([each.slopes for each in probes], axis=0)
    variance = scatter + sum(each.rest for each in probes) / len(probes)
    marked = _blurred(form.amplitudes @ gains + form.projections @ slopes, form.chances, variance)
    doubt = math.sqrt(scatter / len(probes)) if len(probes) > 1 else math.inf
    assert detector.tuned is not None
    is_lattice = detector.decision is Decision.LATTICE
    decision = Decision.ONE_SIDED if is_lattice else detector.decision
    # The laws outlive the picture, and must not keep its coefficients in memory.
    target = replace(detector.tuned.target, bands=(), mask=None, coefficients=None)
    scheme = replace(detector.tuned.scheme, decision=decision)
    tuned = Tuned(scheme, replace(detector.tuned.tuning, values={}), target)
    if is_lattice:
        return AllKeys(tuned, _of_scores(null, detector), _of_scores(marked, detector), doubt)
    return AllKeys(tuned, null, marked, doubt)


def _scatter(probes: Sequence[Probe]) -> float:
    """The variance of the gain from key to key and from draw to draw.

    Each pair's gain varies by itself, so two probes measure it from thousands of differences. A
    random bend, or a detector's fit, moves all pairs at once. Only the probes' totals show that.
    """
    if len(probes) == 1:
        return 0.0
    differences = (each.gains - probes[0].gains for each in probes[1:])
    of_pairs = float(np.mean([np.square(each).sum(dtype=np.float64) for each in differences])) / 2
    of_totals = float(np.var([each.gains.sum(dtype=np.float64) for each in probes], ddof=1))
    freedom = len(probes) - 1
    is_more = special.chdtri(freedom, _SIGNIFICANCE) / freedom * of_pairs < of_totals
    return of_totals if is_more else of_pairs


def _blurred(values: Array, chances: Array, variance: float) -> Tabulated:
    """The law of these values plus normal noise. A direct convolution keeps the far tails."""
    blur = max(math.sqrt(variance), _LEAST_BLUR)
    cell = max(min(blur / 3, _CELL), float(np.ptp(values)) / _MOST_CELLS)
    places = (values - values.min()) / cell
    below = places.astype(np.intp)
    upper = chances * (places - below)
    masses = np.bincount(np.r_[below, below + 1], np.r_[chances - upper, upper])
    reach = math.ceil(_BLUR_REACH * blur / cell)
    kernel = np.exp(-((np.arange(-reach, reach + 1) * cell / blur) ** 2) / 2)
    masses = np.convolve(masses, kernel)
    masses = masses / masses.sum()
    knots = values.min() + cell * (np.arange(masses.size + 1) - reach - 0.5)
    return Tabulated(knots, np.r_[0, masses.cumsum()], np.r_[masses[::-1].cumsum()[::-1], 0])


def _of_scores(law: Tabulated, detector: grid.Detector) -> Mixture:
    """The law of a lattice's score, which rises and falls with the statistic."""
    edges = np.linspace(*law.span(_BLUR_REACH), _MOST_CELLS)
    scores = detector.scores_at((edges[:-1] + edges[1:]) / 2)
    return Mixture.merged(scores, law.between(edges[:-1], edges[1:]), None, 1.0)
