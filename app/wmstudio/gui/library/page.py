"""The Library page."""

from collections.abc import Callable, Sequence
from pathlib import Path

from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QStackedWidget

from wmcore.library import Copy, Library, RecordedPicture
from wmstudio.gui import dialogs
from wmstudio.gui.jobs import Lane
from wmstudio.gui.library.thumbnails import Thumbnails
from wmstudio.gui.page import Page
from wmstudio.gui.state.studio import Studio
from wmstudio.gui.theme import LARGE
from wmstudio.gui.transfer import Loader
from wmstudio.gui.widgets.basics import ElidedLabel, button, label, tooltip
from wmstudio.gui.widgets.empty_state import EmptyState
from wmstudio.gui.widgets.inputs import LineEdit, menu_button
from wmstudio.gui.widgets.key_field import KeyField
from wmstudio.gui.widgets.layouts import column, frame, row, section, side_panel
from wmstudio.gui.widgets.notice import Notice
from wmstudio.gui.widgets.table import Cell, Table
from wmstudio.views import wording

_COLUMNS = {
    "Recipient": "A client with a long name",
    "Made": "2026-12-21 00:00",
    "Key": "My other key",
    "Id": "0" * 10,
    "Note": "",
}


class LibraryPage(Page):
    def __init__(self, studio: Studio) -> None:
        super().__init__(studio)
        self._library_state = studio.library_state
        self._copies: list[Copy] = []
        self._listing, self._reading = Lane(self), Lane(self)
        self.search = LineEdit(placeholderText="Search names, recipients, notes and ids")
        self.search.setAccessibleName("Search")
        self.pictures, self.table = Thumbnails(), Table("Copies", studio.theme, sorts=True)
        self.count, self.title, self.place = (
            label(role="hint"),
            ElidedLabel("heading"),
            ElidedLabel("hint"),
        )
        self.key, self.notice = (
            KeyField(self._library_state, "The one with which you mark."),
            Notice(),
        )
        self.forget = menu_button(
            "Forget",
            {
                "This copy…": lambda: self._forget(lambda _, copy: [copy]),
                "This recipient's copies…": lambda: self._forget(_of_recipient),
                "This picture and its copies…": lambda: self._forget(lambda *_: list(self._copies)),
            },
        )
        empty = EmptyState(
            "No copies are recorded yet",
            "Each picture that you save on the Mark page is recorded here, with whom it was for.",
            [button("Mark a picture", lambda: self.page_wanted.emit("Mark"), "primary")],
        )
        heading = row(self.title, self.forget, grow=self.title)
        filled = column(
            row(self.search, self.count, grow=self.search), self.pictures, heading, self.table
        )
        filled.setStretch(1, 3)
        filled.setStretch(3, 2)
        self._stack = QStackedWidget()
        self._stack.addWidget(empty)
        self._stack.addWidget(frame(filled))
        files = row(
            button("Merge…", self.open, tip="Add another library's or a backup's records."),
            button("Use another…", self._use_another),
            None,
        )
        about = section(
            "This library", self.place, label(wording.AT_RISK, "hint", wrap=True), files
        )
        side = side_panel(
            self.key, about, footer=column(self.notice, button("Back up…", self.save, "primary"))
        )
        main = column(self._stack, margin=LARGE)
        self.setLayout(row(main, side, spacing=0, grow=main))
        self.search.textChanged.connect(self._list)
        self.pictures.chosen.connect(self._read_copies)
        self._library_state.changed.connect(self._list)

    @property
    def unfinished(self) -> str:
        return (
            "The library is being changed; that will be finished first."
            * self._library_state.is_changing
        )

    def open(self) -> None:
        if path := dialogs.choose_file(self, "Merge a library into this one", dialogs.LIBRARIES):
            self.notice.say("Merging…")
            self._library_state.change(
                lambda library: library.merge(path),
                lambda added: self.notice.say(wording.merged(*added), "good"),
                self.complain,
            )

    def receive(self, paths: Sequence[Path]) -> None:
        self.page_wanted.emit("Mark")
        super().receive(paths)

    def receive_pasted(self, loader: Loader) -> None:
        self.page_wanted.emit("Mark")
        super().receive_pasted(loader)

    def save(self) -> None:
        self.key.back_up()

    def complain(self, sentence: str) -> None:
        self.notice.fail(sentence)

    def showEvent(self, event: QShowEvent) -> None:
        self._library_state.refresh()

    def _use_another(self) -> None:
        if path := dialogs.choose_file(self, "Choose the library to use", dialogs.LIBRARIES):
            self.notice.clear()
            self._library_state.use(path)

    def _list(self) -> None:
        library, text = self._library_state.library, self.search.text().strip()
        self.place.setText(str(library.path))
        self.place.setToolTip(tooltip(str(library.path)))
        if self._library_state.error:
            self._show_pictures([])
        elif self.isVisible():
            self._listing.submit(
                lambda _: library.pictures(text), self._show_pictures, self.complain
            )

    def _show_pictures(self, pictures: list[RecordedPicture]) -> None:
        self._stack.setCurrentIndex(bool(pictures or self.search.text()))
        self.count.setText(wording.counted(len(pictures), "picture"))
        self.pictures.show_pictures(self._library_state.library, pictures)

    def _read_copies(self) -> None:
        library, picture = self._library_state.library, self.pictures.picture
        self._reading.stop()
        self._show_copies([])
        self.title.setText(f"{picture.name}: {wording.copies(picture.copies)}" if picture else "")
        if picture:
            self._reading.submit(
                lambda _: library.copies(picture.id), self._show_copies, self.complain
            )

    def _show_copies(self, copies: list[Copy]) -> None:
        self._copies = copies
        self.table.start(_COLUMNS)
        for copy in copies:
            made = Cell(wording.date(copy.made), tip=f"Saved as {copy.output}")
            self.table.add(
                Cell(wording.recipient(copy)), made, Cell(copy.key), Cell(copy.id), Cell(copy.note)
            )
        self.table.selectRow(0)
        self.forget.setEnabled(bool(copies))

    def _forget(self, choose: Callable[[Library, Copy], list[Copy]]) -> None:
        library, copy = self._library_state.library, self._copies[max(self.table.chosen, 0)]
        chosen = choose(library, copy)
        if chosen and dialogs.confirm(self, wording.forgetting(chosen), "Forget"):
            done = f"Forgot {wording.copies(len(chosen))}. Backups still hold them."
            self._library_state.change(
                lambda library: library.forget(chosen),
                lambda _: self.notice.say(done),
                self.complain,
            )


def _of_recipient(library: Library, chosen: Copy) -> list[Copy]:
    return [copy for copy in library.copies() if copy.recipient == chosen.recipient]
