"""The false-alarm rate, the axes and the table under the Workbench's and the Lab's plots."""

import math
from collections.abc import Mapping, Sequence

from PySide6.QtCore import QSignalBlocker, Signal
from PySide6.QtWidgets import QWidget

from wmstudio.gui.plotting.pens import swatch_of
from wmstudio.gui.theme import SMALL, Theme
from wmstudio.gui.widgets.basics import fit_to_font, label
from wmstudio.gui.widgets.inputs import Choice
from wmstudio.gui.widgets.layouts import row
from wmstudio.gui.widgets.parameter_form import TypedField
from wmstudio.gui.widgets.table import Cell, Table
from wmstudio.presenters import rates

MOVE_THRESHOLD, CHOOSE_RATE = "Drag to move the threshold.", "Click to choose the false-alarm rate."
# An arrow key multiplies or divides the false-alarm rate by this.
_RATE_STEP = 10**0.25
# The table scrolls beyond so many rows.
MOST_ROWS = 5
_LETTERS_A_STEP, _MOST_LETTERS = 8, 32


class OperatingBar(QWidget):
    rate_changed = Signal()
    axes_changed = Signal()

    def __init__(self, *further: QWidget) -> None:
        super().__init__()
        self.rate = TypedField(rates.FALSE_ALARM, slider=False, blank="")
        self.rate.show_value(rates.FALSE_ALARM.default)
        self.rate.set_width("0.0000000")
        self.axes = Choice("Axes of the ROC", rates.AXES)
        self.axes.setMinimumContentsLength(10)
        self.setLayout(row(label("At a false-alarm rate of"), self.rate, self.axes, *further))
        self.rate.changed.connect(self.rate_changed)
        self.axes.currentIndexChanged.connect(self.axes_changed)

    def take_rate(self, rate: float) -> None:
        limits = self.rate.parameter
        self.rate.show_value(min(max(float(f"{rate:.2g}"), limits.low), limits.high))
        self.rate_changed.emit()

    def nudge(self, steps: int) -> None:
        self.take_rate(self.rate.value * _RATE_STEP**steps)


class OperatingTable(Table):
    """A row for each curve, with its colour. It is as high as its rows."""

    def __init__(self, name: str, theme: Theme) -> None:
        super().__init__(name, theme)
        self._theme = theme
        self.setProperty("role", "compact")
        self._shown: tuple[Mapping[str, str], Sequence[rates.Row]] = ({}, ())
        theme.changed.connect(lambda: self.present(*self._shown, self.chosen))
        fit_to_font(self, self._fit_height)
        self.horizontalHeader().geometriesChanged.connect(self._fit_height)
        self.horizontalScrollBar().rangeChanged.connect(self._fit_height)

    def present(self, columns: Mapping[str, str], rows: Sequence[rates.Row], chosen: int) -> None:
        """The `columns` are as for `start`, but the first fits its names. Nothing is announced."""
        self._shown = columns, rows
        # In steps, or a slider that changes a curve's name would move the columns.
        longest = min(max((len(each.name) for each in rows), default=0), _MOST_LETTERS)
        widest = "n" * (math.ceil(longest / _LETTERS_A_STEP) * _LETTERS_A_STEP + 1)
        columns = {**columns, **dict.fromkeys(list(columns)[:1], widest)}
        with QSignalBlocker(self):
            if (self.columns, len(self.texts)) != (columns, len(rows)):
                self.start(dict(columns))
                for _ in rows:
                    self.add()
                self._fit_height()
            for number, (name, style, entries) in enumerate(rows):
                first = Cell(name, swatch=swatch_of(style, self._theme.colours))
                for place, cell in enumerate([first, *(Cell(*each) for each in entries)]):
                    self.put(number, place, cell)
        self.show_choice(chosen)

    def show_choice(self, row: int) -> None:
        if row != self.chosen:
            with QSignalBlocker(self):
                self.choose(row)

    def _fit_height(self) -> None:
        rows = min(len(self.texts), MOST_ROWS) * self.verticalHeader().defaultSectionSize()
        bar = self.horizontalScrollBar()
        scrolling = bar.sizeHint().height() if bar.maximum() else 0
        self.setFixedHeight(rows + self.horizontalHeader().sizeHint().height() + scrolling + SMALL)
