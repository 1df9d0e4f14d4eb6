"""A panel's snapshot as a drawing."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from wmcore.analysis.experiments import QUANTITIES, Panel, Series, Snapshot
from wmcore.analysis.plots import COLOURS, Axis, Band, Drawing, Line, Stroke, Style, inks_for

STROKES: dict[str, Stroke] = {"theory": "dashed", "exact": "solid", "simulated": "thin"}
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
    """Each scheme's own colour. Where there is only one scheme, colour tells the curves instead."""
    schemes = [panel.values(curve)["scheme"] for curve in panel.curves]
    if len(set(schemes)) > 1:
        return inks_for(schemes)
    (own,) = inks_for(schemes[:1])
    inks = [own, *(ink for ink in range(len(COLOURS)) if ink != own)]
    return [inks[index % len(inks)] for index in range(len(schemes))]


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
        shown = _up_to_its_first_bound(each) if snapshot.quantity == "roc" else each
        marks += _marks(shown, styles[each.curve], turn, snapshot.y)
    curves = {each.curve: each.label + _remark_on(each, snapshot) for each in snapshot.series}
    legend = [(label, styles[index]) for index, label in curves.items()]
    banded = any(each.low is not None for each in snapshot.series)
    for source in dict.fromkeys(each.source for each in snapshot.series):
        name = source if source == "simulated" and not banded else _SOURCES[source]
        legend.append((name, Style("muted", STROKES[source])))
    if any(each.bound is not None and each.bound.any() for each in snapshot.series):
        legend.append(("no error seen: a bound", Style("muted", "dotted", "t", hollow=True)))
    if any(each.hypothesis for each in snapshot.series):
        legend.append(("shaded: marked (H1)", Style("muted", "none")))
    title = snapshot.title or QUANTITIES[snapshot.quantity].title
    return Drawing(title, snapshot.x, snapshot.y, marks, legend, _shared_settings(panel))


def _up_to_its_first_bound(series: Series) -> Series:
    """Misses only fall from there on, so further bounds would just run along the floor."""
    if series.bound is None or not series.bound.any():
        return series
    # Doubt about a rare threshold loosens the first few bounds.
    end = int((series.bound & (series.y <= 2 * series.y[series.bound].min())).argmax()) + 1
    columns = ("x", "y", "low", "high", "bound")
    return replace(series, **{name: getattr(series, name)[:end] for name in columns})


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
    yield Line(x, np.where(bound, np.nan, y), replace(plain, stroke=STROKES[series.source]), name)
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
