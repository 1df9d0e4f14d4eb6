"""The finds that are kept, as a table."""

from collections.abc import Sequence

from wmcore.library import KeptFind
from wmstudio.gui.theme import Theme
from wmstudio.gui.widgets.table import Cell, Table
from wmstudio.presenters import kept, wording

_COLUMNS = {
    "File": "A picture's long name.jpg",
    "State": "Pursuing ",
    "Copy of": "A client with a long name",
    "Found at": "",
    "Kept": "2026-12-21 00:00",
    "Note": "",
}


class FindsTable(Table):
    def __init__(self, theme: Theme) -> None:
        super().__init__("Kept finds", theme, sorts=True)
        self._finds: list[KeptFind] = []

    @property
    def chosen_find(self) -> KeptFind | None:
        return self._finds[self.chosen] if self.chosen >= 0 else None

    def show_finds(self, finds: Sequence[KeptFind]) -> None:
        """Show the newest first. The chosen one stays chosen, if it is still there."""
        before = self.chosen_find
        self.start(_COLUMNS)
        self._finds = list(reversed(finds))
        for each in self._finds:
            texts = (kept.whose(each), each.found_at, wording.date(each.kept), each.note)
            self.add(
                Cell(each.name), Cell(kept.STATES[each.state], kept.tone(each)), *map(Cell, texts)
            )
        if before:
            self.choose_find(before.id)

    def choose_find(self, id: str) -> None:
        self.choose(next((n for n, each in enumerate(self._finds) if each.id == id), -1))
