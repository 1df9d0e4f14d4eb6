"""Experiments' snapshots as drawings."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from wmcore.analysis import Axis, Densities, Panel, Series, Snapshot
from wmcore.analysis.experiments import QUANTITIES
from wmstudio.views.drawing import Band, Drawing, Line, Stroke, Style, inks_for

_STROKES: dict[str, Stroke] = {"theory": "dashed", "exact": "solid", "simulated": "thin"}
_SOURCES = {"theory": "theory", "exact": "exact law", "simulated": "simulated, 95% band"}
_NOTED = {
    "host": "Host {}",
    "shape": "shape {:g}",
    "mask": "mask {}",
    "length": "N = {}",
    "dwr": "DWR {:g} dB",
    "psnr": "PSNR {:g} dB",
    "amplitude": "amplitude {:g}",
    "wnr": "WNR {:g} dB",
    "noise_sigma": "noise σ {:g}",
    "jpeg": "JPEG {}",
    "chain": "{}",
    "p_false_alarm": "false alarm {:g}",
}
# Colour tells the scheme, the stroke the source, and the symbol the curve, so grey will do too.
_SYMBOLS = ("o", "s", "t1", "d", "x", "+", "t2", "p", "t3", "h", "arrow_up", "crosshair")
_SYMBOLS_A_LINE = 8


def curve_inks(panel: Panel) -> list[int]:
    return inks_for([panel.values(curve)["scheme"] for curve in panel.curves])


def curve_styles(panel: Panel) -> list[Style]:
    inks, kinds = curve_inks(panel), len(_SYMBOLS)
    return [
        Style(ink, "solid", _SYMBOLS[index % kinds], index >= kinds, inks[:index].count(ink))
        for index, ink in enumerate(inks)
    ]


def _shared_settings(panel: Panel) -> str:
    """What holds for every curve, so that an exported plot explains itself."""
    values = [panel.values(curve) for curve in panel.curves]
    used = {p.name for p in panel.parameters()} - {
        panel.sweep.name if panel.sweep else "p_false_alarm"
    }
    parts = [
        template.format(values[0][name])
        for name, template in _NOTED.items()
        if name in used and values[0][name] is not None and len({v[name] for v in values}) == 1
    ]
    return ", ".join(parts)


def panel_drawing(panel: Panel, snapshot: Snapshot) -> Drawing:
    styles, marks = curve_styles(panel), list[Line | Band]()
    # A curve's symbols go on its simulation, or else on the last of its lines.
    last = {each.curve: each.source for each in snapshot.series}
    for each in snapshot.series:
        turn = each.curve / len(styles) if each.source == last[each.curve] else None
        marks += _marks(each, styles[each.curve], turn, snapshot.y)
    curves = {each.curve: each.label + _remark_on(each, snapshot) for each in snapshot.series}
    legend = [(label, styles[index]) for index, label in curves.items()]
    banded = any(each.low is not None for each in snapshot.series)
    for source in dict.fromkeys(each.source for each in snapshot.series):
        name = source if source == "simulated" and not banded else _SOURCES[source]
        legend.append((name, Style("muted", _STROKES[source])))
    if any(each.bound is not None and each.bound.any() for each in snapshot.series):
        legend.append(("no error seen: a bound", Style("muted", "dotted", "t", hollow=True)))
    if any(each.hypothesis for each in snapshot.series):
        legend.append(("shaded: marked (H1)", Style("muted", "none")))
    title = snapshot.title or QUANTITIES[snapshot.quantity].title
    return Drawing(title, snapshot.x, snapshot.y, marks, legend, _shared_settings(panel))


def densities_drawing(snapshot: Snapshot, chosen: Densities, ink: int, threshold: float) -> Drawing:
    """One curve's densities from every source, with the errors of `chosen` shaded."""
    accepted, zero = chosen.accepted(threshold), np.zeros_like(chosen.x)
    marks: list[Line | Band] = [
        Band(chosen.x, zero, chosen.h0 * accepted, "text"),
        Band(chosen.x, zero, chosen.h1 * ~accepted, ink),
    ]
    sources = [each for each in snapshot.densities if each.curve == chosen.curve]
    for each in sources:
        stroke = _STROKES[each.source]
        marks.append(Line(each.x, each.h0, Style("muted", stroke), f"H0, {each.source}"))
        marks.append(Line(each.x, each.h1, Style(ink, stroke), f"H1, {each.source}"))
    low, high = sorted((float(chosen.h0.max()), float(chosen.h1.max())))
    # A law that is one spike must not flatten the other.
    y = Axis("Density", False, 0, 1.08 * min(high, 6 * low) or 1)
    # A double-sided or lattice decision has further edges, which move with the one that is held.
    for edge in chosen.x[np.flatnonzero(np.diff(accepted))]:
        marks.append(Line(np.full(2, edge), np.array([0, y.high]), Style("text", "dotted")))
    legend = [("unmarked (H0)", Style("muted")), ("marked (H1)", Style(ink))]
    legend += [(each.source, Style("text", _STROKES[each.source])) for each in sources]
    return Drawing(f"Statistic of {chosen.label}", chosen.axis, y, marks, legend)


