"""One marker's scores under one attack, pooled over the pictures.

The table, the plots and the paired tests all take their numbers from here.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import special

from wmcore.analysis.bench.independence import independent_scores
from wmcore.analysis.bench.predictions import share_above
from wmcore.analysis.bench.scores import THRESHOLDS, AttackScores, Prediction
from wmcore.analysis.intervals import RISK, Estimate, binomial
from wmcore.analysis.pipeline import is_beyond_chance
from wmcore.analysis.tallies import Sample, measured_miss
from wmcore.base import Array
from wmcore.marks import grid

MEASURED, BOUND, BITS = "measured", "bound", "bits"
# What a prediction may be off by in all pictures alike, which pooling does not average out: in
# standard deviations of H0, and as a rate. benchmarks/bench_intervals.py checks them.
_SHARED_SHIFT, _LEAST_MARGIN = 0.05, 0.005
_CELL = THRESHOLDS[1] - THRESHOLDS[0]
# The scores that stand for what lies under, between and over the thresholds.
_CELLS = np.r_[THRESHOLDS - _CELL / 2, np.inf]
# An AUC is rounded to so many decimals, so that a law's far tail does not keep it from being 1.
_DECIMALS = 9


@dataclass(frozen=True, eq=False)
class Pool:
    """`scores` are by the pictures' numbers. Each picture has the same weight."""

    scores: Mapping[int, AttackScores]
    is_ours: bool = False

    @cached_property
    def marked(self) -> Array:
        return np.array([score for each in self.scores.values() for score in each.marked], float)

    @cached_property
    def unmarked(self) -> Array:
        return np.sort([float(s) for each in self.scores.values() for s in each.unmarked])

    @cached_property
    def independent(self) -> int:
        return independent_scores([np.array(each.unmarked) for each in self.scores.values()])

    @cached_property
    def predictions(self) -> list[Prediction]:
        return [each.prediction for each in self.scores.values() if each.prediction]

    @property
    def is_refuted(self) -> bool:
        """Whether the real keys of the predicted pictures contradict their laws."""
        real = [each.marked for each in self.scores.values() if each.prediction]
        if not real:
            return False
        errors = [
            share_above(scores, THRESHOLDS) - law.found
            for scores, law in zip(real, self.predictions, strict=True)
        ]
        count = len(real) * min(map(len, real))
        return is_beyond_chance(float(np.abs(np.mean(errors, axis=0)).max()), count)

    def without_predictions(self) -> "Pool":
        real = {number: replace(each, prediction=None) for number, each in self.scores.items()}
        return replace(self, scores=real)

    def bases(self, p_false_alarm: Array) -> Array:
        """How each threshold is set. It is measured as soon as one false alarm can be expected."""
        has_bits = any(each.bit_count for each in self.scores.values())
        other = BOUND if self.is_ours else BITS if has_bits else MEASURED
        return np.where(p_false_alarm * self.independent >= 1 - 1e-9, MEASURED, other)

    def found(self, p_false_alarm: Array) -> Estimate:
        """The share of marks that is found at each false-alarm rate, or NaN if nothing can tell."""
        if not self.scores:
            return Estimate(*np.full((3, p_false_alarm.size), np.nan))
        is_measured = self.bases(p_false_alarm) == MEASURED
        if self._false_alarms is not None:
            sides = next(iter(self.scores.values())).sides
            proven = [grid.score_needed(rate, sides) for rate in p_false_alarm]
            logs = np.log(np.maximum(self._false_alarms, 1e-300))
            known = np.interp(-np.log(p_false_alarm), -logs, THRESHOLDS)
            return self._above(np.where(is_measured, known, proven))
        both = self._by_scores(p_false_alarm), self._by_chances(p_false_alarm)
        return Estimate(*np.where(is_measured, *both))

    @property
    def auc(self) -> float | None:
        if not self.scores:
            return None
        if self.predictions:
            return round(float(self._placements[0].mean()), _DECIMALS)
        return self.auc_against(self.unmarked)

    def auc_against(self, others: Array) -> float:
        """Mann and Whitney's statistic for the real marks. `others` are sorted."""
        ranks = others.searchsorted(self.marked) + others.searchsorted(self.marked, "right")
        counts = np.array([len(each.marked) for each in self.scores.values()])
        weights = np.repeat(counts.max() / counts, counts)
        return float(ranks @ weights / (2 * others.size * weights.sum()))

    def versus(self, other: "Pool") -> tuple[float | None, list[float] | None, int]:
        """This AUC less the other's, its interval, and the number of pictures that both have.

        The variance is DeLong's, with pictures as clusters (Obuchowski, 1997).
        """
        shared = sorted(self.scores.keys() & other.scores.keys())
        ours, theirs = self._on(shared), other._on(shared)
        if ours.auc is None or theirs.auc is None:
            return None, None, 0
        difference, count = ours.auc - theirs.auc, len(shared)
        if count < 2:
            return difference, None, count
        influences = (ours._placements - theirs._placements).sum(axis=0)
        error = influences.std(ddof=1) / count**0.5
        margin = round(float(special.stdtrit(count - 1, 1 - RISK) * error), _DECIMALS)
        return difference, [max(difference - margin, -1), min(difference + margin, 1)], count

    def _on(self, numbers: list[int]) -> "Pool":
        if numbers == list(self.scores):
            return self
        return replace(self, scores={number: self.scores[number] for number in numbers})

    @cached_property
    def _false_alarms(self) -> Array | None:
        """The pictures' laws under H0, pooled, if the scheme has them."""
        tails = [e.false_alarms for e in self.scores.values() if e.false_alarms is not None]
        return np.mean(tails, axis=0, dtype=float) if tails else None

    def _above(self, thresholds: Array) -> Estimate:
        """Predicted where a picture has a law, and counted on the others."""

        def moved(shifts: Sequence[float]) -> Array:
            """Each law's part of the rate, if its scores were higher by its shift."""
            shares = [
                np.interp(thresholds - shift, THRESHOLDS, law.found)
                for law, shift in zip(self.predictions, shifts, strict=True)
            ]
            return np.reshape(shares, (-1, thresholds.size)) / len(self.scores)

        doubts = np.array([-special.ndtri(RISK) * law.doubt for law in self.predictions])
        parts, least = moved([0] * doubts.size), _LEAST_MARGIN * doubts.size / len(self.scores)
        down, up = (
            np.sqrt(
                np.square(moved(list(side * doubts)) - parts).sum(axis=0)
                + np.square((moved([side * _SHARED_SHIFT] * doubts.size) - parts).sum(axis=0))
                + least**2
            )
            for side in (-1, 1)
        )
        rate = parts.sum(axis=0)
        if real := [each.marked for each in self.scores.values() if not each.prediction]:
            share, weight = _mean_share_above(real, thresholds), len(real) / len(self.scores)
            rate = rate + weight * share.value
            down = np.hypot(down, weight * (share.value - share.low))
            up = np.hypot(up, weight * (share.high - share.value))
        return Estimate(*np.clip([rate, rate - down, rate + up], 0, 1).round(_DECIMALS))

    @property
    def _independent_marks(self) -> int:
        """If the seed changes nothing, a picture's further marks are the first one over again."""
        is_unkeyed = not self.is_ours and self.independent == len(self.scores)
        return len(self.scores) if is_unkeyed else self.marked.size

    def _by_scores(self, p_false_alarm: Array) -> Estimate:
        samples = Sample.of(self.unmarked), Sample.of(self.marked)
        counts = (self.independent, self._independent_marks)
        miss = measured_miss(*samples, p_false_alarm, fewest_alarms=1, independent=counts)
        return Estimate(1 - miss.value, 1 - miss.high, 1 - miss.low)

    def _by_chances(self, p_false_alarm: Array) -> Estimate:
        """NaN where even all the bits would be right too often by chance."""
        chances = np.sort([chance for each in self.scores.values() for chance in each.chances])
        rate = chances.searchsorted(p_false_alarm * (1 + 1e-9), "right") / max(chances.size, 1)
        marks, bits = self._independent_marks, max(e.bit_count for e in self.scores.values())
        _, low, high = binomial(rate * marks, marks)
        is_known = self.is_ours | (p_false_alarm >= 0.5**bits)
        return Estimate(*np.where(is_known, [rate, low, high], np.nan))

    @cached_property
    def _placements(self) -> Array:
        """Two rows, with a column for each picture: the AUC of its marked scores against all the
        unmarked ones, and that of all the marked scores against its unmarked ones."""
        marked, unmarked = [], []
        for each in self.scores.values():
            law = each.prediction
            marked.append(_masses(law.found) if law else _evenly(each.marked))
            null = each.false_alarms if self.predictions else None
            unmarked.append(_evenly(each.unmarked) if null is None else _masses(null))
        return np.array([_ranks_among(marked, unmarked), 1 - _ranks_among(unmarked, marked)])


