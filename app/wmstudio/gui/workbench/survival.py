"""Every attack against the chosen schemes, in one table."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QProgressBar, QWidget

from wmcore.analysis.pipeline import is_intact
from wmcore.marks import ROBUST, Detection
from wmstudio.gui.jobs import Lane
from wmstudio.gui.theme import LARGE, Theme
from wmstudio.gui.widgets.basics import button, fit_to_font, label, text_width
from wmstudio.gui.widgets.layouts import column, row, section
from wmstudio.gui.widgets.scheme_form import SchemeList
from wmstudio.gui.widgets.table import Cell, Table
from wmstudio.presenters import live, operating, survival, wording

_TICKED_AT_FIRST = (ROBUST,)
_MARKS = {"read": "✓ read", "present": "✓ found", "damaged": "◐ damaged", "nothing": "✗ lost"}


class SurvivalView(QWidget):
    """`situation` and `rate` are those of the table that is shown."""

    run_wanted = Signal()
    export_wanted = Signal()
    dismissed = Signal()

    def __init__(self, theme: Theme) -> None:
        super().__init__()
        self.lane = Lane(self)
        self.situation: live.Situation | None = None
        self.rate = 0.0
        self._asked_for: live.Situation | None = None
        self._survived: list[int] = []
        self.table, self.schemes = Table("Survival table", theme), SchemeList(_TICKED_AT_FIRST)
        fit_to_font(self, lambda: self.schemes.setFixedWidth(text_width(self, "0" * 24)))
        self.hint, self._progress = label(role="hint", wrap=True), QProgressBar(textVisible=False)
        self.run_button = button("Run again", self._run_or_stop, "primary")
        self.back = button("Back", self.dismissed.emit, tip="Back to the plots (Esc).")
        title, export = label("Survival table", "title"), button("Export…", self.export_wanted.emit)
        results = column(self.table, self._progress, self.hint, grow=self.table)
        body = row(results, section("Further schemes", self.schemes), grow=results)
        heading = row(title, None, self.back, export, self.run_button)
        self.setLayout(column(heading, body, margin=LARGE, grow=body))
        self.lane.busy_changed.connect(self._show_progress)

    def follow(self, situation: live.Situation) -> None:
        """The table must not pass for that of newer settings."""
        if self._asked_for and situation != self._asked_for:
            self.hint.setText("These results are for earlier settings: run the table again.")

    def run(self, situation: live.Situation, rate: float) -> None:
        self._asked_for, self.rate = situation, rate
        self.situation = wider = survival.with_further(situation, self.schemes.ticked)
        names, rows = wider.comparison.names, survival.rows_for(situation.steps)
        widest = "" if len(names) < 6 else _MARKS["damaged"]
        self.table.start({"Attack": max(rows, key=len)} | dict.fromkeys(names, widest))
        self.table.add(Cell("Survived"))
        for title, steps in rows.items():
            self.table.add(Cell(title, tip=" ".join(map(str, steps))))
        self._survived = [0] * len(names)
        self._progress.setRange(0, len(rows) * len(names))
        self._progress.setValue(0)
        self.hint.setText(
            "Your key's mark, with the same strength asked of all. It counts as found if the "
            f"detector's proven bound is under {wording.probability(rate)}. Point at a cell for "
            "its score. " + operating.differences(wider.comparison)
        )
        self.lane.submit(
            lambda _: survival.cells(wider, list(rows.values()), rate),
            self._show,
            self.hint.setText,
        )

    def _run_or_stop(self) -> None:
        if self.lane.busy:
            self.lane.stop()
        else:
            self.run_wanted.emit()

    def _show_progress(self, busy: bool) -> None:
        self._progress.setVisible(busy)
        self.run_button.setText("Stop" if busy else "Run again")

    def _show(self, result: tuple[int, int, Detection | str]) -> None:
        line, place, found = result
        if isinstance(found, str):
            cell = Cell("cannot", "error", found)
        else:
            tip = f"Score {found.score:.1f}. {wording.explanation(found, '')}"
            cell = Cell(
                _MARKS[found.verdict], wording.tone(found) if found.detected else "error", tip
            )
            self._survived[place] += is_intact(found)
        self.table.put(line + 1, place + 1, cell)
        self.table.put(0, place + 1, Cell(f"{self._survived[place]} of {line + 1}"))
        self._progress.setValue(self._progress.value() + 1)
