"""The library's keys, wherever a page shows them."""

from pathlib import Path

from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QWidget

from wmcore.base import WatermarkError
from wmcore.marks import Key
from wmstudio.gui import dialogs
from wmstudio.gui.state.library_state import LibraryState
from wmstudio.gui.theme import SMALL
from wmstudio.gui.widgets.basics import label, restyle
from wmstudio.gui.widgets.inputs import Choice, menu_button
from wmstudio.gui.widgets.layouts import column, frame, row, section
from wmstudio.gui.widgets.safety_field import SafetyField
from wmstudio.storage import read_key_file, write_key_file

_KEY_FILES = "Key files (*.key *.txt);;All files (*)"


class KeyField(QWidget):
    def __init__(
        self,
        library_state: LibraryState,
        hint: str,
        *,
        chooses: bool = True,
        shows_backups: bool = False,
    ) -> None:
        super().__init__()
        self._library_state, self._usual_hint = library_state, hint
        self.choice, self.hint = Choice("Key", {}), label(hint, "hint", wrap=True)
        self.safety = SafetyField(library_state, always=shows_backups)
        actions = {
            "New key…": self.generate,
            "Type a key…": self.type,
            "Import a key file…": self.load,
        }
        actions |= {"Export to a key file…": self.save, "Copy": self.copy} if chooses else {}
        tools = row(
            self.choice, menu_button("Keys" if chooses else "Add a key", actions), grow=self.choice
        )
        if not chooses:
            tools.addStretch(1)
        # A page may move this elsewhere, and leave in sight only what needs attention.
        self.chooser = frame(section("Key" if chooses else "Keys", tools, self.hint))
        self.setLayout(column(self.chooser, self.safety, spacing=SMALL))
        self.choice.setVisible(chooses)
        self.choice.currentIndexChanged.connect(lambda: library_state.choose_key(self.choice.value))
        library_state.changed.connect(self._follow)
        self._follow()

    def generate(self) -> None:
        if name := dialogs.ask_text(self, "A name for the new key:"):
            self._keep(None, name)

    def type(self) -> None:
        if not (text := dialogs.ask_text(self, "The key, or a secret phrase:", "", True)):
            return
        if (
            again := dialogs.ask_text(self, "The same again, to rule out a slip:", "", True)
        ) is None:
            return
        try:
            if Key.of(text) != Key.of(again):
                self._tell("The two differ, so no key was added.", failed=True)
            elif name := dialogs.ask_text(self, "A name for this key:"):
                self._keep(text, name)
        except WatermarkError as error:
            self._tell(str(error), failed=True)

    def load(self) -> None:
        if path := dialogs.choose_file(self, "Import a key", _KEY_FILES):
            try:
                text = read_key_file(path)
            except WatermarkError as error:
                self._tell(str(error), failed=True)
                return
            if name := dialogs.ask_text(
                self, "Keep this file's key in the library, named:", path.stem
            ):
                self._keep(text, name)

    def save(self) -> None:
        path = self._library_state.key and dialogs.choose_target(
            self, "Export the key", Path("watermark.key"), {".key": "Key file"}, False
        )
        if path and self._is_new(path):
            try:
                write_key_file(path, self._library_state.key)
                self._library_state.note_key_used()
                self._tell(f"Saved as {path.name}. Whoever has that file can forge your mark.")
            except WatermarkError as error:
                self._tell(str(error), failed=True)

    def copy(self) -> None:
        if self._library_state.key:
            QGuiApplication.clipboard().setText(self._library_state.key)
            self._library_state.note_key_used()
            self._tell("Copied. Whoever has it can forge your mark.")

    def _is_new(self, path: Path) -> bool:
        if path.exists():
            self._fail(f"{path.name} exists, and may hold a key, so it stays: choose another name.")
        return not path.exists()

    def _keep(self, text: str | None, name: str) -> None:
        library_state = self._library_state
        library_state.change(
            lambda library: library.add_key(text, name=name), library_state.choose_key, self._fail
        )

    def _follow(self) -> None:
        library_state = self._library_state
        self.choice.offer({key.name: key.name for key in library_state.keys})
        self.choice.show_value(library_state.key_name)
        self._tell(library_state.error or self._usual_hint, failed=bool(library_state.error))

    def _fail(self, text: str) -> None:
        self._tell(text, failed=True)

    def _tell(self, text: str, *, failed: bool = False) -> None:
        self.hint.setText(text)
        restyle(self.hint, "role", "error" if failed else "hint")
