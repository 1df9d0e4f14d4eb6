"""Experiments' snapshots as drawings."""

from collections.abc import Iterator

import numpy as np

from wmcore.analysis import Axis, Densities, Panel, Series, Snapshot
from wmcore.analysis.quantities import QUANTITIES
from wmstudio.model.drawing import PALETTE_SIZE, Band, Drawing, Ink, Line, Stroke, Style, inks_for

_STROKES: dict[str, Stroke] = {"theory": "dashed", "exact": "solid", "simulated": "thin"}
_SOURCES = {"theory": "theory", "exact": "exact law", "simulated": "simulated, 95% band"}
_SYMBOLS = ("o", "s", "d")
_MOST_SYMBOLS = 14


def curve_inks(panel: Panel) -> list[int]:
    return inks_for([panel.values(curve)["scheme"] for curve in panel.curves])


def panel_drawing(panel: Panel, snapshot: Snapshot) -> Drawing:
    inks = curve_inks(panel)
    marks = [mark for each in snapshot.series for mark in _marks(each, inks[each.curve])]
    curves = {each.curve: each.label for each in snapshot.series}
    legend = [
        (label, Style(inks[index], symbol=_symbol(index) if len(inks) > PALETTE_SIZE else ""))
        for index, label in curves.items()
    ]
    for source in dict.fromkeys(each.source for each in snapshot.series):
        symbol = "o" if source == "simulated" else ""
        banded = any(each.low is not None for each in snapshot.series)
        name = _SOURCES[source] if banded or not symbol else source
        legend.append((name, Style("muted", _STROKES[source], symbol, hollow=True)))
    if any(each.bound is not None and each.bound.any() for each in snapshot.series):
        legend.append(("no error seen: a bound", Style("muted", "dotted", "t", hollow=True)))
    if any(each.hypothesis for each in snapshot.series):
        legend.append(("shaded: marked (H1)", Style("muted", "none")))
    return Drawing(
        snapshot.title or QUANTITIES[snapshot.quantity].title, snapshot.x, snapshot.y, marks, legend
    )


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
    legend = [("unmarked (H0)", Style("muted")), ("marked (H1)", Style(ink))]
    legend += [(each.source, Style("text", _STROKES[each.source])) for each in sources]
    return Drawing(f"Statistic of {chosen.label}", chosen.axis, y, marks, legend)


def best_densities(snapshot: Snapshot, curve: int) -> Densities | None:
    """The most trustworthy that there are for a curve."""
    by_source = {each.source: each for each in snapshot.densities if each.curve == curve}
    return by_source.get("exact") or by_source.get("theory") or by_source.get("simulated")


def operating_point(snapshot: Snapshot, chosen: Densities, ink: int, threshold: float) -> Line:
    false_alarm, miss = chosen.point(threshold)
    y = 1 - miss if snapshot.quantity == "detection" else miss
    at = (
        np.clip([v], axis.low, axis.high)
        for v, axis in ((false_alarm, snapshot.x), (y, snapshot.y))
    )
    return Line(next(at), next(at), Style(ink, "none", "star"))


def _symbol(curve: int) -> str:
    return _SYMBOLS[curve // PALETTE_SIZE % len(_SYMBOLS)]


def _marks(series: Series, ink: Ink) -> Iterator[Line | Band]:
    x, y = series.x, series.y
    name = ", ".join(filter(None, (series.label, series.hypothesis, series.source)))
    if series.hypothesis == "H1":
        yield Band(x, np.zeros_like(y), y, ink)
    if series.source != "simulated" or series.hypothesis:
        symbol = "o" if len(x) == 1 else ""
        yield Line(x, y, Style(ink, _STROKES[series.source], symbol), name)
        return
    bound = np.zeros(len(x), bool) if series.bound is None else series.bound
    if series.low is not None and series.high is not None:
        yield Band(x, np.where(bound, y, series.low), np.where(bound, y, series.high), ink)
    spaced = (
        np.arange(len(x)) % (1 if len(x) <= 2 * _MOST_SYMBOLS else len(x) // _MOST_SYMBOLS) == 0
    )
    kinds: list[tuple[np.ndarray, Stroke, str, str]] = [
        (~bound, "thin", _symbol(series.curve), name),
        (bound, "dotted", "t", f"{name}, bound"),
    ]
    for part, stroke, symbol, title in kinds:
        if part.any():
            yield Line(x, np.where(part, y, np.nan), Style(ink, stroke), title)
            yield Line(x[part & spaced], y[part & spaced], Style(ink, "none", symbol, hollow=True))
