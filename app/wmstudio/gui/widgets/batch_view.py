"""A running batch: its progress, its results, and the report."""

import threading
import time
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QProgressBar, QWidget

from wmcore.base import WatermarkError
from wmstudio import batch
from wmstudio.batch import Outcome, Plan
from wmstudio.gui import dialogs
from wmstudio.gui.jobs import Lane, Work
from wmstudio.gui.theme import Theme
from wmstudio.gui.widgets.basics import button
from wmstudio.gui.widgets.layouts import column, row
from wmstudio.gui.widgets.notice import Notice
from wmstudio.gui.widgets.results_table import ResultsTable
from wmstudio.gui.widgets.table import Cell
from wmstudio.presenters import wording
from wmstudio.storage import write_report

# Starting worker processes takes longer than this many files do.
_FILES_IN_THREAD = 1
# The time left is judged by the latest outcomes: at least and at most so many.
_FEWEST_PACED, _PACED = 5, 60


class BatchView(QWidget):
    """Work that is added while some runs waits its turn, and its results join the others."""

    added = Signal(int)
    corrected = Signal(int)
    chosen = Signal(int)
    # A watch has finished the pictures that arrived together.
    rested = Signal()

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
        self.is_exported = True
        self.lane = Lane(self, lossless=True)
        self.rows, self.detail, self.summary = ResultsTable(theme, columns), Notice(), Notice()
        self.table, self._cells, self._resumes = self.rows.table, cells, resumes
        self._numbers: dict[object, int] = {}
        # The steps that were planned and have no outcome yet.
        self._pending: dict[object, Any] = {}
        self._passed_over: dict[Path, None] = {}
        self._waiting: deque[Callable[[], None]] = deque()
        self._total, self._was_stopped, self._failure = 0, False, ""
        self._is_watching, self._pace = False, deque[float](maxlen=_PACED)
        self._progress = QProgressBar(textVisible=False)
        self._progress.setAccessibleName("Progress")
        self.cancel = button("Cancel", self.stop, tip="What is finished stays (Esc).")
        self.resume = button("Resume", self._resume, tip="Go on with the remaining files.")
        self.export = button("Export…", self.export_report, tip="Save the table as CSV or JSON.")
        self.footer = row(self.summary, self.cancel, self.resume, self.export, grow=self.summary)
        self.footer.insertStretch(1, 0)
        self.setLayout(column(self.rows, self.detail, self._progress, self.footer, grow=self.rows))
        self.rows.chosen.connect(self.chosen)
        self.lane.busy_changed.connect(self._go_on)
        self._refresh()

    @property
    def was_cut_short(self) -> bool:
        return bool(self._pending) and not self.lane.busy and not self._failure

    def clear(self) -> None:
        self._waiting.clear()
        self.lane.abandon()
        self.outcomes, self._numbers, self._pending, self._passed_over = [], {}, {}, {}
        self.is_exported, self._total, self._was_stopped, self._failure = True, 0, False, ""
        self.rows.clear()
        self.detail.clear()
        self._refresh()

    def start(self, make_plan: Callable[[], Plan], approves: Callable[[Plan], bool]) -> None:
        """In place of the earlier results, if the plan is approved."""
        plans: list[Plan] = []

        def begin() -> None:
            if plans and approves(plans[0]):
                self.clear()
                self.add_work(partial(_run, lambda: plans[0]))

        self._failure, self._was_stopped = "", False
        self._waiting.append(begin)
        self.lane.submit(lambda _: make_plan(), plans.append, self._fail)

    def add(self, make_plan: Callable[[], Plan]) -> None:
        self.add_work(partial(_run, make_plan))

    def watch(self, work: Work) -> None:
        """It yields a plan, its outcomes and None, again and again until it is stopped."""
        self.add_work(work)
        self._is_watching = True
        self._refresh()

    def add_work(self, work: Work) -> None:
        """It yields outcomes, and perhaps their plan before them."""
        self._is_watching = False
        self._waiting.append(partial(self.lane.submit, work, self._receive, self._fail))
        self._failure, self._was_stopped = "", False
        self._go_on()

    def put(self, number: int, outcome: Outcome) -> None:
        """Correct a result that is already shown."""
        self.outcomes[number] = outcome
        self.rows.show_row(number, outcome.input, self._cells(outcome))
        self.corrected.emit(number)
        self._refresh()

    def stop(self) -> None:
        self._was_stopped = self._was_stopped or self.lane.busy
        self._waiting.clear()
        self.lane.stop()

    def export_report(self) -> None:
        if not self.outcomes:
            self.summary.fail("There are no results to export yet.")
            return
        kinds = {".csv": "Spreadsheet", ".json": "JSON"}
        if path := dialogs.choose_target(self, "Export the results", Path("results.csv"), kinds):
            try:
                write_report(self.outcomes, path, overwrite=True, passed_over=self._passed_over)
            except WatermarkError as error:
                self.summary.fail(str(error))
                return
            self.is_exported = True
            self.summary.say(f"Exported to {path}.", "good")

    def _go_on(self) -> None:
        self._refresh()
        if self._waiting and not self.lane.busy:
            self._waiting.popleft()()

    def _resume(self) -> None:
        rest = Plan(tuple(self._pending.values()))
        self.add(lambda: rest)

    def _receive(self, part: Plan | Outcome | batch.Notice | None) -> None:
        if part is None:
            self.rested.emit()
        elif isinstance(part, batch.Notice):
            self.detail.say(part.text, "warning" if part.is_warning else "plain")
        elif isinstance(part, Plan):
            self._pace.clear()
            self._pending |= {_identity(step): step for step in part.steps}
            self._total = len(self._pending.keys() | self._numbers.keys())
            self.rows.expect([*part.inputs, *part.passed_over])
            if part.earlier_output:
                self.detail.say(wording.left_out(part.earlier_output), "warning")
            for path in part.passed_over:
                if path not in self._passed_over:
                    self._passed_over[path] = None
                    self.rows.pass_over(path)
        else:
            self._pace.append(time.monotonic())
            self._pending.pop(_identity(part), None)
            number = self._numbers.setdefault(_identity(part), len(self.outcomes))
            self.outcomes[number : number + 1], self.is_exported = [part], False
            self._total = max(self._total, len(self.outcomes))
            self.rows.show_row(number, part.input, self._cells(part))
            self.added.emit(number)
        self._refresh()

    def _time_left(self) -> str:
        if len(self._pace) < _FEWEST_PACED:
            return ""
        each = (self._pace[-1] - self._pace[0]) / (len(self._pace) - 1)
        return f", {wording.time_left(each * len(self._pending))}"

    def _fail(self, sentence: str) -> None:
        self._failure = sentence

    def _refresh(self) -> None:
        busy, total = self.lane.busy, self._total
        done = total - len(self._pending)
        self._progress.setRange(0, total if self._pending and done else 0)
        self._progress.setValue(done)
        self._progress.setVisible(busy)
        self.cancel.setVisible(busy)
        self.resume.setVisible(self._resumes and self.was_cut_short)
        self.export.setEnabled(bool(self.outcomes) and not busy)
        if self._failure:
            self.summary.fail(self._failure)
        elif busy:
            idle = f"Watching; {done:,} done." if self._is_watching else "Looking for pictures…"
            counted = f"Working: {done:,} of {total:,} done{self._time_left()}."
            self.summary.say(counted if self._pending else idle)
        elif total:
            fresh = [each for each in self.outcomes if _identity(each) not in self._pending]
            statuses = [outcome.status for outcome in fresh]
            troubled = self.was_cut_short or "failed" in statuses
            text = wording.tally(statuses, total, len(self._passed_over))
            self.summary.say(text, "warning" if troubled else "plain")
        elif self._was_stopped:
            self.summary.say("Stopped before the first picture.", "warning")
        else:
            self.summary.say("Each file gets a row here.")


def _run(make_plan: Callable[[], Plan], cancel: threading.Event) -> Iterator[Plan | Outcome]:
    yield (plan := make_plan())
    yield from batch.run(plan, cancel=cancel, here=len(plan) <= _FILES_IN_THREAD)


def _identity(step: Any) -> object:
    return step.input, getattr(step, "recipient", None)