def _mean_share_above(by_picture: Sequence[Sequence[float]], thresholds: Array) -> Estimate:
    """Pictures with unequal numbers of keys are worth as many as their harmonic mean."""
    rate = np.mean([share_above(scores, thresholds) for scores in by_picture], axis=0)
    count = round(len(by_picture) ** 2 / sum(1 / len(scores) for scores in by_picture))
    return binomial(rate * count, count)


def _masses(tail: Array) -> tuple[Array, Array]:
    return _CELLS, -np.diff(np.r_[1.0, tail, 0.0].astype(float))


def _evenly(scores: Sequence[float]) -> tuple[Array, Array]:
    return np.array(scores), np.full(len(scores), 1 / len(scores))


def _ranks_among(
    laws: Sequence[tuple[Array, Array]], others: Sequence[tuple[Array, Array]]
) -> Array:
    """For each law of scores and weights, the chance that it outscores the others, pooled."""
    scores, weights = (np.concatenate(each) for each in zip(*others, strict=True))
    order = np.argsort(scores)
    scores, below = scores[order], np.r_[0, weights[order].cumsum()] / len(others)
    return np.array(
        [
            shares
            @ (below[scores.searchsorted(own)] + below[scores.searchsorted(own, "right")])
            / 2
            for own, shares in laws
        ]
    )
