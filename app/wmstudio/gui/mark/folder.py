"""Marking many pictures at once."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QCheckBox, QWidget

from wmstudio import batch
from wmstudio.batch import Outcome, Recording
from wmstudio.gui import dialogs
from wmstudio.gui.studio import Studio
from wmstudio.gui.theme import LARGE, MEDIUM
from wmstudio.gui.widgets.basics import button, label, tooltip
from wmstudio.gui.widgets.batch_view import BatchView, running
from wmstudio.gui.widgets.inputs import Choice, LineEdit
from wmstudio.gui.widgets.layouts import column, frame, row
from wmstudio.gui.widgets.parameter_form import form_label, form_layout
from wmstudio.gui.widgets.table import Cell
from wmstudio.views import wording

_COLUMNS = {
    "File": "IMG_20261221_000000.jpg",
    "Result": "Already marked",
    "Message": "0" * 16,
    "PSNR": "00.0 dB",
    "Notes": "",
}
_MESSAGES = {
    "": "The same message in every picture",
    "{n}": "The message, a space and a counter: 1, 2, 3…",
    "{name}": "Each file's name instead of the message (it must be as short)",
}


class FolderView(QWidget):
    changed = Signal()

    def __init__(self, studio: Studio) -> None:
        super().__init__()
        self._studio = studio
        self._files: Sequence[Path] = ()
        self.source = LineEdit(
            placeholderText="A folder of pictures; its subfolders are marked too"
        )
        self.target = LineEdit(placeholderText="A folder for the marked copies")
        self.messages = Choice("Message of each picture", _MESSAGES)
        self.messages.setToolTip(tooltip("A message of its own lets you trace each copy."))
        self.replace = QCheckBox("Replace files that are already in that folder")
        self.results = BatchView(studio.theme, _COLUMNS, _cells)
        form = form_layout()
        form.setVerticalSpacing(MEDIUM)
        form.setContentsMargins(LARGE, LARGE, LARGE, LARGE)
        for title, edit, choose in (
            ("Mark", self.source, self.choose_source),
            ("Save to", self.target, self._choose_target),
        ):
            edit.setAccessibleName(title)
            edit.textEdited.connect(self._forget_results)
            line = row(edit, button("Choose…", choose))
            form.addRow(form_label(title, line), line)
        form.addRow(form_label("With", self.messages), self.messages)
        form.addRow(label(), self.replace)
        self._form = frame(form, "card")
        self.setLayout(column(self._form, self.results, grow=self.results))
        self.source.editingFinished.connect(self._suggest_target)
        self.results.table.row_chosen.connect(self._explain_row)
        self.source.textEdited.connect(lambda: setattr(self, "_files", ()))
        self.results.lane.busy_changed.connect(self._show_busy)

    @property
    def action(self) -> str:
        """What starting now would do."""
        if self.results.lane.busy:
            return "Marking…"
        return "Resume" if self.results.was_cut_short else "Mark these pictures"

    def take(self, paths: Sequence[Path]) -> None:
        if self.results.lane.busy:
            self.results.detail.fail("One folder is being marked: wait for it, or cancel it.")
            return
        is_folder = len(paths) == 1
        folder = paths[0] if is_folder else paths[0].parent
        self._files = () if is_folder else paths
        self.source.setText(str(folder) if is_folder else f"{len(paths)} items in {folder}")
        self.target.setText(f"{folder}-marked" if is_folder else str(folder / "marked"))
        self._forget_results()

    def choose_source(self) -> None:
        if folder := dialogs.choose_folder(self, "Choose the folder to mark"):
            self.take([folder])

    def start(self, recording: Recording | None) -> None:
        source, target = self.source.text().strip(), self.target.text().strip()
        if not source or not target:
            missing = "a folder for the marked copies" if source else "the folder to mark"
            self.results.summary.fail(f"Choose {missing} first.")
            return
        request, field = self._studio.request, self.messages.value
        prefix = f"{request.message} " if request.message and field == "{n}" else ""
        prefix = prefix.replace("{", "{{").replace("}", "}}")
        plan = partial(
            batch.plan_marking,
            self._files or [Path(source).expanduser()],
            f"{Path(target).expanduser()}/",
            request.key,
            message=None if field else request.message,
            id=request.id,
            template=prefix + field if field else None,
            settings=request.settings,
            max_megapixels=self._studio.preferences.max_megapixels,
            overwrite=self.replace.isChecked(),
            resume=self.results.was_cut_short or not self.replace.isChecked(),
            recording=recording,
        )
        self.results.start(running(plan))

    def _suggest_target(self) -> None:
        if (source := self.source.text().strip()) and not self.target.text():
            self.target.setText(f"{Path(source)}-marked")

    def _explain_row(self, index: int) -> None:
        """A cell has no room for a whole note."""
        outcome = self.results.outcomes[index] if index >= 0 else None
        if outcome and outcome.error:
            self.results.detail.fail(outcome.error)
        else:
            notes = outcome.saved.warnings if outcome and outcome.saved else ()
            self.results.detail.say("\n".join(notes), "warning")

    def _choose_target(self) -> None:
        if folder := dialogs.choose_folder(self, "Choose where the marked copies go"):
            self.target.setText(str(folder))
            self._forget_results()

    def _forget_results(self) -> None:
        self.results.clear()
        self.changed.emit()

    def _show_busy(self, busy: bool) -> None:
        self._form.setEnabled(not busy)
        self.changed.emit()


def _cells(outcome: Outcome) -> list[Cell]:
    whose = f", for {outcome.recipient}" if outcome.recipient else ""
    name = Cell(outcome.input.name + whose, tip=f"{outcome.input}{whose}")
    if outcome.error is not None:
        return [
            name,
            Cell("Failed", "error"),
            Cell(),
            Cell(),
            Cell(wording.cause(outcome.error, outcome.input), "error", outcome.error),
        ]
    message = Cell(outcome.message or outcome.id or "")
    if outcome.saved is None:
        return [name, Cell("Already marked"), message]
    notes = Cell(" ".join(outcome.saved.warnings), "warning")
    return [
        name,
        Cell("Marked", "good"),
        message,
        Cell(wording.decibels(outcome.saved.psnr)),
        notes,
    ]