def best_densities(snapshot: Snapshot, curve: int) -> Densities | None:
    """The most trustworthy that there are for a curve."""
    by_source = {each.source: each for each in snapshot.densities if each.curve == curve}
    return by_source.get("exact") or by_source.get("theory") or by_source.get("simulated")


def with_operating_point(
    drawing: Drawing, chosen: Densities, ink: int, threshold: float
) -> Drawing:
    """The ROC with a star at the threshold; a hollow one at the edge, if it lies beyond."""
    false_alarm, miss = chosen.point(threshold)
    point = (false_alarm, miss if drawing.y.log else 1 - miss)
    x, y = (np.clip([v], a.low, a.high) for v, a in zip(point, (drawing.x, drawing.y), strict=True))
    star = Style(ink, "none", "star", hollow=(x[0], y[0]) != point)
    marks, legend = [*drawing.marks, Line(x, y, star)], [*drawing.legend, ("threshold", star)]
    return replace(drawing, marks=marks, legend=legend)


def _remark_on(series: Series, snapshot: Snapshot) -> str:
    """Curves without any error lie on one another, so the legend must name them."""
    unseen = snapshot.done and series.bound is not None and series.bound.all()
    return " (no error seen)" if unseen else ""


def _marks(series: Series, style: Style, turn: float | None, axis: Axis) -> Iterator[Line | Band]:
    """`turn`, from 0 to 1, shifts the symbols, so that those of curves that coincide alternate."""
    x, y = series.x, series.y
    name = ", ".join(filter(None, (series.label, series.hypothesis, series.source)))
    bound = np.zeros(len(x), bool) if series.bound is None else series.bound
    if series.hypothesis == "H1":
        yield Band(x, np.zeros_like(y), y, style.ink)
    if series.low is not None and series.high is not None:
        yield Band(x, np.where(bound, y, series.low), np.where(bound, y, series.high), style.ink)
    plain = replace(style, symbol="")
    yield Line(x, np.where(bound, np.nan, y), replace(plain, stroke=_STROKES[series.source]), name)
    if bound.any():
        yield Line(x, np.where(bound, y, np.nan), replace(plain, stroke="dotted"), f"{name}, bound")
    if turn is None and len(x) > 1:
        return
    floor = axis.high / 50 if series.hypothesis else axis.low
    seen = np.flatnonzero(y >= floor)
    stride = 1 if len(x) <= 2 * _SYMBOLS_A_LINE else max(len(seen) // _SYMBOLS_A_LINE, 2)
    spaced = seen[int((turn or 0) * stride) :: stride]
    limit = replace(style, symbol="t", hollow=True)
    for part, look in ((spaced[~bound[spaced]], style), (spaced[bound[spaced]], limit)):
        if part.size:
            yield Line(x[part], y[part], replace(look, stroke="none"))
