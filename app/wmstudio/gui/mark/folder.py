"""Marking many pictures at once."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QCheckBox, QStackedWidget, QWidget

from wmstudio import batch
from wmstudio.batch import Outcome, Plan, Recording
from wmstudio.gui import dialogs
from wmstudio.gui.mark.contact_sheet import ContactSheet
from wmstudio.gui.state.studio import Studio
from wmstudio.gui.theme import LARGE, MEDIUM
from wmstudio.gui.widgets.basics import button, label, tooltip
from wmstudio.gui.widgets.batch_view import BatchView
from wmstudio.gui.widgets.inputs import Choice, Fold, PathEdit
from wmstudio.gui.widgets.layouts import column, frame, row
from wmstudio.gui.widgets.parameter_form import form_label, form_layout
from wmstudio.gui.widgets.table import Cell
from wmstudio.presenters import suggested_target, wording

_COLUMNS = {
    "Result": "Already marked",
    "For": "A client with a long name",
    "Message": "0" * 16,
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
        self._suggestion = ""
        self.source = PathEdit("Mark", "A folder of pictures; its subfolders are marked too")
        self.target = PathEdit("Save to", "A folder for the marked copies")
        self.messages = Choice("Message of each picture", _MESSAGES)
        self.messages.setToolTip(tooltip("A message of its own lets you trace each copy."))
        self.replace = QCheckBox("Replace files that are already in that folder")
        self.watch = QCheckBox("Keep watching, and mark each picture that arrives")
        self.options = Fold("Options", self.messages, self.replace, self.watch)
        self.results, self.sheet = BatchView(studio.theme, _COLUMNS, _cells), ContactSheet()
        self.open_folder = button("Open folder", lambda: dialogs.show_folder(self.target.path))
        self.results.footer.addWidget(self.open_folder)
        self.count, self._stack = label(role="heading"), QStackedWidget()
        self._stack.addWidget(frame(column(self.count, self.sheet, grow=self.sheet)))
        self._stack.addWidget(self.results)
        form = form_layout()
        form.setVerticalSpacing(MEDIUM)
        form.setContentsMargins(LARGE, LARGE, LARGE, LARGE)
        for title, edit, choose in (
            ("Mark", self.source, self.choose_source),
            ("Save to", self.target, self._choose_target),
        ):
            edit.textEdited.connect(self._forget_results)
            line = row(edit, button("Choose…", choose))
            form.addRow(form_label(title, line), line)
        form.addRow(self.options)
        self._form = frame(form, "card")
        self.setLayout(column(self._form, self._stack, grow=self._stack))
        self.sheet.counted.connect(self._show_count)
        self.watch.toggled.connect(self.changed)
        self.source.editingFinished.connect(self._show_inputs)
        self.results.chosen.connect(self._explain_row)
        self.source.textEdited.connect(self._follow_typing)
        self.results.lane.busy_changed.connect(self._show_busy)

    @property
    def action(self) -> str:
        """What starting now would do."""
        if self.results.lane.busy:
            return "Watching…" if self.watch.isChecked() else "Marking…"
        if self.watch.isChecked():
            return "Start watching"
        count = (
            wording.counted(self.sheet.total, "picture") if self.sheet.total else "these pictures"
        )
        return "Resume" if self.results.was_cut_short else f"Mark {count}"

    def take(self, paths: Sequence[Path]) -> None:
        if self.results.lane.busy:
            self.results.detail.fail("One folder is being marked: wait for it, or cancel it.")
            return
        is_folder = len(paths) == 1
        folder = paths[0] if is_folder else paths[0].parent
        self._files = () if is_folder else paths
        self.source.setText(str(folder) if is_folder else f"{len(paths)} items in {folder}")
        self._suggest(suggested_target(folder) if is_folder else folder / "marked")
        self._forget_results()
        self._show_inputs()

    def choose_source(self) -> None:
        if folder := dialogs.choose_folder(self, "Choose the folder to mark"):
            self.take([folder])

    def start(self, recording: Recording | None) -> None:
        source, target = self.source.path, self.target.path
        self._stack.setCurrentWidget(self.results)
        self.sheet.lane.stop()
        if not source or not target:
            missing = "a folder for the marked copies" if source else "the folder to mark"
            self.results.summary.fail(f"Choose {missing} first.")
            return
        request, field = self._studio.request, self.messages.value
        prefix = f"{request.message} " if request.message and field == "{n}" else ""
        prefix = prefix.replace("{", "{{").replace("}", "}}")
        plan = partial(
            batch.plan_marking,
            self._files or [source],
            f"{target}/",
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
        if not self.watch.isChecked():
            self.results.start(plan, self._is_approved)
        elif self._files or field == "{n}":
            self.results.summary.fail("A watch needs one folder, and cannot number its pictures.")
        else:
            self.results.clear()
            self.results.watch(partial(batch.watch, [source], target, partial(plan, resume=True)))

    def stop(self) -> None:
        self.results.stop()

    def _is_approved(self, plan: Plan) -> bool:
        """Before anything is written."""
        if names := plan.too_long:
            self.results.summary.fail(
                f"Nothing was marked, because the message would be too long for {len(names):,} of "
                f"the pictures, such as {names[0].name}: shorten it, or use the counter alone."
            )
            return False
        is_resumed = any(getattr(step, "resume", False) for step in plan.steps)
        if not (count := len(plan.replaced)) or is_resumed:
            return True
        question = f"Replace {wording.counted(count, 'file')} in {self.target.path}?"
        return dialogs.confirm(self, question, "Replace")

    def _show_inputs(self) -> None:
        if (
            not self.results.lane.busy
            and not self.results.outcomes
            and (source := self.source.path)
        ):
            self.count.setText("Looking for pictures…")
            limit = self._studio.preferences.max_megapixels
            self.sheet.show_inputs(self._files or [source], self.target.path, limit)

    def _show_count(self) -> None:
        self.count.setText(wording.counted(self.sheet.total or 0, "picture"))
        self.changed.emit()

    def _follow_typing(self) -> None:
        self._files, source = (), self.source.path
        self._suggest(suggested_target(source) if source else "")

    def _suggest(self, target: Path | str) -> None:
        """A target that the user has set is theirs, and stays."""
        if self.target.text() in ("", self._suggestion):
            self._suggestion = str(target)
            self.target.setText(self._suggestion)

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
            self._suggestion = ""
            self.target.setText(str(folder))
            self._forget_results()

    def _forget_results(self) -> None:
        self.results.clear()
        self._stack.setCurrentIndex(0)
        self.changed.emit()

    def _show_busy(self, busy: bool) -> None:
        self._form.setEnabled(not busy)
        self.open_folder.setVisible(not busy and any(not e.failure for e in self.results.outcomes))
        self.changed.emit()


def _cells(outcome: Outcome) -> list[Cell]:
    whom, message = Cell(outcome.recipient or ""), Cell(outcome.message or "")
    if failure := outcome.failure:
        cause = Cell(wording.cause(failure, outcome.input), "error", str(failure))
        return [Cell("Failed", "error"), whom, Cell(), cause]
    if outcome.saved is None:
        return [Cell("Already marked"), whom, message]
    result = Cell("Marked", "good", wording.change_in_words(outcome.saved.psnr))
    return [result, whom, message, Cell(" ".join(outcome.saved.warnings), "warning")]
