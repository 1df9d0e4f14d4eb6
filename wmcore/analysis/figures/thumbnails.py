"""Small outlines of the gallery's figures, stored because computing them all takes minutes.

`scripts/thumbnails.py` makes them again.
"""

import json
from functools import cache
from typing import NamedTuple

import numpy as np

from wmcore.analysis.experiments import Experiment, finish
from wmcore.analysis.figures import drawings, gallery, overruling
from wmcore.analysis.plots import Drawing, Line, shapes, share_of, without_bounds
from wmcore.base import Array, resources

FILE = resources.FOLDER / "figures" / "thumbnails.json"
# Points lie on a square grid of this side, whose origin is at the lower left.
SIDE = 200
_MOST_POINTS, _MOST_TRIALS = 40, 20_000


class Trace(NamedTuple):
    ink: int
    shade: int
    x: list[int]
    y: list[int]


@cache
def stored() -> dict[str, list[Trace]]:
    """Return each thumbnail by the name of its preset or panel."""
    content = json.loads(FILE.read_text(encoding="utf-8"))
    return {name: [Trace(*each) for each in traces] for name, traces in content.items()}


def computed(experiment: Experiment) -> list[Trace]:
    """Trace the first panel, with one line for each curve or each of its two densities."""
    panel = experiment.panels[0]
    # A drawn host has laws to trace, so its trials hardly show.
    if not gallery.picture_numbers(panel) and (panel.values()["trials"] or 0) >= _MOST_TRIALS:
        panel = overruling.with_overruling(panel, {"trials": _MOST_TRIALS})
    snapshot = finish(panel, gallery.Pictures(gallery.hosts_of(experiment)))
    styles, x, y = drawings.curve_styles(panel), snapshot.x, snapshot.y
    # Theory comes before simulation, and is the smoother.
    lines = {
        (each.curve, each.hypothesis): Line(each.x, without_bounds(each), styles[each.curve])
        for each in reversed(snapshot.series)
    }
    traces = []
    for shape in shapes(Drawing("", x, y, list(lines.values()))):
        if shape.kind == "path":
            points = np.rint(SIDE * np.array([share_of(shape.x, x), share_of(shape.y, y)]))
            kept = points[:, _evenly_along(points)].astype(int)
            traces.append(Trace(int(shape.style.ink), shape.style.shade, *kept.tolist()))
    return traces


def _evenly_along(points: Array) -> Array:
    """Choose points by the line's length, so that a spike keeps its share of them."""
    length = np.r_[0, np.hypot(*np.diff(points)).cumsum()]
    chosen = np.searchsorted(length, np.linspace(0, length[-1], _MOST_POINTS))
    return np.union1d(chosen, [points[1].argmax()])
