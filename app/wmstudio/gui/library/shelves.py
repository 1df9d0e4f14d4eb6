"""The library's contents by picture, by client or by job, of which one is chosen."""

from collections.abc import Callable
from dataclasses import dataclass

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QStackedWidget, QWidget

from wmcore.library import Client, Copy, Job, Library, RecordedPicture
from wmstudio.gui.jobs import Lane
from wmstudio.gui.library.thumbnails import Thumbnails
from wmstudio.gui.theme import Theme
from wmstudio.gui.widgets.basics import label
from wmstudio.gui.widgets.inputs import LineEdit, Segments
from wmstudio.gui.widgets.layouts import column, row
from wmstudio.gui.widgets.table import Cell, Table
from wmstudio.presenters import wording

_KINDS = {"picture": "Pictures", "client": "Clients", "job": "Jobs"}
_COLUMNS = {
    "client": {"Client": "", "Copies": "000,000", "Latest": "2026-12-21 00:00"},
    "job": {"Job": "", "For": "", "Copies": "000,000", "Made": "2026-12-21 00:00"},
}


@dataclass(frozen=True)
class Chosen:
    """`copies` reads them from a library."""

    title: str
    copies: Callable[[Library], list[Copy]]


class Shelves(QWidget):
    chosen_changed = Signal()
    failed = Signal(str)

    def __init__(self, theme: Theme) -> None:
        super().__init__()
        self.kind = "picture"
        self._library: Library | None = None
        self._rows: list[Client | Job] = []
        self._listing = Lane(self)
        self.kinds, self.count = Segments("List", _KINDS), label(role="hint")
        self.kinds.show_value(self.kind)
        self.search = LineEdit(placeholderText="Search names, recipients, notes and ids")
        self.search.setAccessibleName("Search")
        self.pictures, self.table = Thumbnails(), Table("Clients or jobs", theme, sorts=True)
        self._stack = QStackedWidget()
        self._stack.addWidget(self.pictures)
        self._stack.addWidget(self.table)
        tools = row(self.kinds, self.search, self.count, grow=self.search)
        self.setLayout(column(tools, self._stack, grow=self._stack))
        self.kinds.chosen.connect(self._switch)
        self.search.textChanged.connect(lambda: self.show_library(self._library))
        self.pictures.chosen.connect(self.chosen_changed)
        self.table.row_chosen.connect(self.chosen_changed)

    @property
    def chosen(self) -> Chosen | None:
        if self.kind == "picture":
            picture = self.pictures.picture
            return (
                Chosen(picture.name, lambda library: library.copies(picture.id))
                if picture
                else None
            )
        item = self._rows[self.table.chosen] if self.table.chosen >= 0 else None
        if isinstance(item, Client):
            return Chosen(item.name, lambda library: library.copies(recipient=item.name))
        return Chosen(_title(item), lambda library: library.copies(job=item.id)) if item else None

    def show_library(self, library: Library | None) -> None:
        self._library, text = library, self.search.text().strip()
        if library is None:
            self._listing.stop()
            self._show_pictures([])
            self._show_rows([])
        elif self.kind == "picture":
            self._listing.submit(
                lambda _: library.pictures(text), self._show_pictures, self.failed.emit
            )
        else:
            read = library.clients if self.kind == "client" else library.jobs
            self._listing.submit(
                lambda _: [each for each in read() if text.casefold() in _words(each).casefold()],
                self._show_rows,
                self.failed.emit,
            )

    def _switch(self, kind: str) -> None:
        self.kind = kind
        self._stack.setCurrentIndex(kind != "picture")
        self._show_rows([])
        self.show_library(self._library)

    def _show_pictures(self, pictures: list[RecordedPicture]) -> None:
        self.count.setText(wording.counted(len(pictures), "picture"))
        self.pictures.show_pictures(self._library or Library(), pictures)

    def _show_rows(self, rows: list[Client | Job]) -> None:
        """The chosen one stays chosen, if it is still there."""
        before = _identity(self._rows[self.table.chosen]) if self.table.chosen >= 0 else None
        self.table.start(_COLUMNS.get(self.kind, {}))
        self._rows = rows
        self.count.setText(wording.counted(len(rows), self.kind))
        for each in rows:
            count = Cell(f"{each.copies:,}", rank=each.copies)
            if isinstance(each, Client):
                self.table.add(Cell(each.name), count, Cell(wording.date(each.latest)))
            else:
                who = Cell(", ".join(each.recipients) or "my own copies")
                self.table.add(
                    Cell(each.note or "(no note)"), who, count, Cell(wording.date(each.made))
                )
        self.table.choose(next((n for n, each in enumerate(rows) if _identity(each) == before), 0))
        self.chosen_changed.emit()


def _title(job: Job) -> str:
    return f"{job.note or 'The job'} of {wording.date(job.made)[:10]}"


def _identity(item: Client | Job) -> str:
    return item.name if isinstance(item, Client) else item.id


def _words(item: Client | Job) -> str:
    return item.name if isinstance(item, Client) else " ".join([_title(item), *item.recipients])
