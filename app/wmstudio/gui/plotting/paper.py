"""Drawings laid out and painted for a file: always on white, with real text, on any thread.

Lengths are in tenths of a point, so that fonts can have whole sizes.
"""

import math
import re
from collections.abc import Iterator, Sequence

from pyqtgraph.graphicsItems.ScatterPlotItem import Symbols
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFont, QFontMetricsF, QPainter, QPen, QPolygonF, QTransform

from wmcore.analysis.plots import Drawing, Shape, Style, flowed, shapes, share_of, ticks
from wmcore.base import SettingsError
from wmstudio.gui.plotting.pens import colour_of, pen_of, symbol_of
from wmstudio.gui.theme import LIGHT
from wmstudio.presenters import Sheet

UNITS_AN_INCH = 720
_UNITS_A_MM = UNITS_AN_INCH / 25.4
_PLOT_ASPECT = 0.72
# In heights of the font: the narrowest panel that gets a neighbour, and the smallest plot.
_NARROWEST_PANEL, _SMALLEST_PLOT = 20, 4
# Plots are made lower, down to so many heights of the font, to fit a page of so many millimetres.
_LOWEST_USUAL_PLOT, _PAGE_MM = 8, 230
_SUBSCRIPT = re.compile(r"(?<=\b\w)_(\w)\b")


