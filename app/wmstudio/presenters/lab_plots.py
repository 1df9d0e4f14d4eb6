"""The Lab's plot of densities, and its threshold on the ROC."""

from dataclasses import replace

import numpy as np

from wmcore.analysis import Axis, Densities, Snapshot
from wmcore.analysis.plots import ALL_KEYS, STROKES, Band, Drawing, Line, Style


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
    # A double-sided or lattice decision has further edges, which move with the one that is held.
    for edge in chosen.x[np.flatnonzero(np.diff(accepted))]:
        marks.append(Line(np.full(2, edge), np.array([0, y.high]), Style("text", "dotted")))
    legend = [("unmarked (H0)", Style("muted")), ("marked (H1)", Style(ink))]
    legend += [(each.source, Style("text", STROKES[each.source])) for each in sources]
    return Drawing(f"Statistic of {chosen.label}", chosen.axis, y, marks, legend)


def best_densities(snapshot: Snapshot, curve: int) -> Densities | None:
    """The most trustworthy that there are for a curve."""
    by_source = {each.source: each for each in snapshot.densities if each.curve == curve}
    order = ("exact", ALL_KEYS, "theory", "simulated")
    return next((by_source[source] for source in order if source in by_source), None)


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
