"""The Library page."""

from collections.abc import Callable, Sequence
from pathlib import Path

from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QStackedWidget

from wmcore.base import WatermarkError
from wmcore.files import require_other_file
from wmcore.library import Copy, Forgotten, Library, forgetting
from wmstudio.gui import dialogs
from wmstudio.gui.jobs import Lane
from wmstudio.gui.library.shelves import Shelves
from wmstudio.gui.library.vouching import VouchingPanel
from wmstudio.gui.page import Page
from wmstudio.gui.state.studio import Studio
from wmstudio.gui.theme import LARGE
from wmstudio.gui.transfer import Loader
from wmstudio.gui.widgets.basics import ElidedLabel, button, label, tooltip
from wmstudio.gui.widgets.empty_state import EmptyState
from wmstudio.gui.widgets.finds_table import FindsTable
from wmstudio.gui.widgets.inputs import menu_button
from wmstudio.gui.widgets.key_field import KeyField
from wmstudio.gui.widgets.layouts import column, frame, row, section, side_panel
from wmstudio.gui.widgets.notice import Notice, Tone
from wmstudio.gui.widgets.table import Cell, Table
from wmstudio.presenters import safekeeping, wording
from wmstudio.storage import write_deliveries

_COLUMNS = {
    "Recipient": "A client with a long name",
    "Picture": "A picture's long name.jpg",
    "Made": "2026-12-21 00:00",
    "Note": "",
}


