"""Who gets the copies, and what is noted of them."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QCheckBox, QPlainTextEdit, QWidget

from wmcore.base import WatermarkError
from wmstudio.batch import Recording
from wmstudio.documents import read_recipients
from wmstudio.gui import dialogs
from wmstudio.gui.state.library_state import LibraryState
from wmstudio.gui.widgets.basics import button, tooltip
from wmstudio.gui.widgets.inputs import LineEdit
from wmstudio.gui.widgets.layouts import section
from wmstudio.gui.widgets.notice import Notice


class RecipientsField(QWidget):
    changed = Signal()

    def __init__(self, library_state: LibraryState) -> None:
        super().__init__()
        self._library_state = library_state
        self.record = QCheckBox("Record each copy, to trace it later")
        self.record.setChecked(True)
        self.record.setToolTip(tooltip("Each copy also gets a faint fingerprint of its own."))
        self.names = QPlainTextEdit(placeholderText="A name a line, for a copy each; optional")
        self.names.setAccessibleName("Recipients")
        self.names.setTabChangesFocus(True)
        self.names.setAcceptDrops(False)
        self.names.setFixedHeight(4 * self.fontMetrics().height())
        self.note, self.notice = (
            LineEdit(placeholderText="A note, such as the job; optional"),
            Notice(),
        )
        self.note.setAccessibleName("Note")
        self.load = button(
            "Load a list…", self._load, "quiet", "A text file, or a spreadsheet's CSV."
        )
        self.setLayout(
            section("Recipients", self.record, self.names, self.note, self.notice, beside=self.load)
        )
        for part in (self.names, self.note, self.load):
            self.record.toggled.connect(part.setEnabled)
        self.record.toggled.connect(self.changed)
        self.names.textChanged.connect(self.changed)

    @property
    def recording(self) -> Recording | None:
        if not self.record.isChecked():
            return None
        names = dict.fromkeys(filter(None, map(str.strip, self.names.toPlainText().split("\n"))))
        return Recording(self._library_state.library, list(names), self.note.text())

    def _load(self) -> None:
        if path := dialogs.choose_file(
            self, "Load recipients", "Lists (*.csv *.tsv *.txt);;All files (*)"
        ):
            try:
                names, warnings = read_recipients(path)
            except WatermarkError as error:
                self.notice.fail(str(error))
                return
            self.names.appendPlainText("\n".join(names))
            self.notice.say("\n".join(warnings).replace(str(path), path.name), "warning")
