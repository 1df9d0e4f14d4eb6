"""The bench's result on the screen: two plots over the rows and the paired tests."""

from collections.abc import Sequence

from PySide6.QtWidgets import QStackedWidget, QWidget

from wmcore.analysis import BenchResult, BenchRow
from wmcore.analysis.bench import FALSE_ALARMS, drawings, tables, trends_of
from wmcore.analysis.plots import Drawing
from wmstudio.gui.plotting.chart import Chart
from wmstudio.gui.theme import Theme
from wmstudio.gui.widgets.basics import label
from wmstudio.gui.widgets.inputs import Choice, Segments
from wmstudio.gui.widgets.layouts import column, row
from wmstudio.gui.widgets.table import Cell, Table

_ABOUT = (
    "Each watermark marks every picture. Marked and unmarked pictures then meet the same attacks."
)
_WIDEST_RATE = "100% (99–100)†"


class BenchResults(QWidget):
    """The plots follow the row that is chosen."""

    def __init__(self, theme: Theme) -> None:
        super().__init__()
        self._rows: Sequence[BenchRow] = ()
        self._trends: drawings.Figures = {}
        self.figure = Choice("Figure", {})
        self.trend, self.roc = Chart("Sweep", theme), Chart("ROC", theme)
        self.table, self.versus = Table("Bench results", theme), Table("Paired tests", theme)
        self.shown = Segments("Table", {"rows": "Detection", "versus": "Paired tests"})
        self._tables, self.notes = QStackedWidget(), label(role="hint", wrap=True)
        for table in (self.table, self.versus):
            self._tables.addWidget(table)
        choices = row(self.shown, self.figure, None)
        # A figure's title is long, and ends with its false-alarm rate.
        choices.setStretch(1, 5)
        layout = column(row(self.trend, self.roc), choices, self._tables, self.notes)
        layout.setStretch(0, 5)
        layout.setStretch(2, 4)
        self.setLayout(layout)
        self.shown.show_value("rows")
        self.shown.chosen.connect(lambda name: self._tables.setCurrentIndex(name == "versus"))
        self.table.row_chosen.connect(self._draw)
        self.figure.currentIndexChanged.connect(self._draw)
        self.clear()

    def clear(self) -> None:
        self._rows, self._trends = (), {}
        self._start(FALSE_ALARMS, ())
        self.notes.clear()
        self.trend.hide()
        self.figure.hide()
        self.roc.wait("ROC", _ABOUT)

    def present(self, result: BenchResult) -> None:
        """Rows that are there already are written over, so that the view stays where it is."""
        rows = result.rows
        if not self._rows:
            self._start(tables.rates_of(rows), rows)
        self._rows, self._trends = rows, trends_of(result)
        _fill(self.table, [tables.detection_cells(each) for each in rows])
        _fill(self.versus, tables.versus_cells(rows))
        self.notes.setText(" ".join(tables.notes(rows)))
        if list(self._trends) != [self.figure.itemData(n) for n in range(self.figure.count())]:
            chosen = self.figure.value
            self.figure.offer({title: title for title in self._trends})
            self.figure.show_value(chosen)
        self._draw()

    def _start(self, rates: Sequence[float], rows: Sequence[BenchRow]) -> None:
        marker = max(["ds-ass+template", *map(tables.label, rows)], key=len)
        attack = "brightness-pillow:factor=1.2"
        widest = (marker, attack, "0.000", "0", *[_WIDEST_RATE] * len(rates), "0", "0", "0", "0")
        self.table.start(dict(zip(tables.detection_headings(rates), widest, strict=True)))
        widest = (marker, attack, marker, "0", "+0.000 to +0.000", "")
        self.versus.start(dict(zip(tables.VERSUS_HEADINGS, widest, strict=True)))

    def _draw(self) -> None:
        if not self._rows:
            return
        # Until a row is chosen, the first attack says more than none.
        chosen = self.table.chosen if self.table.chosen >= 0 else min(1, len(self._rows) - 1)
        attack = self._rows[chosen].attack
        self.roc.present(drawings.roc(self._rows, attack))
        for widget in (self.trend, self.figure):
            widget.setVisible(bool(self._trends))
        if self._trends:
            self.trend.present(_panel_with(attack, self._trends[self.figure.value]))


def _panel_with(attack: str, panels: Sequence[drawings.Panel]) -> Drawing:
    return next((each for each in panels if attack in each.attacks), panels[0])


def _fill(table: Table, lines: Sequence[Sequence[str]]) -> None:
    known = len(table.texts)
    for number, texts in enumerate(lines):
        if number >= known:
            table.add(*map(Cell, texts))
            continue
        for place, text in enumerate(texts):
            table.put(number, place, Cell(text))
