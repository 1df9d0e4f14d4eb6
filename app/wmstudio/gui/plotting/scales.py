"""An axis on the screen. Its scales are ours, since pyqtgraph's log drops zeros and some items."""

import html
import re

import pyqtgraph as pg
from PySide6.QtCore import QRectF
from PySide6.QtGui import QFont, QFontMetrics

from wmcore.analysis.plots import Axis, ticks

_OVERHANG = 30
# The room that a tick takes along an axis, in heights of the font.
_LINES_A_TICK = {"bottom": 3.7, "left": 2.1}


class Scale(pg.AxisItem):
    def __init__(self, side: str) -> None:
        super().__init__(side, maxTickLength=4)
        self.axis = Axis("", False, 0, 1)
        self._texts: dict[float, str] = {}
        self.enableAutoSIPrefix(False)
        self.setStyle(maxTickLevel=0, maxTextLevel=0, hideOverlappingLabels=False)
        self._room = 1.0

    def set_font(self, font: QFont) -> None:
        metrics = QFontMetrics(font)
        self._room = metrics.height() * _LINES_A_TICK[self.orientation]
        self.label.setFont(font)
        # pyqtgraph only ever makes more room for the numbers, unless it is told their size anew.
        self.textWidth, self.textHeight = metrics.horizontalAdvance("0.00"), metrics.height()
        self.setTickFont(font)

    def show_axis(self, axis: Axis) -> None:
        if axis.label != self.axis.label:
            self.setLabel(re.sub(r"_(\w)\b", r"<sub>\1</sub>", html.escape(axis.label)))
        self.axis, self.picture = axis, None
        self.update()

    def boundingRect(self) -> QRectF:
        # With a grid, pyqtgraph leaves no room for the numbers at either end, and drops them.
        return super().boundingRect().adjusted(-_OVERHANG, -_OVERHANG, _OVERHANG, _OVERHANG)

    def tickValues(self, low: float, high: float, size: float) -> list[tuple[float, list[float]]]:
        self._texts = dict(ticks(self.axis, size / self._room))
        return [(1, list(self._texts))]

    def tickStrings(self, values: list[float], scale: float, spacing: float) -> list[str]:
        return [self._texts[value] for value in values]
