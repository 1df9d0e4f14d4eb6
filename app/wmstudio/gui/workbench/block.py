"""The chosen block in numbers, or the histogram of the coefficients."""

from functools import partial

import numpy as np
from PySide6.QtCore import QRectF, Qt, Signal
from PySide6.QtGui import QColor, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QStackedWidget, QWidget

from wmcore.base import Array
from wmstudio.gui.jobs import Lane
from wmstudio.gui.plotting.chart import Chart
from wmstudio.gui.theme import MEDIUM, SMALL, Theme
from wmstudio.gui.widgets.basics import fit_to_font, label, text_width, tooltip
from wmstudio.gui.widgets.inputs import Choice
from wmstudio.gui.widgets.layouts import column, row
from wmstudio.presenters import blocks, layers, scenes

_HISTOGRAM = "histogram"
_ABOUT = (
    "DC is at the top left, and the outlined coefficients carry the mark. A JND is one contrast "
    "threshold. The mark includes the noise of rounding to pixels."
)
_POSITIVE, _NEGATIVE, _DEEPEST_TINT = QColor("#e8710a"), QColor("#2b83e0"), 0.6


class BlockTables(QWidget):
    """As many of a block's tables as fit, from the `first` one on."""

    def __init__(self) -> None:
        super().__init__()
        self.block: blocks.Block | None = None
        self.first, self.sentence = next(iter(blocks.TABLES)), ""
        self.setToolTip(tooltip(_ABOUT))
        self.setMinimumSize(8 * self.fontMetrics().horizontalAdvance("000"), 8 * 12)

    def present(self, block: blocks.Block, first: str) -> None:
        """Repaint only if a table in view has changed, since a slider leaves most as they are."""
        before, was_first, self.block, self.first = self.block, self.first, block, first
        if before and was_first == first:
            pairs = [(before.tables[name], block.tables[name]) for name in self._grid()[2]]
            if all(np.array_equal(*pair) for pair in [*pairs, (before.carriers, block.carriers)]):
                return
        self.update()

    def _grid(self) -> tuple[int, int, list[str]]:
        """How many tables fit across and down, and which those are."""
        metrics, names = self.fontMetrics(), list(blocks.TABLES)
        across = max(self.width() // (8 * metrics.horizontalAdvance("0000.")), 1)
        down = max(self.height() // (10 * metrics.height()), 1)
        start = names.index(self.first)
        return across, down, (names[start:] + names[:start])[: across * down]

    def paintEvent(self, event: QPaintEvent) -> None:
        metrics, (across, down, shown) = self.fontMetrics(), self._grid()
        width, height = (self.width() + MEDIUM) / across, (self.height() + MEDIUM) / down
        with QPainter(self) as painter:
            if self.block is None:
                self._paint_sentence(painter, QRectF(self.rect()), self.sentence)
                return
            for number, name in enumerate(shown):
                left, top = number % across * width, number // across * height
                box = QRectF(left, top, width - MEDIUM, height - MEDIUM)
                if len(shown) > 1:
                    painter.setFont(self.font())
                    painter.setPen(self.palette().placeholderText().color())
                    painter.drawText(box, blocks.TABLES[name])
                    box.adjust(0, metrics.height() + 2, 0, 0)
                values = self.block.tables[name]
                if isinstance(values, str):
                    self._paint_sentence(painter, box, values)
                else:
                    self._paint_table(painter, box, values, self.block.carriers)

    def _paint_sentence(self, painter: QPainter, box: QRectF, sentence: str) -> None:
        painter.fillRect(box, self.palette().base())
        painter.setFont(self.font())
        painter.setPen(self.palette().placeholderText().color())
        flags = Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap
        painter.drawText(box.adjusted(MEDIUM, 0, -MEDIUM, 0), flags, sentence)

    def _paint_table(self, painter: QPainter, box: QRectF, values: Array, carriers: Array) -> None:
        width, height = box.width() / 8, box.height() / 8
        font = self.font()
        font.setPixelSize(max(int(min(0.72 * height, width / 3.3, self.fontInfo().pixelSize())), 6))
        painter.setFont(font)
        painter.fillRect(box, self.palette().base())
        # DC would outshine all the rest.
        depths = np.sqrt(np.abs(values) / max(np.abs(values).ravel()[1:].max(), 0.1)).clip(0, 1)
        cells = {
            place: QRectF(
                box.left() + place[1] * width, box.top() + place[0] * height, width, height
            )
            for place in np.ndindex(8, 8)
        }
        painter.setPen(self.palette().text().color())
        for place, cell in cells.items():
            tint = QColor(_POSITIVE if values[place] > 0 else _NEGATIVE)
            tint.setAlphaF(_DEEPEST_TINT * float(depths[place]))
            painter.fillRect(cell, tint)
            painter.drawText(
                cell, Qt.AlignmentFlag.AlignCenter, scenes.in_a_cell(float(values[place]))
            )
        painter.setPen(QPen(self.palette().text(), 1.5))
        around = np.pad(carriers, 1)
        for down, across in np.argwhere(carriers).tolist():
            cell = cells[down, across]
            for is_inside, start, end in (
                (around[down, across + 1], cell.topLeft(), cell.topRight()),
                (around[down + 2, across + 1], cell.bottomLeft(), cell.bottomRight()),
                (around[down + 1, across], cell.topLeft(), cell.bottomLeft()),
                (around[down + 1, across + 2], cell.topRight(), cell.bottomRight()),
            ):
                if not is_inside:
                    painter.drawLine(start, end)


class BlockView(QWidget):
    # The column and row of the block that is shown.
    shown = Signal(int, int)

    def __init__(self, theme: Theme) -> None:
        super().__init__()
        self.lane = Lane(self)
        self._look: layers.Look | None = None
        self._place: tuple[int, int] | None = None
        titles = blocks.TABLES | {_HISTOGRAM: "Histogram and fitted laws"}
        self.title, self.choice = label(role="heading"), Choice("Table", titles)
        fit_to_font(self, lambda: self.title.setMinimumWidth(text_width(self, "Block 000, 0000")))
        self.tables, self.histogram = BlockTables(), Chart("Coefficients", theme)
        self._stack = QStackedWidget()
        for each in (self.tables, self.histogram):
            self._stack.addWidget(each)
        heading = row(self.title, self.choice, grow=self.choice)
        self.setLayout(column(heading, self._stack, spacing=SMALL, grow=self._stack))
        self.choice.currentIndexChanged.connect(self._refresh)

    def follow(self, look: layers.Look) -> None:
        if self._look and look.situation.subject is not self._look.situation.subject:
            self._place = None
        if look != self._look:
            self._look = look
            self._refresh()

    def pick(self, across: int, down: int) -> None:
        self._place = (across, down)
        if self.choice.value == _HISTOGRAM:
            self.choice.show_value(self.tables.first)
        self._refresh()

    def _refresh(self) -> None:
        look, place = self._look, self._place
        is_histogram = self.choice.value == _HISTOGRAM
        self._stack.setCurrentWidget(self.histogram if is_histogram else self.tables)
        if look and is_histogram:
            self.title.setText("All blocks" if look.situation.comparison.domain == "dct" else "All")
            self.lane.follow(
                lambda _: blocks.histogram_of(look), self.histogram.present, self.histogram.wait
            )
        elif look:
            show = partial(self._show, self.choice.value)
            self.lane.follow(lambda _: blocks.block_of(look, place), show, self._fail)

    def _show(self, first: str, block: blocks.Block) -> None:
        self.tables.present(block, first)
        self.title.setText("Block {}, {}".format(*block.place))
        self.shown.emit(*block.place)

    def _fail(self, sentence: str) -> None:
        self.tables.block, self.tables.sentence = None, sentence
        self.tables.update()
