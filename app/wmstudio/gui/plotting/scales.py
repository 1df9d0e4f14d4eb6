"""An axis on the screen. Its log scale is ours, since pyqtgraph's drops zeros and some items."""

import pyqtgraph as pg
from PySide6.QtCore import QRectF

from wmcore.analysis.plots import tick_texts, ticks

_OVERHANG = 30


class Scale(pg.AxisItem):
    def __init__(self, side: str) -> None:
        super().__init__(side, maxTickLength=4)
        self.logarithmic = False
        self.enableAutoSIPrefix(False)
        self.setStyle(maxTickLevel=0, maxTextLevel=0, hideOverlappingLabels=False)
        self._room = 52 if side == "bottom" else 30

    def boundingRect(self) -> QRectF:
        # With a grid, pyqtgraph leaves no room for the numbers at either end, and drops them.
        return super().boundingRect().adjusted(-_OVERHANG, -_OVERHANG, _OVERHANG, _OVERHANG)

    def tickValues(self, low: float, high: float, size: float) -> list[tuple[float, list[float]]]:
        return [ticks(low, high, max(size / self._room, 2), self.logarithmic)]

    def tickStrings(self, values: list[float], scale: float, spacing: float) -> list[str]:
        return tick_texts(values, spacing, self.logarithmic)
