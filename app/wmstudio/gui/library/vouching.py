"""Who speaks in the evidence, and the records' timestamps."""

from PySide6.QtWidgets import QCheckBox, QWidget

from wmstudio.gui import dialogs
from wmstudio.gui.state.library_state import LibraryState
from wmstudio.gui.widgets.basics import button, label
from wmstudio.gui.widgets.inputs import LineEdit
from wmstudio.gui.widgets.layouts import row, section
from wmstudio.gui.widgets.notice import Notice
from wmstudio.presenters import safekeeping, wording

_WHICH = (
    "The address of a timestamp authority (RFC 3161).\nIt is sent one hash, which tells it "
    "nothing of your pictures or clients."
)
_SUGGESTED = "http://timestamp.digicert.com"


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
        if authority := (dialogs.ask_text(self, _WHICH, usual or _SUGGESTED) or "").strip():
            self.notice.say("Asking for a timestamp…")
            self._state.change(
                lambda library: library.stamp(authority),
                lambda result: self.notice.say(safekeeping.stamped(result), "good"),
                self.notice.fail,
            )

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
        self.stamp.setEnabled(bool(due))
        self.always.setEnabled(bool(status.authority))
        self.always.setChecked(self._state.stamps_batches)
