"""The axes on which a ROC is shown, and the false-alarm rates that they need."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from wmcore.analysis.experiments.panel import Panel
from wmcore.analysis.experiments.quantities import QUANTITIES
from wmcore.analysis.experiments.snapshot import Snapshot
from wmcore.analysis.plots import Axis, Series, complement
from wmcore.base import Array

_POINTS_A_DECADE, _MOST_POINTS = 16, 129
_LINEAR_RATES = np.r_[np.geomspace(1e-4, 0.02, 24, endpoint=False), np.linspace(0.02, 0.99, 98)]
# Where probit axes end, since a probability of 1 lies at infinity.
_MOST_FALSE_ALARMS, _MOST_MISSES = 0.6, 0.999


def axes_of(panel: Panel) -> str | None:
    """Return "log", "probit" or "linear", or None if the panel is no ROC."""
    return {"roc": panel.axes, "detection": "linear"}.get(panel.quantity)


def with_axes(panel: Panel, kind: str) -> Panel:
    """Show a ROC on other axes. Linear ones plot detections, and the others misses."""
    if kind == "linear":
        return replace(panel, quantity="detection", axes="log")
    return replace(panel, quantity="roc", axes=kind)


def false_alarms_of(panel: Panel, *, any_axes: bool = False) -> Array:
    """Return the rates at which a ROC is computed, for its own axes or for `any_axes`."""
    decades = -math.log10(panel.values()["lowest_false_alarm"])
    count = min(round(decades * _POINTS_A_DECADE) + 1, _MOST_POINTS)
    logarithmic = np.minimum(np.logspace(-decades, 0, count), 0.99)
    if any_axes:
        return np.union1d(logarithmic, _LINEAR_RATES)
    return _LINEAR_RATES if axes_of(panel) == "linear" else logarithmic


def on_axes(snapshot: Snapshot, panel: Panel) -> Snapshot:
    """Move a snapshot of misses on log axes to the panel's axes, and keep only their rates."""
    if (kind := axes_of(panel)) is None:
        return snapshot
    rates, x, y = false_alarms_of(panel), snapshot.x, snapshot.y
    series = [kept for each in snapshot.series if (kept := _at(each, rates)).x.size]
    quantity = panel.quantity
    if kind == "probit":
        x = Axis(x.label, False, x.low, _MOST_FALSE_ALARMS, probit=True)
        y = Axis(y.label, False, y.low, _MOST_MISSES, probit=True)
    elif kind == "linear":
        x, y = Axis(x.label, False, 0.0, 1.0), Axis(QUANTITIES[quantity].label, False, 0.0, 1.0)
        series = [complement(each) for each in series]
    return replace(snapshot, quantity=quantity, x=x, y=y, series=tuple(series))


def _at(series: Series, rates: Array) -> Series:
    kept = np.isin(series.x, rates)
    columns: dict[str, Any] = {
        name: each for name, each in vars(series).items() if isinstance(each, np.ndarray)
    }
    return replace(series, **{name: each[kept] for name, each in columns.items()})
