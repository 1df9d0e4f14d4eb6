"""Drawings as one SVG picture, on white. Lengths are in pixels, and all text is escaped."""

import math
import re
import textwrap
from collections.abc import Iterator, Sequence
from html import escape

from wmcore.analysis.plots.drawing import COLOURS, SHADES, Drawing, Style
from wmcore.analysis.plots.layout import Shape, shapes
from wmcore.analysis.plots.scales import share_of, ticks

_PANEL, _PLOT_WIDTH, _PLOT_HEIGHT = 440, 360, 240
_LEFT, _ABOVE, _BELOW, _LINE = 64, 26, 48, 15
_TICKS = 7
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
    for shape in shapes(drawing):
        parts += _elements(shape, drawing)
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
    for place, text in ticks(drawing.x, _TICKS):
        x = _LEFT + share_of(place, drawing.x) * _PLOT_WIDTH
        yield f'<path d="M{x:.1f} {_ABOVE}V{bottom}" {grid}/>'
        yield _text(text, x, bottom + 15, "middle")
    for place, text in ticks(drawing.y, _TICKS):
        y = bottom - share_of(place, drawing.y) * _PLOT_HEIGHT
        yield f'<path d="M{_LEFT} {y:.1f}h{_PLOT_WIDTH}" {grid}/>'
        yield _text(text, _LEFT - 5, y + 4, "end")
    yield f'<path d="M{_LEFT} {_ABOVE}h{_PLOT_WIDTH}V{bottom}H{_LEFT}z" fill="none" stroke="#000"/>'
    yield _text(drawing.x.label, _LEFT + _PLOT_WIDTH / 2, bottom + 32, "middle")
    label = _text(drawing.y.label, 0, 0, "middle")
    yield f'<g transform="translate(16 {_ABOVE + _PLOT_HEIGHT / 2}) rotate(-90)">{label}</g>'


def _elements(shape: Shape, drawing: Drawing) -> list[str]:
    across = _LEFT + share_of(shape.x, drawing.x) * _PLOT_WIDTH
    down = _ABOVE + (1 - share_of(shape.y, drawing.y)) * _PLOT_HEIGHT
    points = list(zip(across.tolist(), down.tolist(), strict=True))
    if shape.kind == "area":
        return [f'<path d="{_path(points)}" fill="{_colour(shape.style)}" fill-opacity="0.18"/>']
    if shape.kind == "path":
        return [_stroke(_path(points), shape.style)]
    return [_symbol(*point, shape.style) for point in points]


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


def in_xml(text: str) -> str:
    """Replace the characters that no XML file may hold."""
    return _NOT_IN_XML.sub("\ufffd", text)


def _text(text: str, x: float, y: float, anchor: str = "start", colour: str = "#000") -> str:
    shown = escape(in_xml(text))
    return f'<text x="{x:.1f}" y="{y:.1f}" text-anchor="{anchor}" fill="{colour}">{shown}</text>'
