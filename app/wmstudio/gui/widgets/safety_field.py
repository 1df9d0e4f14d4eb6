"""Whether the library is backed up; and the ways back when it is missing or damaged."""

from datetime import date
from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QWidget

from wmcore.library import Library, Restored
from wmstudio.gui import dialogs
from wmstudio.gui.state.library_state import LibraryState
from wmstudio.gui.theme import SMALL
from wmstudio.gui.widgets.basics import button, label
from wmstudio.gui.widgets.inputs import menu_button
from wmstudio.gui.widgets.layouts import column, frame, row
from wmstudio.gui.widgets.notice import Notice
from wmstudio.presenters import safekeeping


class SafetyField(QWidget):
    """Unless it is shown `always`, it keeps out of sight while all is well."""

    def __init__(self, library_state: LibraryState, *, always: bool) -> None:
        super().__init__()
        self._state, self._always = library_state, always
        self.line, self.progress = label(role="hint", wrap=True), label(role="hint", wrap=True)
        self.warning, self.notice = Notice(), Notice()
        self.backup = button(
            "Choose a backup folder…", self.choose_folder, "quiet", safekeeping.AT_RISK
        )
        self.restorer = menu_button("Restore", self.ways_to_restore)
        self.finder = menu_button(
            "Find it",
            {
                "Try again": library_state.refresh,
                "Choose its file…": self.use_another,
                "Start a new, empty library…": self._start_anew,
            },
        )
        self._ways_back = frame(row(self.finder, self.restorer, None))
        parts = (
            self.line,
            row(self.backup, None),
            self._ways_back,
            self.progress,
            self.warning,
            self.notice,
        )
        self.setLayout(column(*parts, spacing=SMALL))
        library_state.changed.connect(self._follow)
        library_state.progressed.connect(self._show_progress)
        self._show_progress("")
        self._follow()

    @property
    def ways_to_restore(self) -> dict[str, partial[None]]:
        return {
            "From a backup folder…": partial(self._restore, from_folder=True),
            "From a backup file…": partial(self._restore, from_folder=False),
        }

    def choose_folder(self) -> None:
        if folder := dialogs.choose_folder(
            self, "Choose a folder on another drive, or one that is synced"
        ):
            self.notice.say("Backing up…")
            done = f"Backed up to {folder}, which every change will keep up to date."
            self._state.change(
                lambda library: library.set_backup_folder(folder),
                lambda _: self.notice.say(done, "good"),
                self.notice.fail,
            )

    def back_up_to_file(self) -> None:
        suggested = Path.home() / f"watermarks-{date.today()}.wmlib"
        path = dialogs.choose_target(
            self, "Back up the library", suggested, {".wmlib": "Library"}, False
        )
        if path and path.exists():
            self.notice.fail(
                f"{path.name} exists, and may hold a key, so it stays: choose another name."
            )
        elif path:
            self.notice.say("Backing up…")
            self._state.change(
                lambda library: library.backup(path),
                lambda _: self.notice.say(f"Backed up to {path}.", "good"),
                self.notice.fail,
            )

    def use_another(self) -> None:
        if path := dialogs.choose_file(self, "Choose the library to use", dialogs.LIBRARIES):
            self.notice.clear()
            self._state.use(path)

    def _restore(self, *, from_folder: bool) -> None:
        path = (
            dialogs.choose_folder(self, "Choose the backup folder")
            if from_folder
            else dialogs.choose_file(self, "Choose the backup", dialogs.LIBRARIES)
        )
        if path:
            self.notice.say("Restoring…")
            self._state.change(
                lambda library: library.restore(path), self._show_restored, self.notice.fail
            )

    def _show_restored(self, result: Restored) -> None:
        text = " ".join([safekeeping.restored(result), *result.warnings])
        self.notice.say(text, "warning" if result.warnings else "good")

    def _start_anew(self) -> None:
        question = (
            "A new library has a new key, and cannot trace what you handed out before. Start one?"
        )
        if dialogs.confirm(self, question, "Start a new library"):
            self._state.change(
                lambda library: Library(library.path).prepare(), lambda _: None, self.notice.fail
            )

    def _show_progress(self, text: str) -> None:
        self.progress.setText(text)
        self.progress.setVisible(bool(text))

    def _follow(self) -> None:
        state, status = self._state, self._state.status
        is_shown = bool(status and (self._always or state.needs_backup))
        if status:
            keys_are_safe = all(key.backed_up for key in state.keys)
            names_folder = self._always and status.backup_folder
            folder = f" Backup folder: {status.backup_folder}" if names_folder else ""
            self.line.setText(safekeeping.backups(status, keys_are_safe=keys_are_safe) + folder)
        self.line.setVisible(is_shown)
        self.backup.setVisible(is_shown and not (status and status.backup_folder))
        self._ways_back.setVisible(bool(state.loss))
        warnings = dict.fromkeys(
            filter(None, (*(status.warnings if status else ()), state.backup_warning))
        )
        self.warning.say("\n".join(warnings) * is_shown, "warning")
