"""The bench: watermarks compared on a folder."""

import threading
import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import NamedTuple

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QProgressBar, QWidget

from wmcore.analysis.bench import BenchResult, Heat, Measured, tables
from wmcore.base import WatermarkError
from wmstudio import batch
from wmstudio.gui import dialogs
from wmstudio.gui.jobs import Lane
from wmstudio.gui.lab.bench_files import export_bench
from wmstudio.gui.lab.bench_form import BenchForm
from wmstudio.gui.lab.bench_results import BenchResults
from wmstudio.gui.theme import Theme
from wmstudio.gui.widgets.basics import button, label
from wmstudio.gui.widgets.layouts import column, row, side_panel
from wmstudio.gui.widgets.notice import Notice
from wmstudio.presenters import benches

# The rows are worked out again only after so many times as long as that last took.
_PAUSE = 10
_PROGRESS_STEPS, _WARNINGS_SHOWN = 1000, 3


class _News(NamedTuple):
    """`result` is None where the rows stay as they were."""

    share: float
    sentence: str
    result: BenchResult | None = None


class BenchView(QWidget):
    dismissed = Signal()

    def __init__(self, theme: Theme) -> None:
        super().__init__()
        self.lane, self.saving = Lane(self, lossless=True), Lane(self)
        self.result: BenchResult | None = None
        self.is_saved = True
        self._is_new_run = False
        self.form, self.results, self.notice = BenchForm(), BenchResults(theme), Notice()
        self.folder, self.schemes = self.form.folder, self.form.schemes
        self.attacks, self.table = self.form.attacks, self.results.table
        self.status = label(role="hint")
        self._progress = QProgressBar(textVisible=False, maximum=_PROGRESS_STEPS)
        self.run_button = button("Run", self._run_or_stop, "primary")
        self.save_button = button("Save…", self.save, tip="As a page, LaTeX tables or PDF figures.")
        footer = row(button("Back", self.dismissed.emit), None, self.save_button, self.run_button)
        heading = row(label("Bench", "title"), None, self.status)
        shown = column(heading, self.results, self._progress, self.notice, grow=self.results)
        self.setLayout(row(shown, side_panel(self.form, footer=footer), grow=shown))
        self.form.failed.connect(self.notice.fail)
        self.lane.busy_changed.connect(self._show_busy)
        self.setFocusProxy(self.folder)
        self._show_busy(False)

    def save(self) -> None:
        if (result := self.result) is None:
            self.notice.fail("There is no report yet: run the bench first.")
        elif path := dialogs.choose_target(
            self, "Save the report", Path("bench.html"), benches.KINDS
        ):
            self.saving.submit(lambda _: _write(result, path), self._saved, self.notice.fail)

    def _saved(self, what: tuple[BenchResult, Path]) -> None:
        self.is_saved = what[0] is self.result
        self.notice.say(f"Saved {what[1].name}.", "good")

    def _run_or_stop(self) -> None:
        if self.lane.busy:
            self.lane.stop()
            return
        try:
            planner = self.form.planner()
        except WatermarkError as error:
            self.notice.fail(str(error))
            return
        self.notice.clear()
        self._progress.reset()
        self._is_new_run = True
        self.lane.submit(partial(_run, planner), self._show, self.notice.fail)

    def _show(self, news: _News) -> None:
        self._progress.setValue(round(_PROGRESS_STEPS * news.share))
        self.status.setText(news.sentence)
        if news.result is None:
            return
        # The last run's rows stay until this one has some.
        if self._is_new_run:
            self.results.clear()
        self.result, self.is_saved, self._is_new_run = news.result, False, False
        self.results.present(news.result)
        self.save_button.setEnabled(True)
        if texts := [*tables.warnings_of(news.result.rows), *tables.errors_of(news.result.rows)]:
            self.notice.say("\n".join(texts[:_WARNINGS_SHOWN]), "warning")

    def _show_busy(self, busy: bool) -> None:
        self._progress.setVisible(busy)
        self.run_button.setText("Stop" if busy else "Run")
        self.save_button.setEnabled(self.result is not None)


def _run(planner: Callable[[], list[Heat]], cancel: threading.Event) -> Iterator[_News]:
    plan, start = planner(), time.monotonic()
    done: list[Measured] = []
    due = start
    yield _News(*benches.progress(plan, done, 0))
    for measured in batch.measure(plan, cancel, None):
        done.append(measured)
        result, now = None, time.monotonic()
        if due <= now and len(done) < len(plan):
            result = BenchResult.of(plan[: len(done)], done)
            due = now + _PAUSE * (time.monotonic() - now)
        yield _News(*benches.progress(plan, done, now - start), result)
    last = BenchResult.of(plan[: len(done)], done) if done else None
    yield _News(1, benches.ending(plan, len(done)), last)


def _write(result: BenchResult, path: Path) -> tuple[BenchResult, Path]:
    if benches.require_kind(path) == ".pdf":
        export_bench(result, path, None, bare=False, overwrite=True)
    else:
        benches.write(result, path, overwrite=True)
    return result, path
