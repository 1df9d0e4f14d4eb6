"""A plot as plain data: axes, marks and a legend."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import cycle
from typing import Literal

import numpy as np

from wmcore.base import Array, csv_text

Stroke = Literal["solid", "dashed", "dotted", "thin", "none"]
# A place in the palette, or the colour of text.
Ink = int | Literal["text", "muted"]
# Each scheme keeps its colour in every plot. The most often compared are the most distinct.
_OWN_INKS = (
    *("robust", "ds-ass", "mss", "ass-cor", "ds-mss", "stdm", "emss", "ass-opt", "ds-bmss", "qim"),
    *("cauchy", "ds-cauchy", "ds-ass-hir", "bmss", "mss-lrt", "mss-opn", "iss", "dc-qim"),
)
# Each ink's colour on white, from the colour-blind-safe palettes of Okabe and Ito and of Paul Tol.
COLOURS = (  # noqa: SIM905
    "0072b2 d55e00 009e73 332288 cc79a7 e69f00 882255 56b4e9 999933 "
    "555555 44aa99 aa4499 117733 cc6677 8c510a 7570b3 004488 bb5566"
).split()
# How far a further curve of one scheme moves towards white, or below zero towards black.
SHADES = (0, -0.45, 0.35, -0.25, 0.18, -0.62)
_CSV_HEADER = ["plot", "line", "x_label", "x", "y_label", "y"]


@dataclass(frozen=True)
class Axis:
    """A label, a scale and the range worth showing.

    On a `probit` scale of probabilities, the ROC of two normal laws is a straight line.
    """

    label: str
    log: bool
    low: float
    high: float
    probit: bool = False

    def visible(self, values: Array) -> Array:
        """Values that can be drawn: on a log scale, zeros move to just below the range."""
        if self.probit:
            return np.clip(values, self.low / 10, 1 - (1 - self.high) / 10)
        return np.maximum(values, self.low / 10) if self.log else values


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


def styles_for(schemes: Sequence[str]) -> list[Style]:
    """Each scheme's colour, in another shade each time that it stands again."""
    inks = inks_for(schemes)
    return [Style(ink, shade=inks[:index].count(ink)) for index, ink in enumerate(inks)]


def to_csv(drawings: Sequence[Drawing]) -> str:
    """A row for each point of each named line."""
    rows = [
        [drawing.title, line.name, drawing.x.label, f"{x:.8g}", drawing.y.label, f"{y:.8g}"]
        for drawing in drawings
        for line in drawing.marks
        if isinstance(line, Line) and line.name
        for x, y in zip(line.x, line.y, strict=True)
    ]
    return csv_text([_CSV_HEADER, *rows])
