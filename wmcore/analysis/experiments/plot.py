"""Turns the points of a panel into a snapshot."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from wmcore.analysis.experiments import fields
from wmcore.analysis.experiments.axes import axes_of, false_alarms_of, on_axes
from wmcore.analysis.experiments.densities import densities_of
from wmcore.analysis.experiments.panel import Panel
from wmcore.analysis.experiments.point import Point
from wmcore.analysis.experiments.quantities import QUANTITIES
from wmcore.analysis.experiments.readings import Reading
from wmcore.analysis.experiments.snapshot import Densities, Snapshot
from wmcore.analysis.intervals import Estimate
from wmcore.analysis.plots import Axis, Series, measured_rates
from wmcore.base import Array

_AXIS_LABELS = {
    "dwr": "DWR",
    "wnr": "WNR",
    "psnr": "PSNR",
    "watson": "Watson distance",
    "length": "Coefficients N",
    "shape": "Host's shape",
    "order": "Order ξ",
    "embedding_order": "Embedding order γ",
    "rejection": "Rejection λ",
    "noise_sigma": "Noise σ_V",
    "jpeg": "JPEG quality",
    "p_false_alarm": "Probability of a false alarm",
}


class Readout(NamedTuple):
    """A snapshot that is yet to go through `on_axes`. Without a sweep, each curve has a reading."""

    panel: Panel
    snapshot: Snapshot
    readings: tuple[Reading, ...] = ()


@dataclass
class _Drawn:
    """A line and its densities, kept until what they were drawn from changes."""

    state: object
    series: Sequence[Series] = ()
    densities: Densities | None = None


@dataclass
class Plot:
    """`points` holds, for each curve, its points in the order of the sweep.

    With `any_axes`, a ROC is computed at the rates of every kind of axes.
    """

    panel: Panel
    points: list[list[Point]]
    any_axes: bool = False
    notes: list[str] = field(default_factory=list)
    _drawn: dict[tuple[int, str], _Drawn] = field(default_factory=dict)

    def lines(self) -> Iterator[_Drawn]:
        """Brings the lines up to date one by one, so that a run can stop in between."""
        for index in range(len(self.points)):
            for source in fields.SOURCES:
                yield self._line(index, source)

    def snapshot(self, *, done: bool) -> Snapshot:
        return on_axes(self._on_log_axes(done=done), self.panel)

    def readout(self, *, done: bool) -> Readout:
        snapshot = self._on_log_axes(done=done)
        if self.panel.sweep or not all(self.points):
            return Readout(self.panel, snapshot)
        rocs = snapshot.series if axes_of(self.panel) else ()
        readings = (
            Reading.of(point, [each for each in rocs if each.curve == index])
            for index, (point,) in enumerate(self.points)
        )
        return Readout(self.panel, snapshot, tuple(readings))

    @property
    def _quantity(self) -> str:
        """Detections are computed as misses."""
        return "roc" if axes_of(self.panel) else self.panel.quantity

    def _on_log_axes(self, *, done: bool) -> Snapshot:
        drawn = list(self.lines())
        series = tuple(series for each in drawn for series in each.series)
        points = [point for curve in self.points for point in curve]
        return Snapshot(
            self.panel.title,
            self._quantity,
            self._x_axis(series),
            self._y_axis(series, max((point.planned for point in points), default=0)),
            series,
            tuple(each.densities for each in drawn if each.densities),
            sum(point.trials for point in points),
            sum(point.planned for point in points),
            done,
            (*self.notes, *(self._missing(series) if done else ())),
        )

    def _line(self, index: int, source: str) -> _Drawn:
        points = self.points[index]
        if source == "simulated":
            state: object = [(point.trials, len(point.predictions)) for point in points]
        else:
            state = [source in point.predictions and point.shows(source) for point in points]
        drawn = self._drawn.get((index, source))
        if drawn is None or drawn.state != state:
            drawn = self._drawn[index, source] = _Drawn(state)
            if points:
                self._draw(drawn, index, source)
        return drawn

    def _draw(self, drawn: _Drawn, index: int, source: str) -> None:
        points, quantity = self.points[index], self._quantity
        names = (
            index,
            self.panel.label(self.panel.curves[index]),
            points[0].values["scheme"],
            source,
        )
        if not self.panel.sweep and (numbers := densities_of(points[0], source)):
            drawn.densities = Densities(*names, **numbers)
        if quantity == "densities":
            if both := drawn.densities:
                heights = {"H0": both.h0, "H1": both.h1}
                drawn.series = [Series(*names, both.x, y, hypothesis=h) for h, y in heights.items()]
            return
        columns = [each for point in points if (each := self._columns(point, source)) is not None]
        if not columns:
            return
        table = np.hstack(columns)
        x, y, *band = table[:, ~np.isnan(table[1])]
        if band and QUANTITIES[quantity].rate:
            series = measured_rates(names[:3], x, y, *band)
        else:
            series = Series(*names, x, y, *band)
        if x.size:
            drawn.series = [series]

    def _columns(self, point: Point, source: str) -> Array | None:
        """Rows of x and y, and for a simulation the ends of its band."""
        sweep = self.panel.sweep
        if sweep:
            rates = np.array([point.values["p_false_alarm"]])
            x = np.array([point.values[sweep.name]], float)
        else:
            x = rates = false_alarms_of(self.panel, any_axes=self.any_axes)
        y: Estimate | Array | None
        y = point.simulated(rates) if source == "simulated" else point.predicted(source, rates)
        return None if y is None else np.vstack([x, y])

    def _x_axis(self, series: Sequence[Series]) -> Axis:
        sweep, label = self.panel.sweep, _AXIS_LABELS["p_false_alarm"]
        if sweep:
            parameter = fields.declarations()[sweep.name]
            label = _AXIS_LABELS.get(sweep.name, parameter.label)
            label += f" ({parameter.unit})" if parameter.unit else ""
            return Axis(label, sweep.log, *_widened(sweep.values[0], sweep.values[-1]))
        if self.panel.quantity == "densities":
            ends = [end for each in series for end in each.x[[0, -1]]] or [0, 1]
            return Axis("Statistic L", False, float(min(ends)), float(max(ends)))
        return Axis(label, True, self.panel.values()["lowest_false_alarm"], 1.0)

    def _y_axis(self, series: Sequence[Series], trials: int) -> Axis:
        quantity = QUANTITIES[self._quantity]
        values = np.concatenate([each.y for each in series] or [np.ones(1)])
        if self.panel.quantity == "densities":
            # A law that is one spike must not flatten the others.
            peaks = [float(each.y.max()) for each in series] or [1.0]
            return Axis(quantity.label, False, 0.0, 1.05 * min(max(peaks), 8 * min(peaks)) or 1.0)
        if not quantity.rate:
            low, high = _widened(float(values.min()), float(values.max()))
            return Axis(quantity.label, False, low - (high - low) / 20, high + (high - low) / 20)
        if not self.panel.sweep:
            predicted = any(each.source != "simulated" for each in series)
            floor = 1e-6 if predicted or not trials else 10.0 ** -math.ceil(math.log10(trials + 1))
            return Axis(quantity.label, True, floor, 1.0)
        values = np.clip(values, 1e-12, 1)
        return Axis(quantity.label, True, float(values.min()) / 1.2, float(values.max()) * 1.2)

    def _missing(self, series: Sequence[Series]) -> Iterator[str]:
        shown = {each.curve for each in series}
        for index, curve in enumerate(self.panel.curves):
            label = self.panel.label(curve)
            if why := next(filter(None, (point.unpredicted for point in self.points[index])), ""):
                yield f"{label} has no curve over all keys: {why}."
            if index not in shown:
                yield (
                    f"{label} has nothing to show: no formula covers it, "
                    "and it was not simulated for enough trials."
                )


def _widened(low: float, high: float) -> tuple[float, float]:
    """A range that is never empty."""
    margin = 0.0 if high - low > 1e-9 * abs(high) else abs(high) / 10 or 1.0
    return low - margin, high + margin
