"""Where the shown file was found, and keeping it with a note and a state."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from PySide6.QtWidgets import QWidget

from wmcore.library import KeptFind, Library, Trace, keeping
from wmstudio.batch import Outcome
from wmstudio.gui import dialogs
from wmstudio.gui.state.library_state import LibraryState
from wmstudio.gui.widgets.basics import button, label
from wmstudio.gui.widgets.inputs import Choice, LineEdit
from wmstudio.gui.widgets.layouts import column, frame, row, section
from wmstudio.gui.widgets.notice import Notice
from wmstudio.presenters import kept, wording

# A checked file: its name, and the hash of what it held then.
_Checked = tuple[str, str]


class FindPanel(QWidget):
    """What is typed here belongs to one file, and is there again when that file is shown again."""

    def __init__(self, library_state: LibraryState) -> None:
        super().__init__()
        self._state = library_state
        self._outcome: Outcome | None = None
        self._id: str | None = None
        self._places: dict[_Checked, str] = {}
        self._ids: dict[_Checked, str] = {}
        self.found_at = LineEdit(placeholderText="Where you found it, such as a page's address")
        self.found_at.setAccessibleName("Where it was found")
        self.note = LineEdit(placeholderText="Your note")
        self.note.setAccessibleName("Note")
        self.state, self.notice = Choice("State", kept.STATES), Notice()
        self.keep = button(
            "Keep this find", self._keep, tip="The file goes into your library and its backup."
        )
        self.save = button("Save its file…", self._save, "quiet")
        self.remove = button("Remove…", self._remove, "quiet")
        self._when_kept = frame(
            column(
                self.note,
                row(label("State"), self.state, grow=self.state),
                row(self.save, self.remove, None),
            )
        )
        self.setLayout(section("This find", self.found_at, self.keep, self._when_kept, self.notice))
        for edit in (self.found_at, self.note):
            edit.editingFinished.connect(self._enter)
        self.state.activated.connect(lambda: self._change(state=self.state.value))
        library_state.changed.connect(self._follow)
        self._follow()

    @property
    def shown(self) -> KeptFind | None:
        return next((each for each in self._state.finds if each.id == self._id), None)

    def place(self) -> str:
        return self.found_at.text().strip()

    def offer(self, outcome: Outcome | None, id: str | None = None) -> None:
        """Show a file that was checked, or else the kept find with this id."""
        self._enter()
        self._outcome = outcome if outcome and outcome.trace else None
        self._id = id or (self._ids.get(_identity(outcome)) if outcome else None)
        self.notice.clear()
        self._follow()

    def unkept(self, outcomes: list[Outcome]) -> list[Outcome]:
        """Choose those that were traced or given a place, and would be lost with the window."""
        self._enter()
        hashes = {each.sha256 for each in self._state.finds}
        return [
            each
            for each in outcomes
            if each.trace
            and (_is_a_leak(each, each.trace) or self._places.get(_identity(each)))
            and _identity(each) not in self._ids
            and each.trace.sha256 not in hashes
        ]

    def keep_all(self, outcomes: list[Outcome]) -> None:
        self._enter()
        places = [self._places.get(_identity(each), "") for each in outcomes]

        def work(library: Library) -> list[KeptFind]:
            pairs = zip(outcomes, places, strict=True)
            return [library.keep(e.trace, found_at=place) for e, place in pairs if e.trace]

        def show(finds: list[KeptFind]) -> None:
            self._ids |= {_identity(e): f.id for e, f in zip(outcomes, finds, strict=True)}
            if self._outcome:
                self._id = self._ids.get(_identity(self._outcome), self._id)
            self.notice.say(f"Kept {wording.counted(len(finds), 'find')}.", "good")

        self._state.change(work, show, self.notice.fail)

    def _keep(self) -> None:
        if self._outcome:
            self.keep_all([self._outcome])

    def _enter(self) -> None:
        edits = {"found_at": self.found_at, "note": self.note}
        typed = {name: edit.text().strip() for name, edit in edits.items() if edit.isModified()}
        for edit in edits.values():
            edit.setModified(False)
        if typed and self.shown:
            self._change(**typed)
        elif self._outcome and "found_at" in typed:
            self._places[_identity(self._outcome)] = typed["found_at"]

    def _change(self, **values: Any) -> None:
        if find := self.shown:
            self._do(lambda library: library.change_find(find.id, **values))

    def _save(self) -> None:
        if (find := self.shown) and (
            path := dialogs.choose_target(self, "Save the found file", Path(find.name), {})
        ):
            self._do(lambda library: keeping.save(library.path, find.id, path, overwrite=True))

    def _remove(self) -> None:
        if (find := self.shown) and dialogs.confirm(
            self, f"Remove {find.name} and its note, on all your computers?", "Remove"
        ):
            self._ids = {checked: id for checked, id in self._ids.items() if id != find.id}
            self._state.change(
                lambda library: library.remove_find(find.id),
                lambda warnings: self.notice.say(" ".join(warnings), "warning"),
                self.notice.fail,
            )

    def _do(self, work: Callable[[Library], object]) -> None:
        self._state.change(work, lambda _: None, self.notice.fail)

    def _follow(self) -> None:
        find, outcome = self.shown, self._outcome
        self.found_at.setEnabled(bool(find or outcome))
        self.keep.setEnabled(outcome is not None)
        self.keep.setVisible(find is None)
        self._when_kept.setVisible(find is not None)
        place = self._places.get(_identity(outcome), "") if outcome else ""
        texts = (find.found_at, find.note) if find else (place, "")
        for edit, text in zip((self.found_at, self.note), texts, strict=True):
            if not edit.isModified() and edit.text() != text:
                edit.setText(text)
                edit.setCursorPosition(0)
        self.state.show_value(find.state if find else "open")


def _identity(outcome: Outcome) -> _Checked:
    return outcome.source, outcome.trace.sha256 if outcome.trace else ""


def _is_a_leak(outcome: Outcome, trace: Trace) -> bool:
    """Tell a copy that was found elsewhere from one that lies where it was saved."""
    return any(each.copy.output != outcome.source for each in trace.copies)
