"""Who gets the copies, and what is noted of them."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QCheckBox, QWidget

from wmcore.base import WatermarkError
from wmcore.library import lookups
from wmstudio.batch import Recording
from wmstudio.gui import dialogs
from wmstudio.gui.mark.names import NamesEdit
from wmstudio.gui.state.studio import Studio
from wmstudio.gui.theme import LARGE
from wmstudio.gui.widgets.basics import button, tooltip
from wmstudio.gui.widgets.inputs import LineEdit
from wmstudio.gui.widgets.layouts import column, section
from wmstudio.gui.widgets.notice import Notice
from wmstudio.presenters import safekeeping
from wmstudio.storage import read_recipients


class RecipientsField(QWidget):
    changed = Signal()

    def __init__(self, studio: Studio) -> None:
        super().__init__()
        self._library_state = library_state = studio.library_state
        self.record = QCheckBox("Record each copy, to trace it later")
        self.record.setChecked(studio.request.records)
        self.record.setToolTip(tooltip("Each copy also gets a faint fingerprint of its own."))
        self.names = NamesEdit(lambda: library_state.clients)
        self.note, self.notice = (
            LineEdit(placeholderText="The job, such as “June wedding”; optional"),
            Notice(),
        )
        self.note.setAccessibleName("Note")
        self.load = button(
            "Load a list…",
            self._load,
            "quiet",
            "A spreadsheet, an address book's export, vCards or a text file.",
        )
        self.setLayout(
            column(
                section("Who is it for?", self.names, self.notice, beside=self.load),
                section("For what?", self.note),
                spacing=LARGE,
            )
        )
        for part in (self.names, self.note, self.load):
            self.record.toggled.connect(part.setEnabled)
            part.setEnabled(studio.request.records)
        self.record.toggled.connect(lambda checked: studio.change(records=checked))
        self.record.toggled.connect(self.changed)
        self.names.textChanged.connect(self.changed)

    @property
    def recording(self) -> Recording | None:
        if not self.record.isChecked():
            return None
        return Recording(self._library_state.library, self.names.names, self.note.text())

    def settle_lookalikes(self) -> bool:
        """Ask about each new name that is all but a known one. False if the user cancels."""
        names = self.names.names if self.record.isChecked() else []
        if names and names != self.names.toPlainText().strip().split("\n"):
            self.names.setPlainText("\n".join(names))
        for name, known in lookups.lookalikes(names, self._library_state.clients).items():
            question = f"{safekeeping.lookalike(name, known)} Are they the same client?"
            is_same = dialogs.decide(self, question, "The same", "Someone else")
            if is_same is None:
                return False
            names = [known if is_same and each == name else each for each in names]
            self.names.setPlainText("\n".join(dict.fromkeys(names)))
        return True

    def _load(self) -> None:
        if path := dialogs.choose_file(
            self, "Load recipients", "Lists (*.csv *.tsv *.txt *.xlsx *.vcf);;All files (*)"
        ):
            try:
                names, warnings = read_recipients(path)
            except WatermarkError as error:
                self.notice.fail(str(error))
                return
            self.names.appendPlainText("\n".join(names))
            self.notice.say("\n".join(warnings).replace(str(path), path.name), "warning")
