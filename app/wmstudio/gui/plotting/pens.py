"""How a drawing's styles look in a theme."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QBrush, QColor, QPen

from wmstudio.gui.theme import Colours
from wmstudio.views import Ink, Style

# From the colour-blind-safe palettes of Okabe and Ito and of Paul Tol, lightened for dark panels.
_ON_LIGHT = (  # noqa: SIM905
    "0072b2 d55e00 009e73 332288 cc79a7 e69f00 882255 56b4e9 999933 "
    "555555 44aa99 aa4499 117733 cc6677 8c510a 7570b3 004488 bb5566"
).split()
_ON_DARK = (  # noqa: SIM905
    "4da6e8 f5813a 2cc69b a596f5 e8a0c8 f0c230 e05c8a a8dcf7 bcbc55 "
    "d0d0d0 6fd6c4 d783c8 6cc070 ee99aa d8a566 b0abdf 6699cc ee8899"
).split()
_STROKES = {
    "solid": (Qt.PenStyle.SolidLine, 1.8),
    "dashed": (Qt.PenStyle.DashLine, 1.5),
    "dotted": (Qt.PenStyle.DotLine, 1.2),
    "thin": (Qt.PenStyle.SolidLine, 1.0),
    "none": (Qt.PenStyle.NoPen, 1.0),
}
_SYMBOL_SIZES = {"star": 15, ".": 3, "x": 9}
# How far a further curve of one scheme moves towards white, or below zero towards black.
_SHADES = (0, -0.45, 0.35, -0.25, 0.18, -0.62)


def colour_of(ink: Ink, colours: Colours, opacity: float = 1.0, shade: int = 0) -> QColor:
    if isinstance(ink, str):
        colour = QColor(getattr(colours, ink))
    else:
        colour = QColor("#" + (_ON_DARK if colours.dark else _ON_LIGHT)[ink])
    colour = _blended(colour, _SHADES[shade % len(_SHADES)])
    colour.setAlphaF(opacity)
    return colour


def pen_of(style: Style, colours: Colours, density: float) -> QPen:
    """`density` is device pixels for each point, which a cosmetic pen would not follow."""
    kind, width = _STROKES[style.stroke]
    pen = QPen(colour_of(style.ink, colours, shade=style.shade), width * density, kind)
    pen.setCosmetic(True)
    pen.setCapStyle(Qt.PenCapStyle.FlatCap)
    return pen


def symbol_of(style: Style, colours: Colours, density: float) -> tuple[str, int, QPen, QBrush]:
    """Its shape, size, outline and filling."""
    outline = pen_of(Style(style.ink, "thin", shade=style.shade), colours, density)
    filling = QBrush(QColor(colours.panel) if style.hollow else outline.color())
    return style.symbol.replace(".", "o"), _SYMBOL_SIZES.get(style.symbol, 7), outline, filling


def _blended(colour: QColor, share: float) -> QColor:
    channels = (colour.redF(), colour.greenF(), colour.blueF())
    return QColor.fromRgbF(*(each + abs(share) * ((share > 0) - each) for each in channels))
