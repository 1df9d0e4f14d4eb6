"""Whether the library is backed up; and the ways back when it is missing or damaged."""

from collections.abc import Callable
from datetime import date
from pathlib import Path

from PySide6.QtWidgets import QPushButton, QWidget

from wmcore.library import Library, LibraryStatus, Restored, location, lookups
from wmstudio.gui import dialogs
from wmstudio.gui.state.library_state import LibraryState
from wmstudio.gui.theme import SMALL
from wmstudio.gui.widgets.basics import button, label
from wmstudio.gui.widgets.inputs import fill_menu, menu_button
from wmstudio.gui.widgets.layouts import column, frame, row
from wmstudio.gui.widgets.notice import Notice
from wmstudio.presenters import safekeeping

_SEAL = "Seal it with a passphrase, so that only your own computers can read it?"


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
        self.restorer = self.restore_button()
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

    def restore_button(self) -> QPushButton:
        widget = menu_button("Restore", self._ways_to_restore())
        widget.menu().aboutToShow.connect(lambda: fill_menu(widget.menu(), self._ways_to_restore()))
        return widget

    def choose_folder(self, *, sealed: bool = False) -> None:
        """Begin a backup folder, or join the one that another computer has."""
        folder = dialogs.choose_folder(self, "Choose a folder on another drive, or a synced one")
        if folder is None:
            return
        is_sealed, passphrase = lookups.needs_passphrase(folder), None
        if not (sealed or is_sealed) and (service := location.sync_service(folder)):
            question = f"{safekeeping.in_the_clear(service)} {_SEAL} {safekeeping.LOST_PASSPHRASE}"
            if (answer := dialogs.decide(self, question, "Seal it", "Leave it open")) is None:
                return
            sealed = answer
        if is_sealed or sealed:
            passphrase = self._ask_passphrase() if is_sealed else self._ask_new_passphrase()
            if passphrase is None:
                return

        def work(library: Library) -> LibraryStatus:
            library.set_backup_folder(folder, passphrase=passphrase)
            return library.status()

        self.notice.say("Backing up…")
        self._state.change(
            work,
            lambda status: self.notice.say(safekeeping.backed_up(status), "good"),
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

    def _ways_to_restore(self) -> dict[str, Callable[[], None]]:
        own = self._state.former_folder
        return ({f"From {own}": lambda: self._restore(Path(own))} if own else {}) | {
            "From a backup folder…": lambda: self._restore(
                dialogs.choose_folder(self, "Choose the backup folder")
            ),
            "From a backup file…": lambda: self._restore(
                dialogs.choose_file(self, "Choose the backup", dialogs.LIBRARIES)
            ),
        }

    def _restore(self, path: Path | None) -> None:
        if path is None:
            return
        status, passphrase = self._state.status, None
        is_remembered = status and status.backup_sealed and status.backup_folder == str(path)
        if (
            lookups.needs_passphrase(path)
            and not is_remembered
            and (passphrase := self._ask_passphrase()) is None
        ):
            return
        self.notice.say("Restoring…")
        self._state.change(
            lambda library: library.restore(path, passphrase=passphrase),
            self._show_restored,
            self.notice.fail,
        )

    def _ask_passphrase(self) -> str | None:
        return dialogs.ask_text(self, "The folder is sealed. Its passphrase:", "", True)

    def _ask_new_passphrase(self) -> str | None:
        question = f"A passphrase of several words. Write it down.\n{safekeeping.LOST_PASSPHRASE}"
        if (first := dialogs.ask_text(self, question, "", True)) is None:
            return None
        again = dialogs.ask_text(self, "The same again, to rule out a slip:", "", True)
        if again not in (None, first):
            self.notice.fail("The two passphrases differ, so nothing was changed.")
        return first if again == first else None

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
        has_trouble = bool(status and status.backup_folder and status.warnings)
        is_shown = bool(status and (self._always or state.needs_backup or has_trouble))
        if status:
            said = safekeeping.backups(status, keys_are_safe=state.keys_are_safe)
            said = (
                "Nothing needs a backup yet."
                if state.is_unused and not state.keys_are_safe
                else said
            )
            self.line.setText(f"{said} {safekeeping.folder(status) * self._always}".strip())
        self.line.setVisible(is_shown)
        self.backup.setVisible(is_shown and not (status and status.backup_folder))
        self._ways_back.setVisible(bool(state.loss))
        self.warning.say("\n".join(status.warnings if status and is_shown else ()), "warning")
