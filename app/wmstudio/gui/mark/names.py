"""The recipients' names, a line each, which complete as they are typed."""

from collections.abc import Callable, Sequence

from PySide6.QtCore import QMimeData, QStringListModel, Qt
from PySide6.QtGui import QKeyEvent, QTextCursor
from PySide6.QtWidgets import QCompleter, QPlainTextEdit

from wmstudio.storage import typed_recipients

_CHOOSING_KEYS = (Qt.Key.Key_Return, Qt.Key.Key_Enter, Qt.Key.Key_Tab, Qt.Key.Key_Escape)


class NamesEdit(QPlainTextEdit):
    def __init__(self, known: Callable[[], Sequence[str]]) -> None:
        super().__init__(placeholderText="A name a line, or a mail's To line; optional")
        self.setAccessibleName("Recipients")
        self.setTabChangesFocus(True)
        self.setAcceptDrops(False)
        self.setFixedHeight(4 * self.fontMetrics().height())
        self._known, self._model = known, QStringListModel(self)
        self.completer = QCompleter(self._model, self)
        self.completer.setWidget(self)
        self.completer.setCaseSensitivity(Qt.CaseSensitivity.CaseInsensitive)
        self.completer.setFilterMode(Qt.MatchFlag.MatchContains)
        self.completer.activated.connect(self._complete)

    @property
    def names(self) -> list[str]:
        return typed_recipients(self.toPlainText())

    def replace_names(self, old: Sequence[str], new: Sequence[str]) -> None:
        """Respell a list's names where they stand. Those that the user took out stay out."""
        lines = self.toPlainText().split("\n")
        if len(old) == len(new):
            respelt = dict(zip(old, new, strict=True))
            lines = [respelt.get(line, line) for line in lines]
        else:
            gone = set(old)
            lines = [*(line for line in lines if line not in gone), *new]
        self.setPlainText("\n".join(lines))

    def insertFromMimeData(self, source: QMimeData) -> None:
        """Paste a mail's To line as the names that will be used."""
        text = source.text()
        self.insertPlainText("\n".join(typed_recipients(text)) if "@" in text else text)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        popup = self.completer.popup()
        assert popup is not None
        if popup.isVisible() and event.key() in _CHOOSING_KEYS and popup.currentIndex().isValid():
            # The completer takes the key if this does not.
            event.ignore()
            return
        super().keyPressEvent(event)
        typed = self.textCursor().block().text().strip()
        if not event.text():
            return
        self._model.setStringList([name for name in self._known() if name != typed])
        self.completer.setCompletionPrefix(typed)
        if typed and self.completer.completionCount():
            self.completer.complete()
        else:
            popup.hide()

    def _complete(self, name: str) -> None:
        cursor = self.textCursor()
        cursor.movePosition(QTextCursor.MoveOperation.StartOfBlock)
        cursor.movePosition(QTextCursor.MoveOperation.EndOfBlock, QTextCursor.MoveMode.KeepAnchor)
        cursor.insertText(name)
        self.setTextCursor(cursor)
