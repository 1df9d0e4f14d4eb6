"""Plots as plain data, which the window paints with Qt and a notebook or a report shows as SVG."""

from wmcore.analysis.plots import drawing
from wmcore.analysis.plots.drawing import (
    COLOURS,
    SHADES,
    Axis,
    Band,
    Drawing,
    Ink,
    Line,
    Stroke,
    Style,
    inks_for,
)
from wmcore.analysis.plots.scales import (
    cut,
    ends,
    placed,
    power_of_ten,
    tick_texts,
    ticks,
    value_at,
    within,
)
from wmcore.analysis.plots.svg import to_svg

__all__ = [
    "COLOURS",
    "SHADES",
    "Axis",
    "Band",
    "Drawing",
    "Ink",
    "Line",
    "Stroke",
    "Style",
    "cut",
    "drawing",
    "ends",
    "inks_for",
    "placed",
    "power_of_ten",
    "tick_texts",
    "ticks",
    "to_svg",
    "value_at",
    "within",
]
