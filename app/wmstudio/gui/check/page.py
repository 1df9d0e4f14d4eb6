"""The Check page."""

import threading
from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path

from PySide6.QtCore import QTimer
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QCheckBox, QStackedWidget

from wmcore import marks
from wmcore.marks import ROBUST, Detection, look_every_way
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
from wmstudio.views import Request, scenes, wording

_COLUMNS = {
    "File": "IMG_20261221_000000.jpg",
    "Verdict": "Message damaged",
    "Message": "0" * 17,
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
        self.key = KeyField(studio, "The key that the pictures were marked with.", generates=False)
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
        side = side_panel(self.key, self.advanced, footer=column(self.notice, buttons))
        main = column(self._stack, margin=LARGE)
        self.setLayout(row(main, side, spacing=0, grow=main))
        self._pause.timeout.connect(self._check)
        self.quick.clicked.connect(self._reconsider)
        self.results.added.connect(self._show_first)
        self.results.table.row_chosen.connect(self._show_row)
        self.results.lane.busy_changed.connect(self._show_idle)
        studio.request_changed.connect(self._follow_request)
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

    def complain(self, sentence: str) -> None:
        self.notice.fail(sentence)

    def stop(self) -> None:
        self.results.lane.stop()

    def showEvent(self, event: QShowEvent) -> None:
        self._reconsider()

    @property
    def _basis(self) -> tuple[Request, bool]:
        """All that a verdict depends on."""
        request = self.studio.request
        return Request(request.key, settings=request.settings), self.quick.isChecked()

    def _follow_request(self) -> None:
        self.advanced.set_title(advanced_title(self.studio.request.settings))
        self._reconsider()

    def _reconsider(self) -> None:
        """Verdicts for another key or other settings must not stay."""
        if self._basis != self._checked_with and (self._paths or self._pasted):
            self._checked_with = None
            self.results.clear()
            self.verdict.say("", headline="Waiting for the key…")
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
        request, quick = self._checked_with = self._basis
        if not self.key.require("to look for its mark"):
            self.verdict.say(
                "Enter the key that the pictures were marked with.", headline="No key yet"
            )
            return
        self.verdict.say("", headline="Looking for the mark…")
        if pasted := self._pasted:

            def check_pasted(_: threading.Event) -> Iterator[Outcome]:
                detect = partial(marks.detect, pasted(), request.key, quick=quick)
                yield Outcome(input=_PASTED, detection=look_every_way(detect, request.settings))

            self.results.start(check_pasted)
        else:
            plan = partial(
                batch.plan_checking,
                self._paths,
                request.key,
                settings=request.settings,
                decode=None,
                quick=quick,
                max_megapixels=self.studio.preferences.max_megapixels,
            )
            self.results.start(running(plan))

    def _show_idle(self, busy: bool) -> None:
        if not busy and not self.results.outcomes:
            self.verdict.clear()

    def _show_first(self, index: int) -> None:
        """The first row that has a verdict, since a failure already shows in the table."""
        first = next((i for i, each in enumerate(self.results.outcomes) if each.detection), 0)
        if index == first:
            self.results.table.selectRow(index)

    def _show_row(self, index: int) -> None:
        if index < 0:
            return
        outcome = self.results.outcomes[index]
        name = "" if self._pasted else f"{outcome.input.name}: "
        if found := outcome.detection:
            self.verdict.say(
                name + wording.explanation(found), wording.tone(found), wording.headline(found)
            )
        else:
            self.verdict.say(outcome.error or "", "error", "Could not be checked")
        self._show_picture(outcome.input, outcome.detection)

    def _show_picture(self, path: Path, found: Detection | None = None) -> None:
        load = self._pasted or self.studio.loader_of(path)
        self.view.show_scene(None)
        # The verdict says why a file cannot be shown.
        self._showing.submit(
            lambda _: scenes.outlined(load(), found), self.view.show_scene, lambda _: None
        )


def _cells(outcome: Outcome) -> list[Cell]:
    name, found = Cell(outcome.input.name, tip=str(outcome.input)), outcome.detection
    if found is None:
        error = outcome.error or ""
        return [
            name,
            Cell("Failed", "error"),
            Cell(),
            Cell(),
            Cell(wording.cause(error, outcome.input), "error", error),
        ]
    chance = wording.probability(found.p_false_alarm) if found.detected else ""
    verdict = Cell(wording.VERDICTS[found.verdict], wording.tone(found))
    scheme = f"Scheme {found.scheme}" if found.detected and found.scheme != ROBUST else ""
    carried = ", ".join(map(wording.carried, found.marks or [found]))
    return [name, verdict, Cell(carried), Cell(chance), Cell(found.undone or scheme)]
