"""All of a chart's marks as one item, which paints several times faster than an item for each."""

from collections.abc import Iterable

import pyqtgraph as pg
from pyqtgraph.graphicsItems.ScatterPlotItem import Symbols
from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QPainter, QTransform
from PySide6.QtWidgets import QGraphicsItem, QStyleOptionGraphicsItem, QWidget

from wmcore.analysis.plots import Shape
from wmstudio.gui.plotting.pens import colour_of, pen_of, symbol_of
from wmstudio.gui.theme import LIGHT, Colours

_AREA_OPACITY = 0.2


class Marks(QGraphicsItem):
    def __init__(self) -> None:
        super().__init__()
        self._shapes: list[Shape] = []
        self._colours, self._bounds = LIGHT, QRectF()

    def present(self, shapes: Iterable[Shape], colours: Colours, bounds: QRectF) -> None:
        self.prepareGeometryChange()
        self._shapes, self._colours, self._bounds = list(shapes), colours, bounds
        self.update()

    def boundingRect(self) -> QRectF:
        return self._bounds

    def paint(
        self, painter: QPainter, option: QStyleOptionGraphicsItem, widget: QWidget | None = None
    ) -> None:
        to_pixels, density = painter.transform(), painter.device().devicePixelRatioF()
        painter.save()
        painter.resetTransform()
        for shape in self._shapes:
            look = (shape.style, self._colours, density)
            if shape.kind == "symbols":
                name, size, pen, brush = symbol_of(*look)
                symbol = QTransform.fromScale(size, size).map(Symbols[name])
                painter.setPen(pen)
                painter.setBrush(brush)
                for place in map(QPointF, shape.x.tolist(), shape.y.tolist()):
                    painter.drawPath(symbol.translated(to_pixels.map(place)))
                continue
            path = to_pixels.map(pg.arrayToQPath(shape.x, shape.y, finiteCheck=False))
            if shape.kind == "area":
                painter.fillPath(path, colour_of(shape.style.ink, self._colours, _AREA_OPACITY))
            else:
                painter.strokePath(path, pen_of(*look))
        painter.restore()
