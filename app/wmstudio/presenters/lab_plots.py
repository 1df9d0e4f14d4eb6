"""The Lab's two plots: the panel's own with its operating point, and one curve's densities."""

from collections.abc import Iterable
from dataclasses import replace
from typing import TypeVar

import numpy as np

from wmcore.analysis import Axis, Densities, Panel, Series, Snapshot
from wmcore.analysis.experiments import fields, threshold_at
from wmcore.analysis.figures import curve_styles, panel_drawing
from wmcore.analysis.plots import (
    STROKES,
    Band,
    Drawing,
    Line,
    Style,
    ends,
    placed,
    value_at,
    without_bounds,
)

_Result = TypeVar("_Result", Densities, Series)
_THRESHOLD, _GHOST = Style("text", "dashed"), Style("muted", "dotted")


def main_drawing(panel: Panel, snapshot: Snapshot, before: Snapshot | None, curve: int) -> Drawing:
    """The panel over its curves from `before` a slider moved, with the chosen curve's threshold."""
    drawing, styles = panel_drawing(panel, snapshot), curve_styles(panel)
    if before and panel.quantity != "densities":
        ghosts = [
            Line(old.x, without_bounds(old), replace(style, stroke="dotted", symbol=""))
            for index, style in enumerate(styles)
            if (old := _most_trusted(before.series, index))
        ]
        # A sweep's axis fits its values, and would otherwise hide how far they have moved.
        low, high = min(drawing.y.low, before.y.low), max(drawing.y.high, before.y.high)
        drawing = replace(
            drawing,
            y=replace(drawing.y, low=low, high=high),
            marks=[*ghosts, *drawing.marks],
            legend=[*drawing.legend, ("before", _GHOST)],
        )
    if panel.sweep:
        return drawing
    rate = panel.values()["p_false_alarm"]
    if panel.quantity == "densities":
        chosen = best_densities(snapshot, curve)
        marks = _threshold(chosen, threshold_at(chosen, rate), drawing.y.high) if chosen else []
    else:
        marks = [Line(np.full(2, rate), np.array([drawing.y.low, drawing.y.high]), _THRESHOLD)]
        if (series := _most_trusted(snapshot.series, curve)) and series.x[0] <= rate:
            marks.append(_star(series, rate, drawing.y, styles[curve]))
    return replace(drawing, marks=[*drawing.marks, *marks])


def without_names(drawing: Drawing, panel: Panel) -> Drawing:
    """Leave naming the curves to the table under the plot. Those with a remark stay."""
    names = {panel.label(curve) for curve in panel.curves}
    return replace(drawing, legend=[each for each in drawing.legend if each[0] not in names])


def densities_drawing(snapshot: Snapshot, chosen: Densities, ink: int, threshold: float) -> Drawing:
    """One curve's densities from every source, with the errors of `chosen` shaded."""
    accepted, zero = chosen.accepted(threshold), np.zeros_like(chosen.x)
    marks: list[Line | Band] = [
        Band(chosen.x, zero, chosen.h0 * accepted, "text"),
        Band(chosen.x, zero, chosen.h1 * ~accepted, ink),
    ]
    sources = [each for each in snapshot.densities if each.curve == chosen.curve]
    for each in sources:
        stroke = STROKES[each.source]
        marks.append(Line(each.x, each.h0, Style("muted", stroke), f"H0, {each.source}"))
        marks.append(Line(each.x, each.h1, Style(ink, stroke), f"H1, {each.source}"))
    low, high = sorted((float(chosen.h0.max()), float(chosen.h1.max())))
    # A law that is one spike must not flatten the other.
    y = Axis("Density", False, 0, 1.08 * min(high, 6 * low) or 1)
    marks += _threshold(chosen, threshold, y.high)
    legend = [("unmarked (H0)", Style("muted")), ("marked (H1)", Style(ink))]
    return Drawing(f"Statistic of {chosen.label}", chosen.axis, y, marks, legend)


def best_densities(snapshot: Snapshot, curve: int) -> Densities | None:
    return _most_trusted(snapshot.densities, curve)


def _most_trusted(results: Iterable[_Result], curve: int) -> _Result | None:
    by_source = {each.source: each for each in results if each.curve == curve}
    return next((by_source[name] for name in fields.SOURCES_BY_TRUST if name in by_source), None)


def _threshold(densities: Densities, position: float, top: float) -> list[Line]:
    """A double-sided or lattice decision has further edges, which move with this one."""
    x, crossings = densities.x, np.flatnonzero(np.diff(densities.accepted(position)))
    cell = x[1] - x[0]
    others = [edge for edge in x[crossings] + cell / 2 if abs(edge - position) > cell]
    lines = [Line(np.full(2, edge), np.array([0, top]), _THRESHOLD) for edge in (position, *others)]
    return [*lines, Line(np.array([position]), np.array([0.95 * top]), Style("text", "none", "d"))]


def _star(series: Series, rate: float, axis: Axis, style: Style) -> Line:
    """The curve's point at this rate; a hollow one at the edge, if it lies beyond."""
    place = np.interp(np.log(rate), np.log(series.x), placed(series.y, axis))
    shown = float(np.clip(place, *ends(axis)))
    star = replace(style, stroke="none", symbol="star", hollow=shown != place)
    return Line(np.array([rate]), np.array([value_at(shown, axis)]), star)
