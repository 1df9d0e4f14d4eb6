"""The shared key, wherever a page shows it."""

from pathlib import Path

from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QLineEdit, QWidget

from wmcore.base import WatermarkError
from wmcore.marks import generate_key
from wmstudio.documents import read_key_file, write_key_file
from wmstudio.gui import dialogs
from wmstudio.gui.studio import Studio
from wmstudio.gui.widgets.basics import button, label, restyle
from wmstudio.gui.widgets.inputs import LineEdit, menu_button
from wmstudio.gui.widgets.layouts import row, section

_KEY_FILES = "Key files (*.key *.txt);;All files (*)"


class KeyField(QWidget):
    def __init__(self, studio: Studio, hint: str, *, generates: bool) -> None:
        super().__init__()
        self._studio, self._usual_hint = studio, hint
        self.edit = LineEdit(placeholderText="A secret phrase")
        self.edit.setAccessibleName("Key")
        self.edit.setEchoMode(QLineEdit.EchoMode.Password)
        self.edit.textEdited.connect(lambda text: studio.change(key=text))
        self.reveal = button("Show", lambda: None, "quiet")
        self.reveal.setCheckable(True)
        self.reveal.toggled.connect(self._show_key)
        self.generate = button("Generate", self._generate, tip="Make a strong random key.")
        self.hint = label(hint, "hint", wrap=True)
        files = menu_button(
            "Load or keep",
            {"Load from a file…": self.load, "Save to a file…": self.save, "Copy": self.copy},
        )
        tools = row(self.generate, files, None)
        self.setLayout(section("Key", self.edit, tools, self.hint, beside=self.reveal))
        self.generate.setVisible(generates)
        self.setFocusProxy(self.edit)
        studio.request_changed.connect(self._follow)
        self._follow()

    def require(self, purpose: str) -> bool:
        """Whether there is a key; if not, ask for one here."""
        if not self._studio.request.has_key:
            self._tell(f"Enter a key first, {purpose}.", failed=True)
            self.edit.setFocus()
        return self._studio.request.has_key

    def load(self) -> None:
        if path := dialogs.choose_file(self, "Load a key", _KEY_FILES):
            try:
                self._studio.change(key=read_key_file(path))
            except WatermarkError as error:
                self._tell(str(error), failed=True)

    def save(self) -> None:
        if not self.require("so that there is one to save"):
            return
        if path := dialogs.choose_target(
            self, "Save the key", Path("watermark.key"), {".key": "Key file"}
        ):
            try:
                write_key_file(path, self._studio.request.key, overwrite=True)
                self._studio.unkept_keys.discard(self._studio.request.key)
                self._tell(f"Saved as {path.name}. Whoever has that file can forge your mark.")
            except WatermarkError as error:
                self._tell(str(error), failed=True)

    def copy(self) -> None:
        if self.require("so that there is one to copy"):
            QGuiApplication.clipboard().setText(self._studio.request.key)
            self._studio.unkept_keys.discard(self._studio.request.key)
            self._tell("Copied. Paste it somewhere safe, such as a password manager.")

    def _generate(self) -> None:
        question = "Replace the key? Pictures marked with it can only be read with it."
        if not self._studio.request.has_key or dialogs.confirm(self, question, "Replace"):
            self._studio.change(key=generate_key())
            self._studio.unkept_keys.add(self._studio.request.key)
            self.reveal.setChecked(True)

    def _show_key(self, shown: bool) -> None:
        self.edit.setEchoMode(QLineEdit.EchoMode.Normal if shown else QLineEdit.EchoMode.Password)
        self.reveal.setText("Hide" if shown else "Show")

    def _follow(self) -> None:
        if self.edit.text() != self._studio.request.key:
            self.edit.setText(self._studio.request.key)
        self._tell(self._usual_hint)

    def _tell(self, text: str, *, failed: bool = False) -> None:
        self.hint.setText(text)
        restyle(self.hint, "role", "error" if failed else "hint")
        restyle(self.edit, "invalid", failed)