class LibraryPage(Page):
    def __init__(self, studio: Studio) -> None:
        super().__init__(studio)
        self._library_state = studio.library_state
        self._copies: list[Copy] = []
        self._selected = ""
        self._forgotten: tuple[Forgotten, forgetting.Undo] | None = None
        self._reading = Lane(self)
        self.shelves, self.table = Shelves(studio.theme), Table("Copies", studio.theme, sorts=True)
        self.title, self.place, self.notice = ElidedLabel("heading"), ElidedLabel("hint"), Notice()
        self.key = KeyField(self._library_state, "The one with which you mark.", shows_backups=True)
        self.rename = button(
            "Rename…", self._rename, tip="Rename this copy's recipient, or merge them into another."
        )
        self.deliveries = button("Export…", self.export, tip="These copies, as a delivery list.")
        self.forget = menu_button(
            "Forget",
            {
                "This copy…": lambda: self._forget(lambda _, copy: [copy]),
                "This recipient's copies…": lambda: self._forget(_of_recipient),
                "All the copies in this list…": lambda: self._forget(lambda *_: list(self._copies)),
            },
        )
        self.undo_button = button("Undo", self.undo, tip="Bring back what was just forgotten.")
        self.undo_button.hide()
        self.join = button(
            "Join my other computer's backup folder…",
            self.key.safety.choose_folder,
            tip="Both computers then have all the keys, records and finds.",
        )
        self.finds, self._finds_title = FindsTable(studio.theme), ElidedLabel("heading")
        self._finds_part = frame(column(self._finds_title, self.finds, grow=self.finds))
        self._finds_part.hide()
        self._empty = EmptyState(
            "No copies are recorded yet",
            "Each picture that you save on the Mark page is recorded here, with whom it was for.",
            [button("Mark a picture", lambda: self.page_wanted.emit("Mark"), "primary")],
            [self.join],
        )
        heading = row(self.title, self.rename, self.deliveries, self.forget, grow=self.title)
        filled = column(self.shelves, heading, self.table, self._finds_part)
        filled.setStretch(0, 3)
        filled.setStretch(2, 2)
        filled.setStretch(3, 2)
        self._stack = QStackedWidget()
        self._stack.addWidget(self._empty)
        self._stack.addWidget(frame(filled))
        safety = self.key.safety
        backups = {
            "To a backup folder…": safety.choose_folder,
            "To a sealed folder…": lambda: safety.choose_folder(sealed=True),
            "To a file…": self.save,
        }
        others = {"Merge it into this one…": self.open, "Use it instead…": safety.use_another}
        about = section(
            "This library",
            self.place,
            label(safekeeping.AT_RISK, "hint", wrap=True),
            row(
                menu_button("Back up", backups),
                safety.restore_button(),
                None,
            ),
            row(menu_button("Another library", others), None),
        )
        self.vouching = VouchingPanel(self._library_state)
        side = side_panel(
            self.key, about, self.vouching, footer=column(self.notice, self.undo_button)
        )
        main = column(self._stack, margin=LARGE)
        self.setLayout(row(main, side, spacing=0, grow=main))
        self.shelves.chosen_changed.connect(self._read_copies)
        self.shelves.failed.connect(self.complain)
        self.table.row_chosen.connect(self._follow_row)
        self._library_state.changed.connect(self._list)

    @property
    def unfinished(self) -> str:
        if self._library_state.is_changing:
            return "The library is being changed; that will be finished first."
        return ""

    def open(self) -> None:
        if path := dialogs.choose_file(self, "Merge a library into this one", dialogs.LIBRARIES):
            self._say("Merging…")
            self._library_state.change(
                lambda library: library.merge(path),
                lambda added: self._say(safekeeping.merged(*added), "good"),
                self.complain,
            )

    def receive(self, paths: Sequence[Path]) -> None:
        self.page_wanted.emit("Mark")
        super().receive(paths)

    def receive_pasted(self, loader: Loader) -> None:
        self.page_wanted.emit("Mark")
        super().receive_pasted(loader)

    def save(self) -> None:
        self.key.safety.back_up_to_file()

    def export(self) -> None:
        copies, kinds = list(self._copies), {".csv": "Spreadsheet"}
        if not copies:
            self.complain("Choose a picture, a client or a job first.")
        elif path := dialogs.choose_target(
            self, "Export a delivery list", Path("deliveries.csv"), kinds
        ):
            try:
                require_other_file(self._library_state.library.path, path)
                write_deliveries(copies, path)
            except WatermarkError as error:
                self.complain(str(error))
                return
            self._say(f"Exported {wording.copies(len(copies))} to {path}.", "good")

    def undo(self) -> None:
        if self._forgotten:
            forgotten, undo = self._forgotten
            self._say("Bringing them back…")
            self._library_state.change(
                lambda _: undo.apply(),
                lambda _: self._say(f"Brought back {wording.copies(forgotten.copies)}.", "good"),
                lambda error: self._offer_undo(forgotten, undo, error, "error"),
            )

    def complain(self, sentence: str) -> None:
        self._say(sentence, "error")

    def showEvent(self, event: QShowEvent) -> None:
        self._library_state.refresh()

    def _say(self, text: str, tone: Tone = "plain") -> None:
        """What was forgotten can be brought back only while its notice shows."""
        self._forgotten = None
        self.undo_button.hide()
        self.notice.say(text, tone)

    def _offer_undo(
        self, forgotten: Forgotten, undo: forgetting.Undo | None, text: str, tone: Tone
    ) -> None:
        self._say(text, tone)
        if undo:
            self._forgotten = forgotten, undo
            self.undo_button.show()

    def _list(self) -> None:
        state = self._library_state
        self.place.setText(str(state.library.path))
        self.place.setToolTip(tooltip(str(state.library.path)))
        self._empty.title.setText(
            "The library cannot be opened" if state.error else "No copies are recorded yet"
        )
        self._stack.setCurrentIndex(bool(state.status and state.status.copies))
        if state.error or self.isVisible():
            self.shelves.show_library(None if state.error else state.library)

    def _read_copies(self) -> None:
        library, chosen = self._library_state.library, self.shelves.chosen
        self._reading.stop()
        self._show_copies("", [])
        if chosen:
            self._reading.submit(
                lambda _: chosen.copies(library),
                lambda copies: self._show_copies(chosen.title, copies),
                self.complain,
            )

    def _show_copies(self, title: str, copies: list[Copy]) -> None:
        """The selected copy stays selected, if it is still there."""
        self._copies = copies
        self.title.setText(f"{title}: {wording.copies(len(copies))}" if copies else "")
        self.table.start(_COLUMNS)
        for copy in copies:
            again = "".join(f"\nMade again on {wording.date(each.made)}" for each in copy.remade)
            tip = f"Saved as {copy.output}{again}\nKey: {copy.key}\nId: {copy.id}"
            who, what, note = map(Cell, (wording.recipient(copy), copy.original, copy.note))
            self.table.add(who, what, Cell(wording.date(copy.made), tip=tip), note)
        self.table.choose(
            next((n for n, copy in enumerate(copies) if copy.id == self._selected), 0)
        )
        self.deliveries.setEnabled(bool(copies))
        self._show_finds(title if self.shelves.kind == "client" else "")
        self._follow_row()

    def _show_finds(self, client: str) -> None:
        theirs = [each for each in self._library_state.finds if client in each.recipients]
        self._finds_title.setText(f"Found elsewhere: {wording.counted(len(theirs), 'kept find')}")
        self.finds.show_finds(theirs)
        self._finds_part.setVisible(bool(theirs))

    @property
    def _copy(self) -> Copy | None:
        return self._copies[self.table.chosen] if self.table.chosen >= 0 else None

    def _follow_row(self) -> None:
        copy = self._copy
        self._selected = copy.id if copy else self._selected
        self.forget.setEnabled(copy is not None)
        self.rename.setEnabled(bool(copy and copy.recipient))

    def _rename(self) -> None:
        if not self._copy or not (old := self._copy.recipient):
            return
        new = (
            dialogs.ask_text(self, f"A new name for “{old}”, or another client's:", old) or ""
        ).strip()
        question = f"Merge “{old}” into “{new}”? Their copies can then not be told apart by name."
        is_merge = new in self._library_state.clients
        if new and new != old and (not is_merge or dialogs.confirm(self, question, "Merge")):
            self._library_state.change(
                lambda library: library.rename(old, new),
                lambda count: self._say(
                    f"{wording.copies(count)} of “{old}” now have the name “{new}”.", "good"
                ),
                self.complain,
            )

    def _forget(self, choose: Callable[[Library, Copy], list[Copy]]) -> None:
        library = self._library_state.library
        try:
            chosen = choose(library, self._copy) if self._copy else []
        except WatermarkError as error:
            self.complain(str(error))
            return
        too_many = " This is too many to undo." if len(chosen) > forgetting.MOST_UNDOABLE else ""
        if not chosen or not dialogs.confirm(
            self, safekeeping.forgetting(chosen) + too_many, "Forget"
        ):
            return

        def show(results: tuple[Forgotten, forgetting.Undo | None]) -> None:
            result, undo = results
            text = " ".join([safekeeping.forgot(result), *result.warnings])
            self._offer_undo(result, undo, text, "warning" if result.warnings else "plain")

        ids = [copy.id for copy in chosen]
        self._library_state.change(
            lambda _: forgetting.forget(library.path, ids, undoable=True), show, self.complain
        )


def _of_recipient(library: Library, chosen: Copy) -> list[Copy]:
    copies = library.copies(recipient=chosen.recipient)
    return [copy for copy in copies if copy.recipient == chosen.recipient]
