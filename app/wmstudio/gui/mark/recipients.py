"""Who gets the copies, and what is noted of them."""

from pathlib import Path

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QCheckBox, QWidget

from wmcore.base import CODE_PAGES, WatermarkError
from wmcore.library import lookups
from wmstudio.batch import Recording
from wmstudio.gui import dialogs
from wmstudio.gui.mark.names import NamesEdit
from wmstudio.gui.state.studio import Studio
from wmstudio.gui.theme import LARGE
from wmstudio.gui.widgets.basics import button, tooltip
from wmstudio.gui.widgets.inputs import Choice, LineEdit
from wmstudio.gui.widgets.layouts import column, section
from wmstudio.gui.widgets.notice import Notice
from wmstudio.presenters import safekeeping
from wmstudio.storage import Recipients, read_recipients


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
        titles = {page: f"{title} ({page})" for page, title in CODE_PAGES.items()}
        self.code_page = Choice("The list's code page", titles)
        self.code_page.setToolTip(tooltip("If the names look wrong, choose the list's alphabet."))
        self.code_page.hide()
        self.code_page.currentIndexChanged.connect(self._read_again)
        # The latest list, and the names that it added.
        self._list, self._listed = Path(), list[str]()
        who = section("Who is it for?", self.names, self.code_page, self.notice, beside=self.load)
        self.setLayout(column(who, section("For what?", self.note), spacing=LARGE))
        for part in (self.names, self.code_page, self.note, self.load):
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
        kinds = "Lists (*.csv *.tsv *.txt *.xlsx *.vcf);;All files (*)"
        path = dialogs.choose_file(self, "Load recipients", kinds)
        if path and (listed := self._read(path, None)):
            self._list, self._listed = path, listed.names
            self.names.appendPlainText("\n".join(listed.names))
            self.code_page.show_value(listed.guessed_code_page)
            self.code_page.setVisible(listed.guessed_code_page is not None)

    def _read_again(self) -> None:
        """Replace the latest list's names with those in the chosen code page, and keep the rest."""
        if listed := self._read(self._list, self.code_page.value):
            self.names.replace_names(self._listed, listed.names)
            self._listed = listed.names

    def _read(self, path: Path, encoding: str | None) -> Recipients | None:
        try:
            listed = read_recipients(path, encoding)
        except WatermarkError as error:
            self.notice.fail(str(error))
            return None
        self.notice.say("\n".join(listed.warnings).replace(str(path), path.name), "warning")
        return listed
