"""Where values and ticks lie along an axis. On a log scale, places are exponents."""

import math
from typing import Any

import numpy as np

from wmcore.analysis.plots.drawing import Axis
from wmcore.base import Array

_DECADE_STEPS = (1, 2, 3, 5, 10, 20, 50, 100, 200)
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def power_of_ten(exponent: int) -> str:
    return "10" + str(exponent).translate(_SUPERSCRIPTS)


def placed(values: Any, axis: Axis) -> Array:
    """Where values lie along an axis."""
    values = np.asarray(values, float)
    return np.log10(axis.visible(values)) if axis.log else values


def value_at(place: float, axis: Axis) -> float:
    return 10**place if axis.log else place


def ends(axis: Axis) -> tuple[float, float]:
    low, high = placed([axis.low, axis.high], axis)
    return low, high


def cut(x: Array, y: Array, low: float, high: float) -> tuple[Array, Array]:
    """A line that ends where it leaves the range of y, since not every SVG viewer clips."""
    steps = np.arange(len(x), dtype=float)
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        shares = np.array([(edge - y[:-1]) / np.diff(y) for edge in (low, high)])
    crossings = (steps[:-1] + shares)[(shares > 0) & (shares < 1)]
    order = np.argsort(np.r_[steps, crossings])
    x, y = (np.r_[values, np.interp(crossings, steps, values)][order] for values in (x, y))
    return x, np.where(within(y, low, high), y, np.nan)


def within(values: Array, low: float, high: float) -> Array:
    slack = 1e-6 * (high - low)
    return (values >= low - slack) & (values <= high + slack)


def ticks(low: float, high: float, most: float, log: bool) -> tuple[float, list[float]]:
    """The spacing, or 0 if it is uneven, and the places of at most about `most` ticks."""
    if log and high - low >= 1.9:
        step: float = next((s for s in _DECADE_STEPS if (high - low) / s <= most), 300)
        return step, _multiples(step, low, high)
    if not log:
        return (step := _round_step(high - low, most)), _multiples(step, low, high)
    values = (10.0 ** np.arange(math.floor(low), high + 1)[:, None] * [1, 2, 5]).ravel()
    if np.count_nonzero(within(np.log10(values), low, high)) < 3:
        values = np.array(_multiples(_round_step(10**high - 10**low, most), 10**low, 10**high))
    places = np.log10(values)
    return 0, places[within(places, low, high)].tolist()


def tick_texts(places: list[float], spacing: float, log: bool) -> list[str]:
    if not log:
        return [f"{value:.6g}".replace("-", "−") for value in places]
    plain = not spacing or min(places, default=0) >= 0
    return [f"{10**v:.6g}" if plain or not v else power_of_ten(round(v)) for v in places]


def _round_step(span: float, most: float) -> float:
    rough = span / most or 1
    unit = 10 ** math.floor(math.log10(rough))
    return next(unit * factor for factor in (1, 2, 5, 10) if unit * factor >= rough)


def _multiples(step: float, low: float, high: float) -> list[float]:
    first, last = math.ceil(low / step - 1e-9), math.floor(high / step + 1e-9)
    return [index * step for index in range(first, last + 1)]
