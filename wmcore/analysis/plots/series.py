"""A computed or measured line, such as a ROC, and the marks that show it."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from wmcore.analysis.plots.drawing import Axis, Band, Line, Stroke, Style
from wmcore.base import Array

ALL_KEYS = "all-keys"
STROKES: dict[str, Stroke] = {
    "theory": "dashed",
    "exact": "solid",
    ALL_KEYS: "solid",
    "simulated": "thin",
}
_SYMBOLS_A_LINE = 8


@dataclass(frozen=True, eq=False)
class Series:
    """One line of the curve with index `curve`, from "theory", "exact", "all-keys" or "simulated".

    A simulation has a 95% band from `low` to `high`. Where it saw no error, `bound` is true and
    `y` is the band's far end rather than an estimate. A density's `hypothesis` is "H0" or "H1".
    """

    curve: int
    label: str
    scheme: str
    source: str
    x: Array
    y: Array
    low: Array | None = None
    high: Array | None = None
    bound: Array | None = None
    hypothesis: str = ""


def without_bounds(series: Series) -> Array:
    """Its `y`, with NaN where that is only a bound."""
    return series.y if series.bound is None else np.where(series.bound, np.nan, series.y)


def measured_rates(
    names: tuple[int, str, str], x: Array, rate: Array, low: Array, high: Array
) -> Series:
    """The series of a measured error rate. `names` are its curve, label and scheme.

    Points that could not be measured are left out, and those without an error become bounds.
    """
    x, rate, low, high = (each[~np.isnan(rate)] for each in (x, rate, low, high))
    return Series(*names, "simulated", x, np.where(rate == 0, high, rate), low, high, rate == 0)


def complement(series: Series) -> Series:
    """Detections in place of misses."""
    if series.low is None or series.high is None:
        return replace(series, y=1 - series.y)
    return replace(series, y=1 - series.y, low=1 - series.high, high=1 - series.low)


def up_to_its_first_bound(series: Series) -> Series:
    """Cut a ROC where its misses end, since further bounds would only run along the floor."""
    if series.bound is None or not series.bound.any():
        return series
    # Doubt about a rare threshold loosens the first few bounds.
    end = int((series.bound & (series.y <= 2 * series.y[series.bound].min())).argmax()) + 1
    columns = ("x", "y", "low", "high", "bound")
    return replace(series, **{name: getattr(series, name)[:end] for name in columns})


def marks_of(series: Series, style: Style, turn: float | None, axis: Axis) -> Iterator[Line | Band]:
    """Draw a series against the vertical `axis`.

    `turn`, from 0 to 1, shifts its symbols, so that those of curves that coincide alternate. With
    None it has no symbols.
    """
    x, y = series.x, series.y
    name = ", ".join(filter(None, (series.label, series.hypothesis, series.source)))
    bound = np.zeros(len(x), bool) if series.bound is None else series.bound
    if series.hypothesis == "H1":
        yield Band(x, np.zeros_like(y), y, style.ink)
    if series.low is not None and series.high is not None:
        yield Band(x, np.where(bound, y, series.low), np.where(bound, y, series.high), style.ink)
    plain = replace(style, symbol="")
    yield Line(x, without_bounds(series), replace(plain, stroke=STROKES[series.source]), name)
    if bound.any():
        yield Line(x, np.where(bound, y, np.nan), replace(plain, stroke="dotted"), f"{name}, bound")
    if turn is None and len(x) > 1:
        return
    floor = axis.high / 50 if series.hypothesis else axis.low
    seen = np.flatnonzero(y >= floor)
    stride = 1 if len(x) <= 2 * _SYMBOLS_A_LINE else max(len(seen) // _SYMBOLS_A_LINE, 2)
    spaced = seen[int((turn or 0) * stride) :: stride]
    spaced = np.union1d(spaced, np.flatnonzero(bound)[-1:] if turn is not None else []).astype(int)
    limit = replace(style, symbol="t", hollow=True)
    for part, look in ((spaced[~bound[spaced]], style), (spaced[bound[spaced]], limit)):
        if part.size:
            yield Line(x[part], y[part], replace(look, stroke="none"))
