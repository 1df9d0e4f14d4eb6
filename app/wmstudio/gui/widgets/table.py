"""A read-only table of plain text, quick with thousands of rows."""

import math
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from PySide6.QtCore import (
    QAbstractTableModel,
    QModelIndex,
    QPersistentModelIndex,
    Qt,
    QTimer,
    Signal,
)
from PySide6.QtGui import QColor, QIcon
from PySide6.QtWidgets import QHeaderView, QStyledItemDelegate, QStyleOptionViewItem, QTableView

from wmstudio.gui.theme import LARGE, MEDIUM, Theme
from wmstudio.gui.widgets.basics import fit_to_font, tooltip
from wmstudio.gui.widgets.notice import Tone

Index = QModelIndex | QPersistentModelIndex
_ROOT = QModelIndex()
# New rows are sorted in together.
_SORTING_MS = 300


@dataclass(frozen=True)
class Cell:
    """A column of numbers is sorted by their `rank`. A `swatch` shows a curve's colour."""

    text: str = ""
    tone: Tone = "plain"
    tip: str = ""
    rank: float = math.inf
    swatch: QIcon | None = None

    @cached_property
    def order(self) -> tuple[float, list[str | int]]:
        parts = re.split(r"([0-9]{1,18})", self.text.casefold())
        return self.rank, [int(part) if n % 2 else part for n, part in enumerate(parts)]


class _MiddleElided(QStyledItemDelegate):
    def initStyleOption(self, option: QStyleOptionViewItem, index: Index) -> None:
        super().initStyleOption(option, index)
        option.textElideMode = Qt.TextElideMode.ElideMiddle  # type: ignore[attr-defined]


class _Model(QAbstractTableModel):
    def __init__(self, view: QTableView, theme: Theme) -> None:
        super().__init__(view)
        self.headings: Sequence[str] = ()
        self.rows: list[list[Cell]] = []
        # Which of the rows are shown, and in what order.
        self.shown: list[int] = []
        self._theme = theme

    def rowCount(self, parent: Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(self.shown)

    def columnCount(self, parent: Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(self.headings)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = 0) -> Any:
        wanted = role == Qt.ItemDataRole.DisplayRole and orientation == Qt.Orientation.Horizontal
        return self.headings[section] if wanted else None

    def data(self, index: Index, role: int = 0) -> Any:
        cell = self.rows[self.shown[index.row()]][index.column()]
        if role == Qt.ItemDataRole.DisplayRole:
            return cell.text
        if role == Qt.ItemDataRole.ToolTipRole:
            return tooltip(cell.tip or cell.text)
        if role == Qt.ItemDataRole.ForegroundRole and cell.tone != "plain":
            return QColor(getattr(self._theme.colours, cell.tone))
        if role == Qt.ItemDataRole.DecorationRole and cell.swatch:
            return cell.swatch
        return None


class Table(QTableView):
    """Rows are numbered as they were added, however they are sorted or filtered."""

    row_chosen = Signal(int)

    def __init__(self, name: str, theme: Theme, *, sorts: bool = False) -> None:
        super().__init__(wordWrap=False, showGrid=False)
        self._wanted: Callable[[int], bool] = lambda _: True
        self._chosen = -1
        self.columns: dict[str, str] = {}
        self._sorting = QTimer(self, singleShot=True, interval=_SORTING_MS)
        self._sorting.timeout.connect(self._arrange)
        self.setItemDelegateForColumn(0, _MiddleElided(self))
        self.setAlternatingRowColors(True)
        self.setAccessibleName(name)
        self._model = _Model(self, theme)
        self.setModel(self._model)
        self.setTabKeyNavigation(False)
        self.setSelectionBehavior(QTableView.SelectionBehavior.SelectRows)
        self.setSelectionMode(QTableView.SelectionMode.SingleSelection)
        self.verticalHeader().hide()
        self.horizontalHeader().setDefaultAlignment(Qt.AlignmentFlag.AlignLeft)
        self.horizontalHeader().setHighlightSections(False)
        header = self.horizontalHeader()
        header.setSortIndicator(-1, Qt.SortOrder.AscendingOrder)
        header.setSortIndicatorShown(sorts)
        header.setSortIndicatorClearable(True)
        header.setSectionsClickable(sorts)
        header.sortIndicatorChanged.connect(self._arrange)
        self.selectionModel().currentRowChanged.connect(self._follow_choice)
        fit_to_font(self, self._fit)

    @property
    def texts(self) -> list[list[str]]:
        """As they are shown."""
        return [[cell.text for cell in self._model.rows[row]] for row in self._model.shown]

    @property
    def headings(self) -> Sequence[str]:
        return self._model.headings

    @property
    def chosen(self) -> int:
        return self._chosen

    def choose(self, row: int) -> None:
        if row in self._model.shown:
            self.selectRow(self._model.shown.index(row))

    def filter(self, wanted: Callable[[int], bool]) -> None:
        self._wanted = wanted
        self._arrange()

    def sort_by(self, column: int, *, falling: bool = False) -> None:
        order = Qt.SortOrder.DescendingOrder if falling else Qt.SortOrder.AscendingOrder
        self.horizontalHeader().setSortIndicator(column, order)

    def start(self, columns: dict[str, str]) -> None:
        """Empty the table. Each heading comes with its widest text, or "" to share what is left."""
        self._model.beginResetModel()
        self._model.headings, self._model.rows, self._model.shown = list(columns), [], []
        self._chosen = -1
        self._model.endResetModel()
        self.columns = columns
        self._fit()

    def _fit(self) -> None:
        header, metrics = self.horizontalHeader(), self.fontMetrics()
        self.verticalHeader().setMinimumSectionSize(metrics.height())
        self.verticalHeader().setDefaultSectionSize(metrics.height() + MEDIUM)
        for index, (heading, widest) in enumerate(self.columns.items()):
            mode = QHeaderView.ResizeMode.Interactive if widest else QHeaderView.ResizeMode.Stretch
            header.setMinimumSectionSize(metrics.horizontalAdvance("0" * 7))
            header.setSectionResizeMode(index, mode)
            if widest:
                header.resizeSection(
                    index, max(map(metrics.horizontalAdvance, (heading, widest))) + LARGE
                )

    def add(self, *cells: Cell) -> None:
        model = self._model
        model.rows.append([*cells, *[Cell()] * (len(model.headings) - len(cells))])
        if self._wanted(row := len(model.rows) - 1):
            model.beginInsertRows(_ROOT, len(model.shown), len(model.shown))
            model.shown.append(row)
            model.endInsertRows()
            if self.horizontalHeader().sortIndicatorSection() >= 0 and not self._sorting.isActive():
                self._sorting.start()

    def put(self, row: int, column: int, cell: Cell) -> None:
        self._model.rows[row][column] = cell
        self.viewport().update()

    def _arrange(self) -> None:
        model, header, chosen = self._model, self.horizontalHeader(), self._chosen
        shown = list(filter(self._wanted, range(len(model.rows))))
        if 0 <= (column := header.sortIndicatorSection()) < len(model.headings):
            falling = header.sortIndicatorOrder() == Qt.SortOrder.DescendingOrder
            shown.sort(key=lambda row: model.rows[row][column].order, reverse=falling)
        if shown != model.shown:
            place = self.verticalScrollBar().value()
            model.beginResetModel()
            model.shown = shown
            model.endResetModel()
            self.choose(chosen)
            self.verticalScrollBar().setValue(place)

    def _follow_choice(self, now: QModelIndex) -> None:
        if now.isValid() and (row := self._model.shown[now.row()]) != self._chosen:
            self._chosen = row
            self.row_chosen.emit(row)
