"""Drawings as one SVG picture, on white. Lengths are in pixels, and all text is escaped."""

import math
import re
import textwrap
from collections.abc import Iterator, Sequence
from html import escape

import numpy as np

from wmcore.analysis.plots import scales
from wmcore.analysis.plots.drawing import COLOURS, SHADES, Axis, Band, Drawing, Line, Style
from wmcore.base import Array

_PANEL, _PLOT_WIDTH, _PLOT_HEIGHT = 440, 360, 240
_LEFT, _ABOVE, _BELOW, _LINE = 64, 26, 48, 15
# Letters that fit on a line under a plot.
_LETTERS = 68
_DASHES = {"dashed": "6 3", "dotted": "1.5 3"}
_GREYS = {"text": "#000000", "muted": "#5a6673"}
# Polygons of radius 4, by their corners and their turn in degrees.
_SYMBOLS = {
    "o": (12, 0),
    "s": (4, 45),
    "d": (4, 0),
    "t": (3, 180),
    "t1": (3, 0),
    "t2": (3, 90),
    "t3": (3, 270),
}
_NOT_IN_XML = re.compile("[\0-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def to_svg(drawings: Sequence[Drawing], title: str = "", *, inline: bool = False) -> str:
    """Two to a row. An `inline` one is for an HTML page, which needs no name space."""
    across, top, parts = min(len(drawings), 2), 24 * bool(title), []
    for first in range(0, len(drawings), 2):
        panels = [_panel(each) for each in drawings[first : first + 2]]
        for column, (content, _) in enumerate(panels):
            parts.append(f'<g transform="translate({column * _PANEL} {top})">{content}</g>')
        top += max(height for _, height in panels)
    width = max(across, 1) * _PANEL
    space = "" if inline else ' xmlns="http://www.w3.org/2000/svg"'
    return (
        f'<svg{space} role="img" width="{width}" height="{top}" viewBox="0 0 {width} {top}" '
        'font-family="sans-serif" font-size="12"><rect width="100%" height="100%" fill="#fff"/>'
        f"{_text(title, width / 2, 16, 'middle')}{''.join(parts)}</svg>"
    )


def _panel(drawing: Drawing) -> tuple[str, int]:
    """Its elements, and its height."""
    parts = [_text(drawing.title, _LEFT + _PLOT_WIDTH / 2, _ABOVE - 8, "middle"), *_axes(drawing)]
    for mark in sorted(drawing.marks, key=lambda mark: isinstance(mark, Line)):
        parts += _band(mark, drawing) if isinstance(mark, Band) else _line(mark, drawing)
    y = _ABOVE + _PLOT_HEIGHT + _BELOW
    for name, style in drawing.legend:
        parts += [_stroke(f"M12 {y}h28", style), _symbol(26, y, style), _text(name, 46, y + 4)]
        y += _LINE
    for line in textwrap.wrap(drawing.footnote, _LETTERS):
        parts.append(_text(line, 12, y + 4, colour=_GREYS["muted"]))
        y += _LINE
    return "".join(parts), y


def _axes(drawing: Drawing) -> Iterator[str]:
    bottom, grid = _ABOVE + _PLOT_HEIGHT, 'stroke="#e0e0e0"'
    for share, text in _ticks(drawing.x):
        x = _LEFT + share * _PLOT_WIDTH
        yield f'<path d="M{x:.1f} {_ABOVE}V{bottom}" {grid}/>'
        yield _text(text, x, bottom + 15, "middle")
    for share, text in _ticks(drawing.y):
        y = bottom - share * _PLOT_HEIGHT
        yield f'<path d="M{_LEFT} {y:.1f}h{_PLOT_WIDTH}" {grid}/>'
        yield _text(text, _LEFT - 5, y + 4, "end")
    yield f'<path d="M{_LEFT} {_ABOVE}h{_PLOT_WIDTH}V{bottom}H{_LEFT}z" fill="none" stroke="#000"/>'
    yield _text(drawing.x.label, _LEFT + _PLOT_WIDTH / 2, bottom + 32, "middle")
    label = _text(drawing.y.label, 0, 0, "middle")
    yield f'<g transform="translate(16 {_ABOVE + _PLOT_HEIGHT / 2}) rotate(-90)">{label}</g>'


def _ticks(axis: Axis) -> list[tuple[float, str]]:
    low, high = scales.ends(axis)
    spacing, places = scales.ticks(low, high, 7, axis.log)
    texts = scales.tick_texts(places, spacing, axis.log)
    return [((at - low) / (high - low), text) for at, text in zip(places, texts, strict=True)]


def _band(band: Band, drawing: Drawing) -> Iterator[str]:
    x = scales.placed(np.r_[band.x, band.x[::-1]], drawing.x)
    y = scales.placed(np.r_[band.low, band.high[::-1]], drawing.y)
    path = _path(_points(x, y, drawing))
    yield f'<path d="{path}" fill="{_colour(Style(band.ink))}" fill-opacity="0.18"/>'


def _line(line: Line, drawing: Drawing) -> Iterator[str]:
    x, y = scales.placed(line.x, drawing.x), scales.placed(line.y, drawing.y)
    if len(x) > 1:
        along, up = scales.cut(x, y, *scales.ends(drawing.y))
        for run in np.split(np.arange(len(up)), np.flatnonzero(np.isnan(up))):
            run = run[~np.isnan(up[run])]
            yield _stroke(_path(_points(along[run], up[run], drawing)), line.style)
    seen = scales.within(y, *scales.ends(drawing.y))
    for point in _points(x[seen], y[seen], drawing):
        yield _symbol(*point, line.style)


def _points(x: Array, y: Array, drawing: Drawing) -> list[tuple[float, float]]:
    across = np.interp(x, scales.ends(drawing.x), (_LEFT, _LEFT + _PLOT_WIDTH))
    down = np.interp(y, scales.ends(drawing.y), (_ABOVE + _PLOT_HEIGHT, _ABOVE))
    return list(zip(across.tolist(), down.tolist(), strict=True))


def _path(points: Sequence[tuple[float, float]]) -> str:
    return "M" + "L".join(f"{x:.1f} {y:.1f}" for x, y in points) if points else ""


def _stroke(path: str, style: Style) -> str:
    if style.stroke == "none" or not path:
        return ""
    width, dashes = 1 if style.stroke == "thin" else 1.7, _DASHES.get(style.stroke, "none")
    pen = f'stroke="{_colour(style)}" stroke-width="{width}" stroke-dasharray="{dashes}"'
    return f'<path d="{path}" fill="none" {pen}/>'


def _symbol(x: float, y: float, style: Style) -> str:
    if not style.symbol:
        return ""
    corners, turn = _SYMBOLS.get(style.symbol, (5, 0))
    angles = (math.radians(turn + 360 * each / corners) for each in range(corners))
    path = _path([(x + 4 * math.sin(angle), y - 4 * math.cos(angle)) for angle in angles])
    filling = "#fff" if style.hollow else _colour(style)
    return f'<path d="{path}z" stroke="{_colour(style)}" fill="{filling}"/>'


def _colour(style: Style) -> str:
    if isinstance(style.ink, str):
        return _GREYS[style.ink]
    share, channels = SHADES[style.shade % len(SHADES)], bytes.fromhex(COLOURS[style.ink])
    return "#" + bytes(round(c + abs(share) * (255 * (share > 0) - c)) for c in channels).hex()


def _text(text: str, x: float, y: float, anchor: str = "start", colour: str = "#000") -> str:
    shown = escape(_NOT_IN_XML.sub("\ufffd", text))
    return f'<text x="{x:.1f}" y="{y:.1f}" text-anchor="{anchor}" fill="{colour}">{shown}</text>'
