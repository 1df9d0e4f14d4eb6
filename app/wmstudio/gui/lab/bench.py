"""The bench: watermarks compared on a folder."""

import threading
from collections.abc import Iterator
from pathlib import Path

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QPlainTextEdit, QProgressBar, QWidget

from wmcore.analysis import OwnScheme
from wmcore.analysis.bench import (
    DETECTION_HEADINGS,
    EVERYDAY,
    BenchResult,
    detection_cells,
    plan_bench,
)
from wmcore.base import WatermarkError, user_code
from wmcore.marks import ROBUST
from wmstudio import batch
from wmstudio.gui import dialogs, own_schemes
from wmstudio.gui.jobs import Lane
from wmstudio.gui.theme import Theme
from wmstudio.gui.widgets.basics import button, label
from wmstudio.gui.widgets.inputs import LineEdit, PathEdit
from wmstudio.gui.widgets.layouts import column, row, section
from wmstudio.gui.widgets.notice import Notice
from wmstudio.gui.widgets.numbers import plain_numbers
from wmstudio.gui.widgets.scheme_form import SchemeList
from wmstudio.gui.widgets.table import Cell, Table
from wmstudio.presenters import benches

_ABOUT = (
    "Each watermark marks every picture. Marked and unmarked pictures then meet the same attacks. "
    "Your own marker, scheme or attack is named as FILE.py:Name; its file is run as a program, so "
    "name only one that you trust. A dash means that there are too few independent scores for that "
    "false-alarm rate."
)
_WIDEST = (
    "ds-ass+template at 40 dB",
    "",
    "0.000",
    "0.000",
    *["100% (100–100)"] * 3,
    "100.0%",
    "1,000, 1,000",
    "0",
)


class BenchView(QWidget):
    dismissed = Signal()

    def __init__(self, theme: Theme) -> None:
        super().__init__()
        self.lane = Lane(self)
        self.result: BenchResult | None = None
        self.is_saved = True
        self.folder = PathEdit("Pictures", "A folder of pictures")
        self.marker = LineEdit(placeholderText="FILE.py:Class, several parted by ; (optional)")
        self.marker.setAccessibleName("Your markers and schemes")
        self.psnr = LineEdit(placeholderText="Such as 38 42 46; by default each mark's own")
        self.psnr.setAccessibleName("PSNRs to scale the marks to")
        self.schemes = SchemeList((ROBUST,))
        self.attacks = QPlainTextEdit("\n".join(EVERYDAY), tabChangesFocus=True)
        self.attacks.setAccessibleName("Attacks, a chain a line")
        self.attacks.setAcceptDrops(False)
        self.table, self.notice = Table("Bench results", theme), Notice()
        self._progress = QProgressBar(textVisible=False)
        self.run_button = button("Run", self._run_or_stop, "primary")
        self.save_button = button("Save the report…", self.save)
        sources = column(
            section("Pictures", row(self.folder, button("Choose…", self._choose_folder))),
            section(
                "Your markers and schemes", row(self.marker, button("Choose…", self._choose_marker))
            ),
            section("PSNR, dB", self.psnr),
            None,
        )
        form = row(
            sources,
            section("Schemes", self.schemes),
            section("Attacks, a chain a line", self.attacks),
        )
        form.setStretch(0, 1)
        for box in (self.schemes, self.attacks):
            box.setFixedHeight(10 * self.fontMetrics().height())
        footer = row(None, button("Back", self.dismissed.emit), self.save_button, self.run_button)
        heading = (label("Bench", "title"), label(_ABOUT, "hint", wrap=True))
        self.setLayout(
            column(*heading, form, self.table, self._progress, self.notice, footer, grow=self.table)
        )
        self.table.start(dict(zip(DETECTION_HEADINGS, _WIDEST, strict=True)))
        self.lane.busy_changed.connect(self._show_busy)
        self.setFocusProxy(self.folder)
        self._show_busy(False)

    def save(self) -> None:
        if self.result is None:
            self.notice.fail("There is no report yet: run the bench first.")
        elif path := dialogs.choose_target(
            self, "Save the report", Path("bench.html"), benches.KINDS
        ):
            try:
                benches.write(self.result, path, overwrite=True)
            except WatermarkError as error:
                self.notice.fail(str(error))
                return
            self.is_saved = True
            self.notice.say(f"Saved {path.name}.", "good")

    def _run_or_stop(self) -> None:
        if self.lane.busy:
            self.lane.stop()
            return
        if (folder := self.folder.path) is None:
            self.notice.fail("Choose a folder of pictures first.")
            return
        schemes, attacks = self.schemes.ticked, self.attacks.toPlainText().split("\n")
        own = [each.strip().replace('"', "") for each in self.marker.text().split(";")]
        psnrs = plain_numbers(self.psnr.text())

        def work(cancel: threading.Event) -> Iterator[tuple[int, int] | BenchResult]:
            yours = [each for each in own if _is_scheme(each)]
            jobs = plan_bench(
                folder,
                schemes=[*schemes, *yours],
                markers=[each for each in own if each and each not in yours],
                psnr=psnrs,
                attacks=[each for each in attacks if each.strip()],
            )
            done = []
            for measured in batch.measure(jobs, cancel, None):
                done.append(measured)
                yield len(done), len(jobs)
            if len(done) == len(jobs):
                yield BenchResult.of(jobs, done)

        self.notice.clear()
        self._progress.setRange(0, 0)
        self.lane.submit(work, self._show, self.notice.fail)

    def _show(self, part: tuple[int, int] | BenchResult) -> None:
        if isinstance(part, tuple):
            self._progress.setRange(0, part[1])
            self._progress.setValue(part[0])
            return
        self.result, self.is_saved = part, False
        self.table.start(dict(zip(DETECTION_HEADINGS, _WIDEST, strict=True)))
        for each in part.rows:
            self.table.add(*map(Cell, detection_cells(each)))
        errors = [f"{each.marker}, {text}" for each in part.rows for text in each.errors]
        self.notice.say("\n".join(list(dict.fromkeys(errors))[:3]), "warning")

    def _show_busy(self, busy: bool) -> None:
        self._progress.setVisible(busy)
        self.run_button.setText("Stop" if busy else "Run")
        self.save_button.setEnabled(self.result is not None)

    def _choose_folder(self) -> None:
        if folder := dialogs.choose_folder(self, "Choose the pictures for the bench"):
            self.folder.setText(str(folder))

    def _choose_marker(self) -> None:
        path = dialogs.choose_file(self, "Choose a marker or a scheme", "Python files (*.py)")
        try:
            if path and (spec := own_schemes.chosen_class(self, path)):
                self.marker.setText("; ".join(filter(None, (self.marker.text(), spec))))
        except WatermarkError as error:
            self.notice.fail(str(error))


def _is_scheme(spec: str) -> bool:
    kind = user_code.names_code(spec) and user_code.loaded(user_code.anchored(spec), "class")
    return isinstance(kind, type) and issubclass(kind, OwnScheme)
