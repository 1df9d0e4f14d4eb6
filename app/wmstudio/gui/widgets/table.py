"""A read-only table of plain text, quick with thousands of rows."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QPersistentModelIndex, Qt, Signal
from PySide6.QtGui import QColor
from PySide6.QtWidgets import QHeaderView, QTableView

from wmstudio.gui.theme import LARGE, MEDIUM, Theme
from wmstudio.gui.widgets.basics import tooltip
from wmstudio.gui.widgets.notice import Tone

Index = QModelIndex | QPersistentModelIndex
_ROOT = QModelIndex()


@dataclass(frozen=True)
class Cell:
    text: str = ""
    tone: Tone = "plain"
    tip: str = ""


class _Model(QAbstractTableModel):
    def __init__(self, view: QTableView, theme: Theme) -> None:
        super().__init__(view)
        self.headings: Sequence[str] = ()
        self.rows: list[list[Cell]] = []
        self._theme = theme

    def rowCount(self, parent: Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(self.rows)

    def columnCount(self, parent: Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(self.headings)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = 0) -> Any:
        wanted = role == Qt.ItemDataRole.DisplayRole and orientation == Qt.Orientation.Horizontal
        return self.headings[section] if wanted else None

    def data(self, index: Index, role: int = 0) -> Any:
        cell = self.rows[index.row()][index.column()]
        if role == Qt.ItemDataRole.DisplayRole:
            return cell.text
        if role == Qt.ItemDataRole.ToolTipRole:
            return tooltip(cell.tip or cell.text)
        if role == Qt.ItemDataRole.ForegroundRole and cell.tone != "plain":
            return QColor(getattr(self._theme.colours, cell.tone))
        return None


class Table(QTableView):
    row_chosen = Signal(int)

    def __init__(self, name: str, theme: Theme) -> None:
        super().__init__(wordWrap=False, showGrid=False)
        self.setAlternatingRowColors(True)
        self.setAccessibleName(name)
        self._model = _Model(self, theme)
        self.setModel(self._model)
        self.setTabKeyNavigation(False)
        self.setSelectionBehavior(QTableView.SelectionBehavior.SelectRows)
        self.setSelectionMode(QTableView.SelectionMode.SingleSelection)
        self.verticalHeader().hide()
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + MEDIUM)
        self.horizontalHeader().setDefaultAlignment(Qt.AlignmentFlag.AlignLeft)
        self.horizontalHeader().setHighlightSections(False)
        self.selectionModel().currentRowChanged.connect(
            lambda now, _: self.row_chosen.emit(now.row())
        )

    @property
    def texts(self) -> list[list[str]]:
        return [[cell.text for cell in cells] for cells in self._model.rows]

    def start(self, columns: dict[str, str]) -> None:
        """Empty the table. Each heading comes with its widest text, or "" to share what is left."""
        self._model.beginResetModel()
        self._model.headings, self._model.rows = list(columns), []
        self._model.endResetModel()
        header, metrics = self.horizontalHeader(), self.fontMetrics()
        for index, (heading, widest) in enumerate(columns.items()):
            mode = QHeaderView.ResizeMode.Interactive if widest else QHeaderView.ResizeMode.Stretch
            header.setSectionResizeMode(index, mode)
            if widest:
                header.resizeSection(
                    index, max(map(metrics.horizontalAdvance, (heading, widest))) + LARGE
                )

    def add(self, *cells: Cell) -> None:
        count = len(self._model.rows)
        self._model.beginInsertRows(_ROOT, count, count)
        self._model.rows.append([*cells, *[Cell()] * (len(self._model.headings) - len(cells))])
        self._model.endInsertRows()

    def put(self, row: int, column: int, cell: Cell) -> None:
        self._model.rows[row][column] = cell
        self._model.dataChanged.emit(*[self._model.index(row, column)] * 2)
