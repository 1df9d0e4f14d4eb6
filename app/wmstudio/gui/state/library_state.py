"""The library, as the window uses it: its keys, the chosen one, and changes off the GUI thread."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from PySide6.QtCore import QObject, Signal

from wmcore.library import Library, StoredKey
from wmstudio.gui.jobs import Lane
from wmstudio.gui.state.preferences import Preferences

_State = tuple[list[StoredKey], dict[str, str]]


class LibraryState(QObject):
    """`error` says why the library cannot be used, while that is so."""

    changed = Signal()

    def __init__(self, parent: QObject, preferences: Preferences) -> None:
        super().__init__(parent)
        self._preferences = preferences
        self.library = Library(preferences.get("library", "") or None)
        self.keys: list[StoredKey] = []
        self.error = ""
        self._texts: dict[str, str] = {}
        self._reading = Lane(self)
        self._changes: list[Lane] = []
        self.refresh()

    @property
    def key_name(self) -> str:
        chosen = self._preferences.get("key_name", "")
        return chosen if chosen in self._texts else next(iter(self._texts), "")

    @property
    def key(self) -> str:
        return self._texts.get(self.key_name, "")

    @property
    def needs_backup(self) -> bool:
        return any(not key.backed_up for key in self.keys)

    @property
    def is_changing(self) -> bool:
        return any(lane.busy for lane in self._changes)

    def choose_key(self, name: str) -> None:
        self._preferences.put("key_name", name)
        self.changed.emit()

    def use(self, path: Path) -> None:
        self._preferences.put("library", str(path))
        self.library = Library(path)
        self.refresh()

    def refresh(self) -> None:
        library, is_own = self.library, not self._preferences.get("library", "")

        def read(_: object) -> _State:
            # A library that the user chose may be on a disk that is away: no new one takes its
            # place.
            if is_own and not library.path.exists():
                library.prepare()
            keys = library.keys()
            return keys, {key.name: library.key(key.name) for key in keys}

        self._reading.submit(read, self._show, lambda error: self._show(([], {}), error))

    def change(
        self,
        work: Callable[[Library], Any],
        done: Callable[[Any], None],
        failed: Callable[[str], None],
    ) -> None:
        """No change cancels another."""
        if (lane := next((lane for lane in self._changes if not lane.busy), None)) is None:
            self._changes.append(lane := Lane(self, lossless=True))
        library = self.library

        def finish(result: object) -> None:
            done(result)
            self.refresh()

        lane.submit(lambda _: work(library), finish, failed)

    def _show(self, state: _State, error: str = "") -> None:
        (self.keys, self._texts), self.error = state, error
        self.changed.emit()
