"""What one marker's scores under one attack add up to."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, fields
from typing import Any

import numpy as np

from wmcore.analysis.bench.heats import Heat, Measured
from wmcore.analysis.bench.independence import independent_scores
from wmcore.analysis.intervals import Estimate
from wmcore.analysis.tallies import Sample, measured_miss
from wmcore.base import Array

FALSE_ALARMS = (0.1, 0.01, 0.001)


@dataclass(frozen=True, eq=False)
class BenchRow:
    """One marker under one attack. What could not be measured is None.

    `auc` is the chance that a marked picture outscores an unmarked one, with ties as a half.
    `detection` has a table for each false-alarm rate: `p_false_alarm`, the `rate` of detection and
    its 95% `interval`. `errors` has a sentence for each of the `failures`, the pictures that are
    left out of this row. `psnr` and `ssim` are means before the attack, and times are medians.

    The unmarked scores are worth `independent` ones, and a rate of p takes 1/p of those.
    `auc_wrong_key` is like `auc`, against the marked picture under other seeds. `bit_accuracy` is
    the mean share of right bits. `target_psnr` is what the mark was scaled to, if it was.
    """

    marker: str
    attack: str
    auc: float | None
    detection: list[dict[str, Any]]
    psnr: float | None
    ssim: float | None
    embed_seconds: float | None
    score_seconds: float | None
    pictures: int
    failures: int
    errors: list[str]
    marked_scores: Array = field(repr=False)
    unmarked_scores: Array = field(repr=False)
    independent: int = 0
    auc_wrong_key: float | None = None
    bit_accuracy: float | None = None
    target_psnr: float | None = None
    _independent_marks: int = field(default=0, repr=False)

    def to_dict(self) -> dict[str, Any]:
        """With the number of scores in place of the scores."""
        plain = {each.name: getattr(self, each.name) for each in fields(self) if each.repr}
        return plain | {"marked": self.marked_scores.size, "unmarked": self.unmarked_scores.size}

    def roc(self) -> tuple[Array, Array]:
        """The false-alarm and detection rates of every threshold, from the highest down."""
        thresholds = np.unique(np.r_[self.marked_scores, self.unmarked_scores])[::-1]
        false_alarms, detections = (
            np.r_[0, 1 - np.searchsorted(np.sort(scores), thresholds) / max(scores.size, 1)]
            for scores in (self.unmarked_scores, self.marked_scores)
        )
        return false_alarms, detections


def misses_of(row: BenchRow, p_false_alarm: Array) -> Estimate:
    """The estimate behind a row's `detection`, at any rates."""
    counts = (row.independent, row._independent_marks)
    return _misses(row.marked_scores, row.unmarked_scores, counts, p_false_alarm)


def row_of(marker: str, attack: str, done: Sequence[tuple[Heat, Measured]]) -> BenchRow:
    scores = [result.scores[attack] for _, result in done if attack in result.scores]
    marked = np.array([score for each in scores for score in each.marked], float)
    unmarked = np.sort(np.array([score for each in scores for score in each.unmarked], float))
    errors = [f"{heat.picture.name}: {r.errors[attack]}" for heat, r in done if attack in r.errors]

    def summed_up(name: str, summary: Any) -> float | None:
        values = [value for _, result in done for value in getattr(result, name)]
        return float(summary(values)) if values else None

    wrong = np.sort([score for each in scores for score in each.wrong_key])
    bits = [share for each in scores for share in each.bit_accuracies]
    seconds = [value for each in scores for value in each.seconds]
    independent = independent_scores([np.array(each.unmarked) for each in scores])
    # If the seed changes nothing, a picture's further marks are the first one over again.
    marks = len(scores) if independent == len(scores) else marked.size
    misses = _misses(marked, unmarked, (independent, marks), np.array(FALSE_ALARMS))
    return BenchRow(
        marker,
        attack,
        _auc(marked, unmarked),
        list(map(_detection, FALSE_ALARMS, *(each.tolist() for each in misses))),
        summed_up("psnr", np.mean),
        summed_up("ssim", np.mean),
        summed_up("seconds", np.median),
        float(np.median(seconds)) if seconds else None,
        len(scores),
        len(errors),
        errors,
        marked,
        unmarked,
        independent,
        _auc(marked, wrong),
        float(np.mean(bits)) if bits else None,
        done[0][0].entrant.psnr,
        marks,
    )


def _auc(marked: Array, others: Array) -> float | None:
    """`others` are sorted."""
    if not others.size:
        return None
    ranks = np.searchsorted(others, marked, "left") + np.searchsorted(others, marked, "right")
    return float(np.mean(ranks)) / 2 / others.size


def _misses(
    marked: Array, unmarked: Array, independent: tuple[int, int], p_false_alarm: Array
) -> Estimate:
    """A rate is given as soon as one false alarm can be expected."""
    if not marked.size:
        return Estimate(*np.full((3, p_false_alarm.size), np.nan))
    samples = Sample.of(unmarked), Sample.of(marked)
    return measured_miss(*samples, p_false_alarm, fewest_alarms=1, independent=independent)


def _detection(p_false_alarm: float, miss: float, low: float, high: float) -> dict[str, Any]:
    if math.isnan(miss):
        return {"p_false_alarm": p_false_alarm, "rate": None, "interval": None}
    return {"p_false_alarm": p_false_alarm, "rate": 1 - miss, "interval": [1 - high, 1 - low]}
