"""Laying a drawing out, for the screen, for paper and for SVG alike.

Each of those only paints what it gets from here. Coordinates are places along the axes.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Literal

import numpy as np

from wmcore.analysis.plots.drawing import Band, Drawing, Line, Style
from wmcore.analysis.plots.scales import ends, placed
from wmcore.base import Array


@dataclass(frozen=True, eq=False)
class Shape:
    """A filled area, a stroked path, or a symbol at each point. It lies within the axes."""

    kind: Literal["area", "path", "symbols"]
    x: Array
    y: Array
    style: Style


def shapes(drawing: Drawing) -> Iterator[Shape]:
    """The drawing's marks in the order of painting: bands first, and lines over them."""
    across, up = ends(drawing.x), ends(drawing.y)
    for band in (each for each in drawing.marks if isinstance(each, Band)):
        x = placed(np.r_[band.x, band.x[::-1]], drawing.x).clip(*across)
        y = placed(np.r_[band.low, band.high[::-1]], drawing.y).clip(*up)
        yield Shape("area", x, y, Style(band.ink))
    for line in (each for each in drawing.marks if isinstance(each, Line)):
        x, y = placed(line.x, drawing.x), placed(line.y, drawing.y)
        if line.style.stroke != "none" and len(x) > 1:
            for xs, ys in _runs_within(x, y, *up):
                for run_y, run_x in _runs_within(ys, xs, *across):
                    yield Shape("path", run_x, run_y, line.style)
        if line.style.symbol and (seen := _within(x, *across) & _within(y, *up)).any():
            yield Shape("symbols", x[seen], y[seen], line.style)


def flowed(widths: Iterable[float], room: float, gap: float) -> Iterator[tuple[float, int]]:
    """The indent and the row of each entry of a legend, as they fill rows of this `room`."""
    indent, row = 0.0, 0
    for width in widths:
        if indent and indent + width > room:
            indent, row = 0.0, row + 1
        yield indent, row
        indent += width + gap


def _runs_within(x: Array, y: Array, low: float, high: float) -> Iterator[tuple[Array, Array]]:
    """The stretches of a line inside the range of y, since not every SVG viewer clips."""
    if _within(y, low, high).all():
        yield x, y
        return
    steps = np.arange(len(x), dtype=float)
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        shares = np.array([(edge - y[:-1]) / np.diff(y) for edge in (low, high)])
    crossings = (steps[:-1] + shares)[(shares > 0) & (shares < 1)]
    order = np.argsort(np.r_[steps, crossings])
    x, y = (np.r_[values, np.interp(crossings, steps, values)][order] for values in (x, y))
    inside = np.flatnonzero(_within(y, low, high))
    for run in np.split(inside, np.flatnonzero(np.diff(inside) > 1) + 1):
        if len(run) > 1:
            yield x[run], y[run]


def _within(values: Array, low: float, high: float) -> Array:
    slack = 1e-6 * (high - low)
    return (values >= low - slack) & (values <= high + slack)
