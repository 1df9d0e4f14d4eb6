"""The Check page."""

import threading
from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path

from PySide6.QtCore import QTimer
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QCheckBox, QStackedWidget

from wmcore import marks
from wmcore.library import Library, Trace
from wmcore.marks import ROBUST
from wmcore.pictures import Album
from wmstudio import batch
from wmstudio.batch import Outcome
from wmstudio.gui import dialogs
from wmstudio.gui.jobs import Lane
from wmstudio.gui.page import Page
from wmstudio.gui.studio import Studio
from wmstudio.gui.theme import LARGE
from wmstudio.gui.transfer import Loader
from wmstudio.gui.widgets.basics import button, label
from wmstudio.gui.widgets.batch_view import BatchView, running
from wmstudio.gui.widgets.empty_state import EmptyState
from wmstudio.gui.widgets.inputs import Fold
from wmstudio.gui.widgets.key_field import KeyField
from wmstudio.gui.widgets.layouts import column, frame, row, side_panel
from wmstudio.gui.widgets.notice import Notice
from wmstudio.gui.widgets.picture_view import PictureView
from wmstudio.gui.widgets.scheme_form import SchemeForm, advanced_title
from wmstudio.gui.widgets.table import Cell
from wmstudio.views import scenes, wording

_COLUMNS = {
    "File": "IMG_20261221_000000.jpg",
    "Verdict": "Message damaged",
    "Recipient or message": "0" * 17,
    "False alarm": "under 10⁻⁹⁹",
    "Details": "",
}
_PASTED = Path("Pasted picture")
_TYPING_PAUSE_MS = 500