class Paper:
    def __init__(self, title: str, drawings: Sequence[Drawing], sheet: Sheet, family: str) -> None:
        self._font = QFont(family)
        self._font.setPixelSize(round(10 * sheet.font_size))
        self._font.setHintingPreference(QFont.HintingPreference.PreferNoHinting)
        self._font.setStyleStrategy(QFont.StyleStrategy.NoSubpixelAntialias)
        self._metrics = QFontMetricsF(self._font)
        em = self._em = 10 * sheet.font_size
        self._line, self._margin, self._drawings = 1.3 * em, 0.4 * em, drawings
        self.width = sheet.width * _UNITS_A_MM
        self._across = 2 if len(drawings) > 1 and self.width >= 2 * _NARROWEST_PANEL * em else 1
        self._cell = self.width / self._across
        room = self._cell - 2 * self._margin
        self._heading = [] if sheet.bare else self._wrapped(title, self.width - 2 * self._margin)
        self._titles = [[] if sheet.bare else self._wrapped(each.title, room) for each in drawings]
        self._notes = [
            [] if sheet.bare else self._wrapped(each.footnote, room) for each in drawings
        ]
        rows = math.ceil(len(drawings) / self._across)
        last = (rows - 1) * self._across
        # A legend that the last row has too is given only there.
        legends = [
            () if index < last and each.legend == drawings[last].legend else each.legend
            for index, each in enumerate(drawings)
        ]
        self._legends = [list(self._flowed(legend, room)) for legend in legends]
        self._above = self._line * max(map(len, self._titles)) + 0.7 * em
        lines = [
            2.5 + (legend[-1][1] + 1 if legend else 0) + len(note) + 0.4
            for legend, note in zip(self._legends, self._notes, strict=True)
        ]
        self._below = [
            self._line * max(lines[first : first + self._across])
            for first in range(0, len(lines), self._across)
        ]
        self._top = self._margin + self._line * len(self._heading) * 1.15
        text = self._top + rows * self._above + sum(self._below)
        self._plot = ((sheet.height or _PAGE_MM) * _UNITS_A_MM - text) / rows
        if not sheet.height:
            usual = min(_PLOT_ASPECT * (self._cell - 5 * em), 34 * em)
            self._plot = min(usual, max(self._plot, _LOWEST_USUAL_PLOT * em))
        if min(self._plot, self._cell - 7 * em) < _SMALLEST_PLOT * em:
            raise SettingsError(
                "The plots have no room beside their text: choose a larger size or a smaller font."
            )
        self.height = text + rows * self._plot

    def paint(self, painter: QPainter) -> None:
        painter.setRenderHints(QPainter.RenderHint.Antialiasing)
        painter.fillRect(QRectF(0, 0, self.width, self.height), QColor("white"))
        self._painter = painter
        self._lines(self._heading, self.width / 2, self._margin, 0.5)
        for index in range(len(self._drawings)):
            row, column = divmod(index, self._across)
            top = self._top + row * (self._above + self._plot) + sum(self._below[:row])
            self._panel(index, column * self._cell, top)

    def _panel(self, index: int, left: float, top: float) -> None:
        drawing, em, line = self._drawings[index], self._em, self._line
        self._lines(self._titles[index], left + self._cell / 2, top + 0.2 * em, 0.5)
        y_ticks = ticks(drawing.y, self._plot / (2.2 * em))
        indent = line + em + max((self._width(text) for _, text in y_ticks), default=0)
        box = QRectF(left + indent, top + self._above, self._cell - indent - 1.5 * em, self._plot)
        self._axes(drawing, box, y_ticks, left)
        for shape in shapes(drawing):
            self._shape(shape, drawing, box)
        y, left = box.bottom() + 2.5 * line, left + self._margin
        for x, row, text, style in self._legends[index]:
            if style:
                middle = y + (row + 0.5) * line
                self._stroke([QPointF(left + x, middle), QPointF(left + x + 2 * em, middle)], style)
                self._symbol(QPointF(left + x + em, middle), style)
            self._text(text, left + x + 2.4 * em, y + row * line)
        rows = self._legends[index][-1][1] + 1 if self._legends[index] else 0
        self._lines(self._notes[index], left, y + (rows + 0.1) * line, 0, LIGHT.muted)

    def _axes(
        self, drawing: Drawing, box: QRectF, y_ticks: list[tuple[float, str]], left: float
    ) -> None:
        painter, em, line = self._painter, self._em, self._line
        grid = QPen(QColor("#e0e0e0"), em / 22)
        for place, text in ticks(drawing.x, box.width() / (3.6 * em)):
            x = box.left() + float(share_of(place, drawing.x)) * box.width()
            painter.setPen(grid)
            painter.drawLine(QPointF(x, box.top()), QPointF(x, box.bottom()))
            self._text(text, x, box.bottom() + 0.15 * em, 0.5)
        for place, text in y_ticks:
            y = box.bottom() - float(share_of(place, drawing.y)) * box.height()
            painter.setPen(grid)
            painter.drawLine(QPointF(box.left(), y), QPointF(box.right(), y))
            self._text(text, box.left() - 0.35 * em, y - line / 2, 1)
        painter.setPen(QPen(QColor("black"), em / 16))
        painter.setBrush(Qt.BrushStyle.NoBrush)
        painter.drawRect(box)
        self._text(drawing.x.label, box.center().x(), box.bottom() + 1.15 * line, 0.5)
        painter.save()
        painter.translate(left + self._margin / 2, box.center().y())
        painter.rotate(-90)
        self._text(drawing.y.label, 0, 0, 0.5)
        painter.restore()

    def _shape(self, shape: Shape, drawing: Drawing, box: QRectF) -> None:
        across = box.left() + share_of(shape.x, drawing.x) * box.width()
        down = box.bottom() - share_of(shape.y, drawing.y) * box.height()
        points = [QPointF(*point) for point in zip(across.tolist(), down.tolist(), strict=True)]
        if shape.kind == "area":
            self._painter.setPen(Qt.PenStyle.NoPen)
            self._painter.setBrush(colour_of(shape.style.ink, LIGHT, 0.18))
            self._painter.drawPolygon(QPolygonF(points))
        elif shape.kind == "path":
            self._stroke(points, shape.style)
        else:
            for point in points:
                self._symbol(point, shape.style)

    def _stroke(self, points: list[QPointF], style: Style) -> None:
        if len(points) > 1:
            self._painter.setPen(self._on_paper(pen_of(style, LIGHT, 1)))
            self._painter.drawPolyline(QPolygonF(points))

    def _symbol(self, point: QPointF, style: Style) -> None:
        if style.symbol:
            name, size, pen, brush = symbol_of(style, LIGHT, 1)
            side = size * self._em / 14
            place = QTransform.fromTranslate(point.x(), point.y()).scale(side, side)
            self._painter.setPen(self._on_paper(pen))
            self._painter.setBrush(brush)
            self._painter.drawPath(place.map(Symbols[name]))

    def _on_paper(self, pen: QPen) -> QPen:
        pen.setCosmetic(False)
        pen.setWidthF(pen.widthF() * self._em / 14)
        return pen

    def _lines(self, lines: list[str], x: float, y: float, side: float, ink: str = "black") -> None:
        for number, text in enumerate(lines):
            self._text(text, x, y + number * self._line, side, ink)

    def _text(self, text: str, x: float, top: float, side: float = 0, ink: str = "black") -> None:
        """`side` is 0 to start at x, 0.5 to be centred on it and 1 to end there."""
        x -= side * self._width(text)
        self._painter.setPen(QColor(ink))
        for number, run in enumerate(_SUBSCRIPT.split(text)):
            font = QFont(self._font)
            if lowered := number % 2:
                font.setPixelSize(round(0.75 * self._em))
            self._painter.setFont(font)
            if run:
                self._painter.drawText(QPointF(x, top + self._em * (1 + 0.2 * lowered)), run)
            x += QFontMetricsF(font).horizontalAdvance(run)

    def _width(self, text: str) -> float:
        return self._metrics.horizontalAdvance(_SUBSCRIPT.sub(r"\1", text))

    def _wrapped(self, text: str, room: float) -> list[str]:
        lines: list[str] = []
        for word in text.split():
            if lines and self._width(f"{lines[-1]} {word}") <= room:
                lines[-1] += f" {word}"
            else:
                lines.append(self._metrics.elidedText(word, Qt.TextElideMode.ElideMiddle, room))
        return lines

    def _flowed(
        self, legend: Sequence[tuple[str, Style]], room: float
    ) -> Iterator[tuple[float, int, str, Style | None]]:
        """Each entry's indent and row. A long one goes on in further rows, without a sample."""
        sample, parts = 2.4 * self._em, []
        for text, style in legend:
            lines = self._wrapped(text, room - sample)
            for number, line in enumerate(lines):
                width = room if len(lines) > 1 else sample + self._width(line)
                parts.append((width, line, None if number else style))
        places = flowed((width for width, _, _ in parts), room, self._em)
        for (indent, row), (_, line, shown) in zip(places, parts, strict=True):
            yield indent, row, line, shown
