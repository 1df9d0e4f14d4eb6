"""A legend that flows in rows under its plot, so that it never covers the data."""

from collections.abc import Iterator, Sequence

from pyqtgraph.graphicsItems.ScatterPlotItem import drawSymbol
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent, QResizeEvent
from PySide6.QtWidgets import QWidget

from wmcore.analysis.plots import Style, flowed
from wmstudio.gui.plotting.pens import pen_of, symbol_of
from wmstudio.gui.theme import LARGE, LIGHT, SMALL, Colours
from wmstudio.gui.widgets.basics import fit_to_font

_SAMPLE = 22


class Legend(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.entries: Sequence[tuple[str, Style]] = ()
        self._colours = LIGHT
        # Whether it keeps its height until it is emptied, so that the plot above holds still.
        self.only_grows = False
        fit_to_font(self, self._fit)

    def present(self, entries: Sequence[tuple[str, Style]], colours: Colours) -> None:
        self.entries, self._colours = entries, colours
        self.setAccessibleName("; ".join(text for text, _ in entries))
        self._fit(self.minimumHeight() if self.only_grows and entries else 0)
        self.update()

    def resizeEvent(self, event: QResizeEvent) -> None:
        if event.size().width() != event.oldSize().width():
            self._fit()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            density = painter.deviceTransform().m11()
            for box, (text, style) in zip(self._boxes(), self.entries, strict=True):
                middle = QPointF(box.left() + _SAMPLE / 2, box.center().y())
                painter.setPen(pen_of(style, self._colours, density))
                painter.drawLine(middle - QPointF(_SAMPLE / 2, 0), middle + QPointF(_SAMPLE / 2, 0))
                if style.symbol:
                    painter.save()
                    painter.translate(middle)
                    drawSymbol(painter, *symbol_of(style, self._colours, density))
                    painter.restore()
                box.adjust(_SAMPLE + SMALL, 0, 0, 0)
                text = self.fontMetrics().elidedText(
                    text, Qt.TextElideMode.ElideMiddle, int(box.width())
                )
                painter.setPen(QColor(self._colours.text))
                painter.drawText(box, Qt.AlignmentFlag.AlignVCenter, text)

    def _fit(self, least: int = 0) -> None:
        line = self.fontMetrics().height()
        self.setFixedHeight(int(max(least, line, *(box.bottom() for box in self._boxes()))))

    def _boxes(self) -> Iterator[QRectF]:
        metrics = self.fontMetrics()
        widths = [
            min(_SAMPLE + 2 * SMALL + metrics.horizontalAdvance(text), self.width())
            for text, _ in self.entries
        ]
        for width, (x, row) in zip(
            widths, flowed(widths, self.width(), LARGE - SMALL), strict=True
        ):
            yield QRectF(x, row * metrics.height(), width, metrics.height())
