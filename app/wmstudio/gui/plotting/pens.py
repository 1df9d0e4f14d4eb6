"""How a drawing's styles look in a theme."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QBrush, QColor, QIcon, QPen, QPixmap

from wmcore.analysis.plots import COLOURS, SHADES, Ink, Style
from wmstudio.gui.theme import Colours

# The inks, lightened for dark panels.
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


def colour_of(ink: Ink, colours: Colours, opacity: float = 1.0, shade: int = 0) -> QColor:
    if isinstance(ink, str):
        colour = QColor(getattr(colours, ink))
    else:
        colour = QColor("#" + (_ON_DARK if colours.dark else COLOURS)[ink])
    colour = _blended(colour, SHADES[shade % len(SHADES)])
    colour.setAlphaF(opacity)
    return colour


def swatch_of(style: Style, colours: Colours) -> QIcon:
    """A square in a curve's colour, which a selection does not tint."""
    square = QPixmap(12, 12)
    square.fill(colour_of(style.ink, colours, shade=style.shade))
    icon = QIcon(square)
    icon.addPixmap(square, QIcon.Mode.Selected)
    return icon


def pen_of(style: Style, colours: Colours, density: float) -> QPen:
    """`density` is device pixels for each point, which a cosmetic pen would not follow."""
    kind, width = _STROKES[style.stroke]
    pen = QPen(
        colour_of(style.ink, colours, shade=style.shade), width * density * colours.weight, kind
    )
    pen.setCosmetic(True)
    pen.setCapStyle(Qt.PenCapStyle.FlatCap)
    return pen


def symbol_of(style: Style, colours: Colours, density: float) -> tuple[str, int, QPen, QBrush]:
    """Its shape, size, outline and filling."""
    outline = pen_of(Style(style.ink, "thin", shade=style.shade), colours, density)
    filling = QBrush(QColor(colours.panel) if style.hollow else outline.color())
    size = round(_SYMBOL_SIZES.get(style.symbol, 7) * colours.weight**0.5)
    return style.symbol.replace(".", "o"), size, outline, filling


def _blended(colour: QColor, share: float) -> QColor:
    channels = (colour.redF(), colour.greenF(), colour.blueF())
    return QColor.fromRgbF(*(each + abs(share) * ((share > 0) - each) for each in channels))
