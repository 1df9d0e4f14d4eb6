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
    styles_for,
)
from wmcore.analysis.plots.layout import Shape, flowed, shapes
from wmcore.analysis.plots.scales import ends, placed, power_of_ten, share_of, ticks, value_at
from wmcore.analysis.plots.series import (
    ALL_KEYS,
    STROKES,
    Series,
    complement,
    marks_of,
    measured_rates,
    up_to_its_first_bound,
    without_bounds,
)
from wmcore.analysis.plots.svg import in_xml, to_svg

__all__ = [
    "ALL_KEYS",
    "COLOURS",
    "SHADES",
    "STROKES",
    "Axis",
    "Band",
    "Drawing",
    "Ink",
    "Line",
    "Series",
    "Shape",
    "Stroke",
    "Style",
    "complement",
    "drawing",
    "ends",
    "flowed",
    "in_xml",
    "inks_for",
    "marks_of",
    "measured_rates",
    "placed",
    "power_of_ten",
    "shapes",
    "share_of",
    "styles_for",
    "ticks",
    "to_svg",
    "up_to_its_first_bound",
    "value_at",
    "without_bounds",
]
