"""A running batch: its progress, a row for each file, and the report."""

import threading
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QProgressBar, QWidget

from wmcore.base import WatermarkError
from wmstudio import batch
from wmstudio.batch import Outcome, Plan
from wmstudio.documents import write_report
from wmstudio.gui import dialogs
from wmstudio.gui.jobs import Lane
from wmstudio.gui.theme import Theme
from wmstudio.gui.widgets.basics import button
from wmstudio.gui.widgets.layouts import column, row
from wmstudio.gui.widgets.notice import Notice
from wmstudio.gui.widgets.table import Cell, Table
from wmstudio.views import wording

# Starting worker processes takes longer than this many files do.
_FILES_IN_THREAD = 1
Run = Callable[[threading.Event], Iterator[Plan | Outcome]]


def running(make_plan: Callable[[], Plan]) -> Run:
    def run(cancel: threading.Event) -> Iterator[Plan | Outcome]:
        yield (plan := make_plan())
        yield from batch.run(plan, cancel=cancel, here=len(plan) <= _FILES_IN_THREAD)

    return run


class BatchView(QWidget):
    added = Signal(int)

    def __init__(
        self,
        theme: Theme,
        columns: dict[str, str],
        cells: Callable[[Outcome], Sequence[Cell]],
        *,
        resumes: bool = False,
    ) -> None:
        super().__init__()
        self.outcomes: list[Outcome] = []
        self.lane = Lane(self, lossless=True)
        self.table, self.detail, self.summary = Table("Results", theme), Notice(), Notice()
        self._columns, self._cells = columns, cells
        self._started, self._failure = False, ""
        # The whole batch, once it is known. A resumed run is only a part of it.
        self._plan: Plan | None = None
        self._progress = QProgressBar(textVisible=False)
        self._progress.setAccessibleName("Progress")
        self.cancel = button("Cancel", self.lane.stop, tip="What is finished stays (Esc).")
        self._resumes = resumes
        self.resume = button("Resume", self._resume, tip="Go on with the remaining files.")
        self.export = button("Export…", self.export_report, tip="Save the table as CSV or JSON.")
        footer = row(self.summary, self.cancel, self.resume, self.export, grow=self.summary)
        footer.insertStretch(1, 0)
        self.setLayout(column(self.table, self.detail, self._progress, footer, grow=self.table))
        self.lane.busy_changed.connect(self._refresh)
        self.clear()

    @property
    def was_cut_short(self) -> bool:
        unfinished = self._plan is None or len(self.outcomes) < len(self._plan)
        return self._started and unfinished and not self.lane.busy and not self._failure

    def clear(self) -> None:
        self.lane.abandon()
        self.outcomes, self._plan, self._started, self._failure = [], None, False, ""
        self.table.start(self._columns)
        self.detail.clear()
        self._refresh()

    def start(self, run: Run) -> None:
        self.clear()
        self._started = True
        self.lane.submit(run, self._receive, self._fail)

    def export_report(self) -> None:
        if not self.outcomes:
            self.summary.fail("There are no results to export yet.")
            return
        kinds = {".csv": "Spreadsheet", ".json": "JSON"}
        if path := dialogs.choose_target(self, "Export the results", Path("results.csv"), kinds):
            try:
                others = self._plan.passed_over if self._plan else ()
                write_report(self.outcomes, path, overwrite=True, passed_over=others)
                self.summary.say(f"Exported to {path}.", "good")
            except WatermarkError as error:
                self.summary.fail(str(error))

    def _resume(self) -> None:
        assert self._plan is not None
        done = {outcome.input for outcome in self.outcomes}
        rest = replace(self._plan, steps=tuple(s for s in self._plan.steps if s.input not in done))
        self.lane.submit(running(lambda: rest), self._receive, self._fail)

    def _receive(self, part: Plan | Outcome) -> None:
        if isinstance(part, Plan):
            self._plan = self._plan or part
        else:
            self.outcomes.append(part)
            bar = self.table.verticalScrollBar()
            at_end = bar.value() == bar.maximum()
            self.table.add(*self._cells(part))
            if at_end:
                self.table.scrollToBottom()
            self.added.emit(len(self.outcomes) - 1)
        self._refresh()

    def _fail(self, sentence: str) -> None:
        self._failure = sentence

    def _refresh(self) -> None:
        busy, done, plan = self.lane.busy, len(self.outcomes), self._plan
        self._progress.setRange(0, len(plan) if plan and done else 0)
        self._progress.setValue(done)
        self._progress.setVisible(busy)
        self.cancel.setVisible(busy)
        self.resume.setVisible(self._resumes and self.was_cut_short and bool(plan))
        self.export.setEnabled(bool(done) and not busy)
        if self._failure:
            self.summary.fail(self._failure)
        elif plan is None and busy:
            self.summary.say("Looking for pictures…")
        elif plan is None and self._started:
            self.summary.say("Stopped before the first picture.", "warning")
        elif plan and busy:
            self.summary.say(f"Working: {done:,} of {len(plan):,} done.")
        elif plan:
            statuses = [outcome.status for outcome in self.outcomes]
            troubled = self.was_cut_short or "failed" in statuses
            text = wording.tally(statuses, len(plan), plan.ignored)
            self.summary.say(text, "warning" if troubled else "plain")
        else:
            self.summary.say("Each file gets a row here.")
