"""A row for each file of a batch, which can be sorted and filtered."""

import os
from collections import Counter
from collections.abc import Iterable, Sequence
from pathlib import Path

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from wmstudio.gui.theme import SMALL, Theme
from wmstudio.gui.widgets.basics import ElidedLabel, label
from wmstudio.gui.widgets.inputs import Choice
from wmstudio.gui.widgets.layouts import column, row
from wmstudio.gui.widgets.table import Cell, Table

PASSED_OVER = "Passed over"
_ALL = "All pictures"


class ResultsTable(QWidget):
    """The first of `columns` is the verdict. Rows for files that were passed over show on
    request."""

    # The number that the row was given, or -1 for one that was passed over.
    chosen = Signal(int)

    def __init__(self, theme: Theme, columns: dict[str, str]) -> None:
        super().__init__()
        self._columns = {"File": "", **columns}
        self._files: list[Path] = []
        self._verdicts: list[str] = []
        self._numbers: list[int] = []
        self._rows: dict[int, int] = {}
        self._counts = Counter[str]()
        self._root: Path | None = None
        self.table, self.filter = Table("Results", theme, sorts=True), Choice("Show", {"": _ALL})
        self.filter.setMinimumContentsLength(20)
        self.order = Choice(
            "Sort by", {"": "order of arrival"} | {n: n.lower() for n in self._columns}
        )
        self.order.setMinimumContentsLength(14)
        self.place = ElidedLabel("hint")
        tools = row(
            label("Show"), self.filter, label("Sort by"), self.order, self.place, grow=self.place
        )
        self.setLayout(column(tools, self.table, spacing=SMALL, grow=self.table))
        self.filter.currentIndexChanged.connect(self._apply_filter)
        self.order.activated.connect(lambda index: self.table.sort_by(index - 1))
        self.table.horizontalHeader().sortIndicatorChanged.connect(
            lambda section, _: self.order.show_value(["", *self._columns][section + 1])
        )
        self.table.row_chosen.connect(lambda row: self.chosen.emit(self._numbers[row]))
        self.clear()

    def clear(self) -> None:
        self._files, self._verdicts, self._numbers, self._rows = [], [], [], {}
        self._counts, self._root = Counter(), None
        self.table.start(self._columns)
        while self.filter.count() > 1:
            self.filter.removeItem(self.filter.count() - 1)
        self.filter.setItemText(0, _ALL)
        self.place.clear()
        self._apply_filter()

    def expect(self, paths: Iterable[Path]) -> None:
        """Names are shown from the folder that all of them share."""
        folders = {path.parent for path in paths if path.is_absolute()}
        if not folders:
            return
        try:
            root = Path(os.path.commonpath([*folders, *filter(None, [self._root])]))
        except ValueError:
            root = Path()  # they are on different drives
        if root != self._root:
            self._root = root
            self.place.setText(f"in {root}" if root.is_absolute() else "")
            for number, file in enumerate(self._files):
                self.table.put(number, 0, self._name(file))

    def show_row(self, number: int, path: Path, cells: Sequence[Cell]) -> None:
        """A number that was given before has its row replaced."""
        if number in self._rows:
            at = self._rows[number]
            self._count(self._verdicts[at], -1)
            self._verdicts[at] = cells[0].text
            for place, cell in enumerate(
                [*cells, *[Cell()] * len(self._columns)][: len(self._columns) - 1], 1
            ):
                self.table.put(at, place, cell)
            self._count(cells[0].text, 1)
            self._apply_filter()
            return
        if number >= 0:
            self._rows[number] = len(self._files)
        self._files.append(path)
        self._verdicts.append(cells[0].text)
        self._numbers.append(number)
        bar = self.table.verticalScrollBar()
        follows = bar.value() == bar.maximum() and not self.order.value
        self.table.add(self._name(path), *cells)
        self._count(cells[0].text, 1)
        if follows and number >= 0:
            self.table.scrollToBottom()

    def pass_over(self, path: Path) -> None:
        blanks = [Cell()] * (len(self._columns) - 3)
        self.show_row(-1, path, [Cell(PASSED_OVER), *blanks, Cell("Not a picture that is read")])

    def choose(self, number: int) -> None:
        self.table.choose(self._rows[number])

    def _name(self, path: Path) -> Cell:
        is_within = self._root is not None and self._root in path.parents
        shown = path.relative_to(self._root) if self._root and is_within else path
        return Cell(str(shown), tip=str(path))

    def _count(self, verdict: str, change: int) -> None:
        self._counts[verdict] += change
        if self.filter.findData(verdict) < 0:
            self.filter.addItem("", verdict)
        self.filter.setItemText(
            self.filter.findData(verdict), f"{verdict} ({self._counts[verdict]:,})"
        )
        self.filter.setItemText(0, f"{_ALL} ({len(self._rows):,})")

    def _apply_filter(self) -> None:
        wanted = self.filter.value
        self.table.filter(
            lambda row: self._verdicts[row] == wanted if wanted else self._numbers[row] >= 0
        )
