"""A plot as plain data: axes, marks and a legend. The window and `figure` both paint it."""

import csv
import io
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import cycle
from typing import Literal

from wmcore.analysis import Axis
from wmcore.base import Array

Stroke = Literal["solid", "dashed", "dotted", "thin", "none"]
# A place in the palette, or the colour of text.
Ink = int | Literal["text", "muted"]
# Each scheme keeps its colour in every plot. The most often compared are the most distinct.
_OWN_INKS = (
    *("robust", "ds-ass", "mss", "ass-cor", "ds-mss", "stdm", "emss", "ass-opt", "ds-bmss", "qim"),
    *("cauchy", "ds-cauchy", "ds-ass-hir", "bmss", "mss-lrt", "mss-opn", "iss", "dc-qim"),
)
_CSV_HEADER = ["plot", "line", "x_label", "x", "y_label", "y"]


@dataclass(frozen=True)
class Style:
    """`symbol` is one of pyqtgraph's, such as "o" or "t". Each `shade` varies the colour."""

    ink: Ink
    stroke: Stroke = "solid"
    symbol: str = ""
    hollow: bool = False
    shade: int = 0


@dataclass(frozen=True, eq=False)
class Line:
    """`name` is what the crosshair calls it; a line without one is not read."""

    x: Array
    y: Array
    style: Style
    name: str = ""


@dataclass(frozen=True, eq=False)
class Band:
    x: Array
    low: Array
    high: Array
    ink: Ink


@dataclass(frozen=True, eq=False)
class Drawing:
    title: str
    x: Axis
    y: Axis
    marks: Sequence[Line | Band] = ()
    legend: Sequence[tuple[str, Style]] = ()
    # Printed under the plot in a file.
    footnote: str = ""


def inks_for(schemes: Sequence[str]) -> list[int]:
    """Each scheme's own colour. One that has none takes a colour that is free here."""
    free = cycle([ink for ink, name in enumerate(_OWN_INKS) if name not in schemes][::-1] or [0])
    inks = {
        name: _OWN_INKS.index(name) if name in _OWN_INKS else next(free)
        for name in dict.fromkeys(schemes)
    }
    return [inks[name] for name in schemes]


def to_csv(drawings: Sequence[Drawing]) -> str:
    """A row for each point of each named line."""
    rows = [
        [drawing.title, line.name, drawing.x.label, f"{x:.8g}", drawing.y.label, f"{y:.8g}"]
        for drawing in drawings
        for line in drawing.marks
        if isinstance(line, Line) and line.name
        for x, y in zip(line.x, line.y, strict=True)
    ]
    csv.writer(text := io.StringIO()).writerows([_CSV_HEADER, *rows])
    return text.getvalue()
