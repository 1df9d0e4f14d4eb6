"""The questions that the window asks."""

import sys
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from PySide6.QtCore import Qt, QUrl
from PySide6.QtGui import QDesktopServices
from PySide6.QtWidgets import QFileDialog, QInputDialog, QLabel, QLineEdit, QMessageBox, QWidget

from wmcore.files import inputs, require_other_file
from wmcore.finds import DOCUMENT_SUFFIXES
from wmcore.pictures import SUFFIXES
from wmstudio.gui.disposal import dispose_of
from wmstudio.gui.state.preferences import Preferences

PICTURES = f"Pictures ({' '.join(f'*{suffix}' for suffix in SUFFIXES)});;All files (*)"
FINDS = (
    f"Pictures and documents ({' '.join(f'*{each}' for each in (*SUFFIXES, *DOCUMENT_SUFFIXES))});;"
    "All files (*)"
)
PICTURE_KINDS = {
    ".jpg": "JPEG",
    ".png": "PNG",
    ".tif": "TIFF",
    ".webp": "WebP",
    ".avif": "AVIF",
    ".jxl": "JPEG XL",
}
LIBRARIES = "Libraries (*.wmlib);;All files (*)"


def note_visit(parent: QWidget, path: Path) -> None:
    """Let the next dialog start where this file lies, or in this folder."""
    folder = path if inputs.is_folder(path) else path.parent
    _preferences(parent).put("folder", str(folder.absolute()))


def choose_file(parent: QWidget, title: str, kinds: str) -> Path | None:
    name, _ = QFileDialog.getOpenFileName(parent, title, str(_start(parent)), kinds)
    return _chosen(parent, name)


def choose_files(parent: QWidget, title: str, kinds: str) -> list[Path]:
    names, _ = QFileDialog.getOpenFileNames(parent, title, str(_start(parent)), kinds)
    _chosen(parent, names[0] if names else "")
    return list(map(Path, names))


def choose_folder(parent: QWidget, title: str) -> Path | None:
    return _chosen(parent, QFileDialog.getExistingDirectory(parent, title, str(_start(parent))))


def choose_target(
    parent: QWidget, title: str, suggested: Path, kinds: Mapping[str, str], replaces: bool = True
) -> Path | None:
    """Where to save; `kinds` maps suffixes to titles. An existing file is one the user gave up,
    unless nothing `replaces` it and the caller refuses it."""
    own = suggested.suffix.lower()
    kinds = kinds if own in kinds else {own: own[1:].upper(), **kinds}
    filters = {f"{name} (*{suffix})": suffix for suffix, name in kinds.items()}
    dialog = QFileDialog(
        parent, title, str(suggested if suggested.parent.parts else _start(parent) / suggested)
    )
    dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
    dialog.setOption(QFileDialog.Option.DontConfirmOverwrite, not replaces)
    dialog.setNameFilters(list(filters))
    # The dialog itself completes the name, so that its question is about the real target.
    dialog.filterSelected.connect(lambda text: dialog.setDefaultSuffix(filters.get(text, "")))
    dialog.setDefaultSuffix(suggested.suffix)
    for text, suffix in filters.items():
        if suffix == own:
            dialog.selectNameFilter(text)
    chosen = _chosen(parent, dialog.selectedFiles()[0] if dialog.exec() else "")
    dispose_of(dialog)
    return chosen


def choose_copy(
    parent: QWidget, title: str, suggested: Path, kinds: Mapping[str, str], original: Path | None
) -> Path | None:
    """Like `choose_target`. The original is refused, without a question that could only mislead."""
    path = choose_target(parent, title, suggested, kinds, False)
    if path and original:
        require_other_file(original, path)
    # The panel of macOS cannot be kept from asking by itself.
    if path and path.exists() and sys.platform != "darwin":
        return path if confirm(parent, f"{path.name} exists. Replace it?", "Replace") else None
    return path


def show_folder(folder: Path | None) -> None:
    """In the system's file manager."""
    if folder:
        QDesktopServices.openUrl(QUrl.fromLocalFile(str(folder.absolute())))


def ask_number(parent: QWidget, question: str, value: int) -> int | None:
    number, agreed = QInputDialog.getInt(parent, "Watermark Studio", question, value, 1, 100_000)
    return number if agreed else None


def ask_text(parent: QWidget, question: str, value: str = "", secret: bool = False) -> str | None:
    dialog = QInputDialog(parent)
    dialog.setWindowTitle("Watermark Studio")
    dialog.setLabelText(question)
    for label in dialog.findChildren(QLabel):
        label.setTextFormat(Qt.TextFormat.PlainText)
    dialog.setTextValue(value)
    dialog.setTextEchoMode(QLineEdit.EchoMode.Password if secret else QLineEdit.EchoMode.Normal)
    text = dialog.textValue() if dialog.exec() else None
    dispose_of(dialog)
    return text


def pick(parent: QWidget, question: str, choices: Sequence[str]) -> str | None:
    choice, agreed = QInputDialog.getItem(parent, "Watermark Studio", question, choices, 0, False)
    return choice if agreed else None


def inform(parent: QWidget, text: str) -> None:
    box = QMessageBox(QMessageBox.Icon.NoIcon, "Watermark Studio", text, parent=parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setIconPixmap(parent.windowIcon().pixmap(56, 56))
    box.exec()
    dispose_of(box)


def decide(parent: QWidget, question: str, yes: str, no: str) -> bool | None:
    """None if the user cancels."""
    box = QMessageBox(QMessageBox.Icon.Question, "Watermark Studio", question, parent=parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    agreed = box.addButton(yes, QMessageBox.ButtonRole.YesRole)
    denied = box.addButton(no, QMessageBox.ButtonRole.NoRole)
    box.addButton(QMessageBox.StandardButton.Cancel)
    box.exec()
    dispose_of(box)
    return (
        True if box.clickedButton() is agreed else False if box.clickedButton() is denied else None
    )


def confirm(parent: QWidget, question: str, yes: str, no: str = "Cancel") -> bool:
    box = QMessageBox(QMessageBox.Icon.Question, "Watermark Studio", question, parent=parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    agreed = box.addButton(yes, QMessageBox.ButtonRole.AcceptRole)
    box.setDefaultButton(box.addButton(no, QMessageBox.ButtonRole.RejectRole))
    box.exec()
    dispose_of(box)
    return box.clickedButton() is agreed


def _preferences(parent: QWidget) -> Preferences:
    window: Any = parent.window()
    return window.studio.preferences


def _start(parent: QWidget) -> Path:
    """Return the folder last used. Left to itself, Qt reopens one from some earlier day."""
    latest = Path(_preferences(parent).get("folder", "") or Path.home())
    return next(filter(inputs.is_folder, (latest, *latest.parents)), Path.home())


def _chosen(parent: QWidget, name: str) -> Path | None:
    if not name:
        return None
    note_visit(parent, Path(name))
    return Path(name)
