"""What one marker's scores under one attack add up to."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, fields
from typing import Any

import numpy as np

from wmcore.analysis.bench import bits
from wmcore.analysis.bench.edits import NO_ATTACK, title_of
from wmcore.analysis.bench.estimates import BITS, Pool
from wmcore.analysis.bench.heats import Heat
from wmcore.analysis.bench.scores import AttackScores, Measured
from wmcore.base import Array

FALSE_ALARMS = (0.1, 0.01, 0.001)
# Under this AUC a score may run backwards. Only unattacked pictures tell, since an attack can
# invert a mark.
_BACKWARDS_AUC = 0.15
_ROC_POINTS = 400


@dataclass(frozen=True, eq=False)
class BenchRow:
    """One marker under one attack. What could not be measured is None.

    `auc` is the chance that a marked picture outscores an unmarked one, with ties as a half.
    `detection` has a table for each false-alarm rate: `p_false_alarm`, the `rate` of detection,
    its 95% `interval`, and the `basis` of its threshold: "measured", "bound" or "bits".
    `errors` has a sentence for each of the `failures`, the pictures that are
    left out of this row. `psnr` and `ssim` are means before the attack, and times are medians.

    The unmarked scores are worth `independent` ones, and a rate of p takes 1/p of those.
    `auc_wrong_key` is like `auc`, against the marked picture under other seeds. `bit_accuracy` is
    the mean share of right bits. `target_psnr` is what the mark was scaled to, if it was.

    `attacked_psnr` is that of the attacked picture against the marked one. `versus` has a table for
    each earlier marker: the `marker`, the `difference` of this AUC from that one's, its 95%
    `interval`, and the `pictures` that both have. On so many `predicted` pictures, the law over all
    keys stands for the marked scores.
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
    attacked_psnr: float | None = None
    versus: list[dict[str, Any]] = field(default_factory=list)
    predicted: int = 0
    warnings: list[str] = field(default_factory=list)
    _title: str = field(default="", repr=False)
    _pool: Pool | None = field(default=None, repr=False)

    def to_dict(self) -> dict[str, Any]:
        """With the number of scores in place of the scores."""
        plain = {each.name: getattr(self, each.name) for each in fields(self) if each.repr}
        return plain | {"marked": self.marked_scores.size, "unmarked": self.unmarked_scores.size}

    def roc(self, p_false_alarm: Sequence[float] | Array | None = None) -> tuple[Array, Array]:
        """False-alarm rates, and the rates of detection that the table would give, or NaN.

        Without `p_false_alarm` it gives the whole curve, whose area is the AUC. For a user's marker
        that is a bare count of the scores over every threshold, from the highest down.
        """
        if p_false_alarm is not None:
            rates = np.atleast_1d(np.asarray(p_false_alarm, float))
            return rates, pool_of(self).found(rates).value
        if self.pictures and pool_of(self).is_ours:
            asked = [entry["p_false_alarm"] for entry in self.detection]
            spread = np.geomspace(min(asked), 1, _ROC_POINTS), np.linspace(0, 1, _ROC_POINTS)[1:]
            rates, found = self.roc(np.unique(np.concatenate([asked, *spread])))
            return np.r_[0, rates], np.r_[0, found]
        thresholds = np.unique(np.r_[self.marked_scores, self.unmarked_scores])[::-1]
        false_alarms, detections = (
            np.r_[0, 1 - np.searchsorted(np.sort(scores), thresholds) / max(scores.size, 1)]
            for scores in (self.unmarked_scores, self.marked_scores)
        )
        return false_alarms, detections


def pool_of(row: BenchRow) -> Pool:
    """A row that a program put together itself has only its scores."""
    return row._pool or Pool({0: AttackScores([*row.marked_scores], [*row.unmarked_scores])})


def attack_title(row: BenchRow) -> str:
    return row._title or row.attack


def row_of(
    attack: str, done: Sequence[tuple[Heat, Measured]], earlier: Sequence[BenchRow]
) -> BenchRow:
    """From one entrant's heats that had this attack. It is compared with the `earlier` rows."""
    first = done[0][0]
    scores = {heat.number: r.scores[attack] for heat, r in done if attack in r.scores}
    errors = [f"{heat.picture.name}: {r.errors[attack]}" for heat, r in done if attack in r.errors]
    pool, warnings = Pool(scores, first.entrant.is_ours), []
    if pool.is_refuted:
        pool = pool.without_predictions()
        warnings.append("Real keys disagree with the law over all keys, so only they count.")
    rates = np.array(first.terms.p_false_alarm)

    def of_marks(name: str) -> list[float]:
        return [value for _, result in done for value in getattr(result, name)]

    def of_attacks(name: str) -> list[Any]:
        return [value for each in scores.values() for value in getattr(each, name)]

    columns = (rates, *pool.found(rates), pool.bases(rates))
    return BenchRow(
        first.entrant.name,
        attack,
        pool.auc,
        list(map(_detection, *(each.tolist() for each in columns))),
        _summed_up(of_marks("psnr"), np.mean),
        _summed_up(of_marks("ssim"), np.mean),
        _summed_up(of_marks("seconds"), np.median),
        _summed_up(of_attacks("seconds"), np.median),
        len(scores),
        len(errors),
        errors,
        pool.marked,
        pool.unmarked,
        pool.independent,
        pool.auc_against(np.sort(of_attacks("wrong_key"))) if scores else None,
        _summed_up(of_attacks("bit_accuracies"), np.mean),
        first.entrant.psnr,
        _mean_psnr(of_attacks("attacked_psnr")),
        [_versus(pool, row) for row in earlier],
        len(pool.predictions),
        [*warnings, *_doubts(pool, attack, rates)],
        title_of(first.attacks[attack]),
        pool,
    )


def _summed_up(values: list[float], summary: Any) -> float | None:
    return float(summary(values)) if values else None


def _mean_psnr(values: list[float | None]) -> float | None:
    """A picture that the attack left as it was must not make the mean infinite."""
    known = [each for each in values if each is not None]
    if len(known) < len(values):
        return None
    return _summed_up([each for each in known if math.isfinite(each)] or known, np.mean)


def _detection(
    p_false_alarm: float, rate: float, low: float, high: float, basis: str
) -> dict[str, Any]:
    estimate = (None, None) if math.isnan(rate) else (rate, [low, high])
    return {
        "p_false_alarm": p_false_alarm,
        "rate": estimate[0],
        "interval": estimate[1],
        "basis": basis,
    }


def _versus(pool: Pool, other: BenchRow) -> dict[str, Any]:
    difference, interval, pictures = pool.versus(pool_of(other))
    return {
        "marker": other.marker,
        "difference": difference,
        "interval": interval,
        "pictures": pictures,
    }


def _doubts(pool: Pool, attack: str, rates: Array) -> list[str]:
    doubts = []
    if attack == NO_ATTACK and pool.auc is not None and pool.auc < _BACKWARDS_AUC:
        doubts.append(
            f"An AUC of {pool.auc:.2f} suggests that the score runs backwards: it must be larger "
            "when the mark is there."
        )
    unmarked_bits = [each.unmarked_bits for each in pool.scores.values()]
    if BITS in pool.bases(rates) and (clause := bits.unfairness(unmarked_bits)):
        doubts.append(
            f"The bits of unmarked pictures are not fair: {clause}. The binomial threshold may "
            "then give more false alarms than it says."
        )
    return doubts
