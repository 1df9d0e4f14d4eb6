"""What one marker's scores under one attack add up to."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, fields
from typing import Any

import numpy as np

from wmcore.analysis.bench.independence import independent_scores
from wmcore.analysis.bench.jobs import Job, Measured
from wmcore.analysis.intervals import binomial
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


def row_of(marker: str, attack: str, done: Sequence[tuple[Job, Measured]]) -> BenchRow:
    scores = [result.scores[attack] for _, result in done if attack in result.scores]
    marked = np.array([score for each in scores for score in each.marked], float)
    unmarked = np.sort(np.array([score for each in scores for score in each.unmarked], float))
    errors = [f"{job.picture.name}: {r.errors[attack]}" for job, r in done if attack in r.errors]

    def summed_up(name: str, summary: Any) -> float | None:
        values = [value for _, result in done for value in getattr(result, name)]
        return float(summary(values)) if values else None

    wrong = np.sort([score for each in scores for score in each.wrong_key])
    bits = [share for each in scores for share in each.bit_accuracies]
    seconds = [value for each in scores for value in each.seconds]
    independent = independent_scores([np.array(each.unmarked) for each in scores])
    # If the seed changes nothing, a picture's further marks are the first one over again.
    marks = len(scores) if independent == len(scores) else marked.size
    return BenchRow(
        marker,
        attack,
        _auc(marked, unmarked),
        [_detection(rate, marked, unmarked, independent, marks) for rate in FALSE_ALARMS],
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
    )


def _auc(marked: Array, others: Array) -> float | None:
    """`others` are sorted."""
    if not others.size:
        return None
    ranks = np.searchsorted(others, marked, "left") + np.searchsorted(others, marked, "right")
    return float(np.mean(ranks)) / 2 / others.size


def _detection(
    p_false_alarm: float, marked: Array, unmarked: Array, independent: int, marks: int
) -> dict[str, Any]:
    """At the lowest threshold that a new unmarked score exceeds with at most this chance.

    The kth highest of n scores is exceeded with a chance of k / (n + 1). `unmarked` is sorted.
    """
    if p_false_alarm * independent < 1 - 1e-9:
        return {"p_false_alarm": p_false_alarm, "rate": None, "interval": None}
    rank = math.floor(p_false_alarm * (independent + 1) + 1e-9)
    allowed = (rank - 1) * unmarked.size // independent
    found = np.count_nonzero(marked > unmarked[-1 - allowed])
    rate = found / marked.size
    _, low, high = map(float, binomial(np.array(round(rate * marks)), marks))
    return {"p_false_alarm": p_false_alarm, "rate": rate, "interval": [low, high]}
