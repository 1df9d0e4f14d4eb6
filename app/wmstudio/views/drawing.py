"""A plot as plain data: axes, marks and a legend. The window and `figure` both paint it."""

import zlib
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from wmcore.analysis import Axis
from wmcore.base import Array

Stroke = Literal["solid", "dashed", "dotted", "thin", "none"]
# A place in the palette, or the colour of text.
Ink = int | Literal["text", "muted"]
PALETTE_SIZE = 10

# The schemes that are most often compared have a colour to themselves.
_OWN_INKS = ("robust", "ds-ass", "mss", "ass-cor", "ds-mss", "stdm", "emss", "bmss", "ds-bmss")


@dataclass(frozen=True)
class Style:
    """`symbol` is one of pyqtgraph's, such as "o" or "t"."""

    ink: Ink
    stroke: Stroke = "solid"
    symbol: str = ""
    hollow: bool = False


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
    """Each scheme's own colour; where two curves would share one, the later takes a free one."""
    wishes = [
        _OWN_INKS.index(name) if name in _OWN_INKS else zlib.crc32(name.encode()) % PALETTE_SIZE
        for name in schemes
    ]
    inks: list[int] = []
    for wish in wishes:
        free = [ink for ink in range(PALETTE_SIZE) if ink not in (*inks, *wishes)]
        inks.append(wish if wish not in inks else free[0] if free else len(inks) % PALETTE_SIZE)
    return inks
