"""Who speaks in the evidence, and the records' timestamps."""

from PySide6.QtWidgets import QCheckBox, QWidget

from wmcore.library import Stamped
from wmstudio.gui import dialogs
from wmstudio.gui.state.library_state import LibraryState
from wmstudio.gui.widgets.basics import button, label
from wmstudio.gui.widgets.inputs import LineEdit
from wmstudio.gui.widgets.layouts import row, section
from wmstudio.gui.widgets.notice import Notice
from wmstudio.presenters import safekeeping, wording


class VouchingPanel(QWidget):
    def __init__(self, library_state: LibraryState) -> None:
        super().__init__()
        self._state = library_state
        self.owner = LineEdit(placeholderText="Your name, or your firm's")
        self.contact = LineEdit(placeholderText="How to reach you")
        self.line, self.notice = label(role="hint", wrap=True), Notice()
        self.stamp = button(
            "Get a timestamp…",
            self._stamp,
            tip="It shows others that your records existed by today.",
        )
        self.always = QCheckBox("Get one after each batch")
        for edit, name in ((self.owner, "Owner"), (self.contact, "Contact")):
            edit.setAccessibleName(name)
            edit.editingFinished.connect(self._save_owner)
        parts = (
            self.owner,
            self.contact,
            self.line,
            row(self.stamp, None),
            self.always,
            self.notice,
        )
        self.setLayout(section("For evidence", *parts))
        self.always.clicked.connect(library_state.set_stamps_batches)
        library_state.changed.connect(self._follow)
        self._follow()

    def _save_owner(self) -> None:
        if self.owner.isModified() or self.contact.isModified():
            name, contact = self.owner.text(), self.contact.text()
            for edit in (self.owner, self.contact):
                edit.setModified(False)
            self._state.change(
                lambda library: library.set_owner(name=name, contact=contact),
                lambda _: None,
                self.notice.fail,
            )

    def _stamp(self) -> None:
        usual = self._state.status and self._state.status.authority
        if authority := (
            dialogs.ask_text(
                self, safekeeping.WHICH_AUTHORITY, usual or safekeeping.USUAL_AUTHORITY
            )
            or ""
        ).strip():
            self.notice.say("Asking for a timestamp…")
            self._state.change(
                lambda library: library.stamp(authority),
                self._show_stamped,
                self.notice.fail,
            )

    def _show_stamped(self, result: Stamped) -> None:
        text = " ".join([safekeeping.stamped(result), *result.warnings])
        self.notice.say(text, "warning" if result.warnings else "good")

    def _follow(self) -> None:
        status = self._state.status
        self.setEnabled(status is not None)
        if status is None:
            return
        for edit, text in ((self.owner, status.owner), (self.contact, status.contact)):
            if not edit.isModified() and not edit.hasFocus():
                edit.setText(text or "")
        due = status.not_stamped
        self.line.setText(
            f"Without a timestamp: {wording.copies(due)}."
            if due
            else "No record lacks a timestamp."
        )
        # A timestamp that is not trusted may be followed by another.
        self.stamp.setEnabled(bool(status.copies))
        self.always.setEnabled(bool(status.authority) or self._state.stamps_batches)
        self.always.setChecked(self._state.stamps_batches)
