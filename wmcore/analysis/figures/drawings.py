"""A panel's snapshot as a drawing."""

from wmcore.analysis.experiments import QUANTITIES, Panel, Snapshot
from wmcore.analysis.plots import (
    ALL_KEYS,
    COLOURS,
    STROKES,
    Band,
    Drawing,
    Line,
    Series,
    Style,
    inks_for,
    marks_of,
    up_to_its_first_bound,
)

_SOURCES = {
    "theory": "theory",
    "exact": "exact law",
    ALL_KEYS: "all keys, predicted",
    "simulated": "simulated, 95% band",
}
_NOTED = {
    "host": "Host {}",
    "shape": "shape {:g}",
    "mask": "mask {}",
    "length": "N = {}",
    "dwr": "DWR {:g} dB",
    "psnr": "PSNR {:g} dB",
    "watson": "Watson distance {:g}",
    "amplitude": "amplitude {:g}",
    "wnr": "WNR {:g} dB",
    "noise_sigma": "noise σ {:g}",
    "jpeg": "JPEG {}",
    "chain": "{}",
    "p_false_alarm": "false alarm {:g}",
}
# Colour tells the scheme, the stroke the source, and the symbol the curve, so grey will do too.
_SYMBOLS = ("o", "s", "t1", "d", "x", "+", "t2", "p", "t3", "h", "arrow_up", "crosshair")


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
        shown = up_to_its_first_bound(each) if snapshot.quantity == "roc" else each
        marks += marks_of(shown, styles[each.curve], turn, snapshot.y)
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


def _remark_on(series: Series, snapshot: Snapshot) -> str:
    """The legend must name curves that cannot be seen, or that lie on one another."""
    has_floor = snapshot.y.log or snapshot.y.probit
    if series.source != "simulated" and has_floor and series.y.max() < snapshot.y.low:
        return " (below the plot)"
    unseen = snapshot.done and series.bound is not None and series.bound.all()
    return " (no error seen)" if unseen else ""
