"""Where values and ticks lie along an axis.

A value's place is the value itself, its exponent on a log scale, or on a probit scale the normal
deviate that is as likely.
"""

import math
from typing import Any

import numpy as np
import scipy

from wmcore.analysis.plots.drawing import Axis
from wmcore.base import Array

_DECADE_STEPS = (1, 2, 3, 5, 10, 20, 50, 100, 200)
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
# The ticks of a probit scale, those first that should stay where there is little room.
_PROBIT_TICKS = (0.5, 1e-3, 1e-6, 1e-9, 1e-12, 0.1, 0.9, 0.01, 0.99, 1e-4, 1e-5)


def power_of_ten(exponent: int) -> str:
    return "10" + str(exponent).translate(_SUPERSCRIPTS)


def placed(values: Any, axis: Axis) -> Array:
    """Where values lie along an axis."""
    values = axis.visible(np.asarray(values, float))
    if axis.probit:
        return scipy.special.ndtri(values)
    return np.log10(values) if axis.log else values


def value_at(place: float, axis: Axis) -> float:
    if axis.probit:
        return float(scipy.special.ndtr(place))
    return 10**place if axis.log else place


def ends(axis: Axis) -> tuple[float, float]:
    low, high = placed([axis.low, axis.high], axis)
    return low, high


def share_of(places: Any, axis: Axis) -> Array:
    """From 0 at the axis's low end to 1 at its high end."""
    return np.interp(places, ends(axis), (0.0, 1.0))


def ticks(axis: Axis, most: float) -> list[tuple[float, str]]:
    """The place and the text of at most about `most` ticks."""
    (low, high), most = ends(axis), max(most, 2)
    if axis.probit:
        return _probit_ticks(axis, (high - low) / (most + 1))
    if not axis.log:
        places = _multiples(_round_step(high - low, most), low, high)
        return [(place, f"{place:.6g}".replace("-", "−")) for place in places]
    if high - low >= 1.9:
        step = next((each for each in _DECADE_STEPS if (high - low) / each <= most), 300)
        places = _multiples(step, low, high)
        is_plain = min(places, default=0) >= 0
        return [
            (p, f"{10**p:.6g}" if is_plain or not p else power_of_ten(round(p))) for p in places
        ]
    decades = 10.0 ** np.arange(math.floor(low), high + 1)
    values = [v for v in np.outer(decades, [1, 2, 5]).flat if _is_on(v, axis)]
    if len(values) < 3:
        values = _multiples(_round_step(axis.high - axis.low, most), axis.low, axis.high)
    return [(math.log10(value), f"{value:.6g}") for value in values]


def _probit_ticks(axis: Axis, least_gap: float) -> list[tuple[float, str]]:
    kept: dict[float, str] = {}
    for value in _PROBIT_TICKS:
        place = float(placed(value, axis))
        if _is_on(value, axis) and all(abs(place - other) >= least_gap for other in kept):
            kept[place] = f"{value:g}" if value >= 0.01 else power_of_ten(round(math.log10(value)))
    return sorted(kept.items())


def _is_on(value: float, axis: Axis) -> bool:
    return axis.low * (1 - 1e-6) <= value <= axis.high * (1 + 1e-6)


def _round_step(span: float, most: float) -> float:
    rough = span / most or 1
    unit = 10 ** math.floor(math.log10(rough))
    return next(unit * factor for factor in (1, 2, 5, 10) if unit * factor >= rough)


def _multiples(step: float, low: float, high: float) -> list[float]:
    first, last = math.ceil(low / step - 1e-9), math.floor(high / step + 1e-9)
    return [index * step for index in range(first, last + 1)]
