"""Error rates as numbers, for one scheme and one set of settings."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from wmcore.analysis.experiments import fields
from wmcore.analysis.experiments.panel import Curve, Panel
from wmcore.analysis.experiments.point import Point
from wmcore.analysis.experiments.quantities import QUANTITIES
from wmcore.analysis.plots import ALL_KEYS
from wmcore.analysis.simulation import advance
from wmcore.base import Array
from wmcore.pictures import Picture

Progress = Callable[[int, int], None]


@dataclass(frozen=True)
class OperatingPoint:
    """The miss rate at one false-alarm probability; None where a curve does not exist.

    `interval` holds the simulated rate with 95% confidence. If that rate is 0, no miss was seen
    and only the interval's upper end says anything. `p_false_alarm_of_theory` is what the
    threshold that theory picks truly gives. End to end, `p_miss_all_keys` is predicted from a few
    passes through the pixels; it is None where that does not apply, or real keys contradict it.
    """

    p_false_alarm: float
    p_miss_theory: float | None
    p_miss_exact: float | None
    p_miss_simulated: float | None
    interval: tuple[float, float] | None
    p_false_alarm_of_theory: float | None
    trials: int
    p_miss_all_keys: float | None = None


@dataclass(frozen=True)
class BitErrorRate:
    """The chance that a bit comes back wrong, given as in `OperatingPoint`."""

    p_error_theory: float | None
    p_error_exact: float | None
    p_error_simulated: float | None
    interval: tuple[float, float] | None
    trials: int


def miss_rates(
    p_false_alarms: Sequence[float],
    /,
    *,
    on: Picture | None = None,
    threads: int | None = None,
    progress: Progress | None = None,
    **settings: Any,
) -> list[OperatingPoint]:
    """Points of a detection scheme's ROC. `on` is the picture, for hosts that need one.

    >>> (point,) = miss_rates([0.01], scheme="ass-cor", length=1000, dwr=20, show="theory")
    >>> round(point.p_miss_theory, 3)
    0.202
    """
    rates = np.array([fields.FIELDS["p_false_alarm"].check(p) for p in p_false_alarms], float)
    point = _finished("miss", settings, on, threads, progress)
    exact, thresholds = point.laws("exact"), point.thresholds("theory", rates)
    true_rates = exact.false_alarm(thresholds) if exact and thresholds is not None else None
    over_all_keys = _listed(point.predicted(ALL_KEYS, rates), rates)
    columns = zip(
        rates, _rows(point, rates), _listed(true_rates, rates), over_all_keys, strict=True
    )
    return [
        OperatingPoint(float(rate), *row, true_rate, point.trials, predicted)
        for rate, row, true_rate, predicted in columns
    ]


def bit_error_rate(
    *,
    on: Picture | None = None,
    threads: int | None = None,
    progress: Progress | None = None,
    **settings: Any,
) -> BitErrorRate:
    """A data-hiding scheme's bit error rate, with `length` coefficients for each bit."""
    point = _finished("bit_error", settings, on, threads, progress)
    (row,) = _rows(point, np.zeros(1))
    return BitErrorRate(*row, point.trials)


def _finished(
    quantity: str,
    settings: fields.Values,
    picture: Picture | None,
    threads: int | None,
    progress: Progress | None,
) -> Point:
    settings = fields.with_scheme_loaded(settings)
    curve = Curve({"host": "picture", **settings} if picture else settings)
    point = Point(Panel([curve]).values(curve), QUANTITIES[quantity], [picture] if picture else [])
    for _ in advance([point], lambda: False, threads):
        if progress:
            progress(point.trials, point.planned)
    return point


def _rows(
    point: Point, rates: Array
) -> list[tuple[float | None, float | None, float | None, tuple[float, float] | None]]:
    theory, exact = (
        _listed(point.predicted(source, rates), rates) for source in ("theory", "exact")
    )
    values, lows, highs = (_listed(each, rates) for each in point.simulated(rates) or [None] * 3)
    intervals = [
        None if low is None or high is None else (low, high)
        for low, high in zip(lows, highs, strict=True)
    ]
    return list(zip(theory, exact, values, intervals, strict=True))


def _listed(values: Array | None, like: Array) -> list[float | None]:
    if values is None:
        return [None] * like.size
    return [None if np.isnan(value) else float(value) for value in values]