class CheckPage(Page):
    def __init__(self, studio: Studio) -> None:
        super().__init__(studio)
        self._paths: Sequence[Path] = ()
        self._pasted: Loader | None = None
        self._checked_with: object = None
        self._showing = Lane(self)
        self._pause = QTimer(self, singleShot=True, interval=_TYPING_PAUSE_MS)
        self.key = KeyField(
            studio.keeper, "Every key and record of your library is tried.", chooses=False
        )
        self.evidence = button(
            "Export the evidence…",
            self.export_evidence,
            tip="A PDF about the chosen picture, for a client or a lawyer.",
        )
        self.quick = QCheckBox("Quick: skip the search for crops and turns")
        about = label(
            "The robust mark is always looked for, and with it the scheme set here or on Mark.",
            "hint",
            wrap=True,
        )
        self.advanced = Fold("Advanced", self.quick, about, SchemeForm(studio))
        self.notice, self.verdict, self.view = Notice(), Notice(), PictureView("Checked picture")
        self.results = BatchView(studio.theme, _COLUMNS, _cells, resumes=True)
        empty = EmptyState(
            "Drop or paste pictures or folders here",
            "Cropped, shrunk, rotated and recompressed copies can be read, and so can screenshots.",
            [
                button("Check files…", self.open, "primary"),
                button("Check a folder…", self.choose_folder),
            ],
        )
        filled = column(self.verdict, self.view, self.results)
        filled.setStretch(1, 2)
        filled.setStretch(2, 3)
        self._stack = QStackedWidget()
        self._stack.addWidget(empty)
        self._stack.addWidget(frame(filled))
        buttons = row(
            button("Check files…", self.open), button("Check a folder…", self.choose_folder)
        )
        side = side_panel(
            self.key, self.advanced, footer=column(self.notice, self.evidence, buttons)
        )
        main = column(self._stack, margin=LARGE)
        self.setLayout(row(main, side, spacing=0, grow=main))
        self._pause.timeout.connect(self._check)
        self.quick.clicked.connect(self._reconsider)
        self.results.added.connect(self._show_first)
        self.results.table.row_chosen.connect(self._show_row)
        self.results.lane.busy_changed.connect(self._show_idle)
        studio.request_changed.connect(self._follow_request)
        studio.keeper.changed.connect(self._reconsider)
        self.evidence.setEnabled(False)
        self._follow_request()

    @property
    def unfinished(self) -> str:
        return "Pictures are still being checked." if self.results.lane.busy else ""

    def open(self) -> None:
        if paths := dialogs.choose_files(self, "Choose pictures to check", dialogs.PICTURES):
            self.receive(paths)

    def choose_folder(self) -> None:
        if folder := dialogs.choose_folder(self, "Choose a folder to check"):
            self.receive([folder])

    def receive(self, paths: Sequence[Path]) -> None:
        self._paths, self._pasted = paths, None
        self._begin()

    def receive_pasted(self, loader: Loader) -> None:
        self._paths, self._pasted = (), loader
        self._begin()

    def save(self) -> None:
        if self.results.outcomes:
            self.results.export_report()
        else:
            self.complain("There are no results to export yet.")

    def export_evidence(self) -> None:
        outcome = self.results.outcomes[self.results.table.currentIndex().row()]
        suggested, trace = Path(f"{outcome.input.stem}-evidence.pdf"), outcome.trace
        if trace and (
            path := dialogs.choose_target(self, "Export the evidence", suggested, {".pdf": "PDF"})
        ):

            def write(library: Library) -> None:
                marks.require_other_file(outcome.input, path)
                library.write_evidence([trace], path, overwrite=True)

            self.studio.keeper.change(
                write, lambda _: self.notice.say(f"Saved {path.name}.", "good"), self.complain
            )

    def complain(self, sentence: str) -> None:
        self.notice.fail(sentence)

    def stop(self) -> None:
        self.results.lane.stop()

    def showEvent(self, event: QShowEvent) -> None:
        self._reconsider()

    @property
    def _basis(self) -> object:
        """What a verdict depends on, besides the records."""
        keeper, settings = self.studio.keeper, self.studio.request.settings
        keys = [key.name for key in keeper.keys]
        return (
            keeper.library.path,
            keys,
            settings.scheme != ROBUST and settings,
            self.quick.isChecked(),
        )

    def _follow_request(self) -> None:
        self.advanced.set_title(advanced_title(self.studio.request.settings))
        self._reconsider()

    def _reconsider(self) -> None:
        """Verdicts for another key or other settings must not stay."""
        if self._basis != self._checked_with and (self._paths or self._pasted):
            self._checked_with = None
            self.results.clear()
            self.verdict.say("", headline="Checking again…")
            self.evidence.setEnabled(False)
            if self.isVisible():
                self._pause.start()

    def _begin(self) -> None:
        self._stack.setCurrentIndex(1)
        self.notice.clear()
        self.results.clear()
        self._show_picture(self._paths[0] if self._paths else _PASTED)
        self._check()

    def _check(self) -> None:
        self._pause.stop()
        self._checked_with, quick = self._basis, self.quick.isChecked()
        library, settings = self.studio.keeper.library, self.studio.request.settings
        self.verdict.say("", headline="Looking for the mark…")
        self.evidence.setEnabled(False)
        if pasted := self._pasted:

            def check_pasted(_: threading.Event) -> Iterator[Outcome]:
                detect = partial(marks.detect, picture := pasted(), quick=quick)
                trace = batch.traced(library, picture, detect, settings, quick=quick)
                yield Outcome(input=_PASTED, trace=trace, detection=trace.detection)

            self.results.start(check_pasted)
        else:
            limit = self.studio.preferences.max_megapixels
            plan = partial(
                batch.plan_tracing,
                self._paths,
                library,
                settings=settings,
                quick=quick,
                max_megapixels=limit,
            )
            self.results.start(running(plan))

    def _show_idle(self, busy: bool) -> None:
        if not busy and not self.results.outcomes:
            self.verdict.clear()

    def _show_first(self, index: int) -> None:
        """The first row that has a verdict, since a failure already shows in the table."""
        first = next((i for i, each in enumerate(self.results.outcomes) if each.trace), 0)
        if index == first:
            self.results.table.selectRow(index)

    def _show_row(self, index: int) -> None:
        if index < 0:
            return
        outcome = self.results.outcomes[index]
        name = "" if self._pasted else f"{outcome.input.name}: "
        if trace := outcome.trace:
            text = name + wording.trace_explanation(trace)
            self.verdict.say(text, wording.trace_tone(trace), wording.trace_headline(trace))
        else:
            self.verdict.say(outcome.error or "", "error", "Could not be checked")
        self.evidence.setEnabled(bool(trace and trace.verdict != "nothing"))
        self._show_picture(outcome.input, trace)

    def _show_picture(self, path: Path, trace: Trace | None = None) -> None:
        load, limit = (
            self._pasted or self.studio.loader_of(path),
            self.studio.preferences.max_megapixels,
        )

        def scene(_: object) -> scenes.Scene:
            parts = Album(path, limit) if trace and trace.part else ()
            found = (picture for part, picture in parts if trace and part.label == trace.part)
            return scenes.outlined(next(found, None) or load(), trace)

        self.view.show_scene(None)
        # The verdict says why a file cannot be shown.
        self._showing.submit(scene, self.view.show_scene, lambda _: None)


def _cells(outcome: Outcome) -> list[Cell]:
    name, trace = Cell(outcome.input.name, tip=str(outcome.input)), outcome.trace
    if trace is None:
        error = outcome.error or ""
        return [
            name,
            Cell("Failed", "error"),
            Cell(),
            Cell(),
            Cell(wording.cause(error, outcome.input), "error", error),
        ]
    found, who, chance = trace.detection, "", ""
    if trace.copies:
        who = ", ".join(wording.recipient(each.copy) for each in trace.copies)
        chance = wording.probability(max(each.p_false_alarm for each in trace.copies))
    elif found:
        who = ", ".join(map(wording.carried, found.marks or [found]))
        chance = wording.probability(found.p_false_alarm)
    scheme = f"scheme {found.scheme}" if found and found.scheme != ROBUST else ""
    details = ", ".join(filter(None, (trace.original, trace.part, trace.undone, scheme)))
    verdict = Cell(wording.trace_verdict(trace), wording.trace_tone(trace))
    return [name, verdict, Cell(who), Cell(chance), Cell(details)]
