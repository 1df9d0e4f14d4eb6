"""The library, as the window uses it: its keys, the chosen one, and changes off the GUI thread."""

import threading
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from PySide6.QtCore import QObject, QTimer, Signal

from wmcore.base import Failure
from wmcore.library import KeptFind, Library, LibraryError, LibraryStatus, StoredKey, lookups
from wmstudio.gui.jobs import Lane
from wmstudio.gui.state.preferences import Preferences
from wmstudio.presenters import safekeeping

# How often the backup folder is looked at. Shorter shows another computer's work sooner, and keeps
# a drive from sleeping.
_SYNC_MS = 15_000
_LOST = {
    "missing": "Your library is not at {path}. If its drive is away, connect it and try again.",
    "damaged": "Your library, {path}, is damaged. Restoring a backup sets it aside.",
}


@dataclass(frozen=True)
class _Reading:
    keys: list[StoredKey] = field(default_factory=list)
    texts: dict[str, str] = field(default_factory=dict)
    status: LibraryStatus | None = None
    clients: list[str] = field(default_factory=list)
    finds: list[KeptFind] = field(default_factory=list)
    error: str = ""
    loss: str = ""


class LibraryState(QObject):
    """`error` says why the library cannot be used, while that is so.

    `loss` is "missing" or "damaged" if that is why. `progressed` tells how far the upgrade of an
    older library is. `first_delivered` comes once ever, and `stamp_doubted` says why a batch got no
    timestamp that counts.
    """

    changed = Signal()
    progressed = Signal(str)
    first_delivered = Signal()
    stamp_doubted = Signal(str)

    def __init__(self, parent: QObject, preferences: Preferences) -> None:
        super().__init__(parent)
        self._preferences = preferences
        self.library = Library(preferences.get("library", "") or None, create=False)
        self._reading, self._upkeep, self.upgrading = Lane(self), Lane(self), Lane(self)
        self._changes: list[Lane] = []
        self._upgraded: set[Path] = set()
        self._may_have_delivered = False
        self._take(_Reading())
        self._syncing = QTimer(self, interval=_SYNC_MS)
        self._syncing.timeout.connect(self.sync)
        self._syncing.start()
        self.refresh()

    @property
    def key_name(self) -> str:
        chosen = self._preferences.get("key_name", "")
        return chosen if chosen in self._texts else next(iter(self._texts), "")

    @property
    def key(self) -> str:
        return self.text_of(self.key_name)

    def text_of(self, key_name: str) -> str:
        return self._texts.get(key_name, "")

    @property
    def keys_are_safe(self) -> bool:
        return all(key.backed_up for key in self.keys)

    @property
    def is_unused(self) -> bool:
        """Tell whether it holds only the key that the first start made, and nothing has that."""
        is_empty = len(self.keys) == 1 and not (self.finds or (self.status and self.status.copies))
        return is_empty and self._preferences.get("unused_library", "") == str(self.library.path)

    @property
    def needs_backup(self) -> bool:
        status = self.status
        if status is None or self.is_unused:
            return False
        return bool(status.not_backed_up or status.backup_incomplete) or not self.keys_are_safe

    @property
    def former_folder(self) -> str:
        """Give the backup folder, which is remembered even if the library is lost."""
        return self._preferences.get("backup_folder", "")

    def note_key_used(self) -> None:
        if self._preferences.get("unused_library", ""):
            self._preferences.put("unused_library", "")
            self.changed.emit()

    @property
    def is_changing(self) -> bool:
        return any(lane.busy for lane in self._changes)

    def choose_key(self, name: str) -> None:
        self._preferences.put("key_name", name)
        self.changed.emit()

    @property
    def stamps_batches(self) -> bool:
        """The user's consent is to one authority. A library from elsewhere may name another."""
        agreed, named = (
            self._preferences.get("stamps_with", ""),
            self.status and self.status.authority,
        )
        return bool(agreed) and named in (None, agreed)

    def set_stamps_batches(self, wanted: bool) -> None:
        authority = self.status and self.status.authority
        self._preferences.put("stamps_with", authority if wanted and authority else "")

    def stamp_each_batch(self, authority: str) -> None:
        """Stamp what is recorded now, and from now on each batch."""
        self._preferences.put("stamps_with", authority)
        self._stamp()

    def finish_batch(self) -> None:
        """Call it after copies may have been recorded."""
        self._may_have_delivered = True
        self.note_key_used()
        self.refresh()
        if self.stamps_batches:
            self._stamp()

    def _stamp(self) -> None:
        authority = self._preferences.get("stamps_with", "")
        self.change(
            lambda library: library.stamp(authority),
            lambda result: (
                self.stamp_doubted.emit(" ".join(result.warnings)) if result.warnings else None
            ),
            lambda why: self.stamp_doubted.emit(f"{why} The next job will try again."),
        )

    def _offer_stamps(self, status: LibraryStatus) -> None:
        is_delivery = self._may_have_delivered and status.recipients and status.not_stamped
        self._may_have_delivered = False
        if is_delivery and not (
            self.stamps_batches or self._preferences.get("stamps_offered", False)
        ):
            self._preferences.put("stamps_offered", True)
            self.first_delivered.emit()

    def use(self, path: Path) -> None:
        self._preferences.put("library", str(path))
        self.library = Library(path, create=False)
        self.upgrading.stop()
        self.refresh()

    def refresh(self) -> None:
        """Read it again, and then sync. A folder that is slow to answer delays nothing."""
        library, preferences = self.library, self._preferences
        # Only the very first start makes one unasked. Later, a missing library is news.
        is_first = not any(
            preferences.get(name, "") for name in ("library", "had_library", "key_name")
        )
        if is_first and not library.path.exists():
            preferences.put("unused_library", str(library.path))

        def read(_: object) -> _Reading:
            try:
                if is_first and not library.path.exists():
                    Library(library.path).prepare()
                return _read(library, lookups.last_status(library.path))
            except LibraryError as error:
                if (kind := Failure.of(error).kind) not in _LOST:
                    raise
                return _Reading(error=_LOST[kind].format(path=library.path), loss=kind)

        def show(reading: _Reading) -> None:
            self._show(reading)
            if reading.status and reading.status.backup_folder:
                self._sync()

        self._upkeep.stop()
        self._reading.submit(read, show, lambda error: self._show(_Reading(error=error)))

    def sync(self) -> None:
        """Take in what other computers and programs have done, and bring the folder up to date."""
        if self.status and not (self._reading.busy or self._upkeep.busy or self.is_changing):
            self._sync()

    def _sync(self) -> None:
        library = self.library

        def show(reading: _Reading) -> None:
            if reading != self._latest:
                self._show(reading)

        self._upkeep.submit(lambda _: _read(library, library.status()), show, lambda _: None)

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

    def _take(self, reading: _Reading) -> None:
        self._latest, self.finds = reading, reading.finds
        self.keys, self._texts, self.status = reading.keys, reading.texts, reading.status
        self.clients, self.error, self.loss = reading.clients, reading.error, reading.loss

    def _show(self, reading: _Reading) -> None:
        self._take(reading)
        if status := reading.status:
            self._preferences.put("had_library", status.path)
            self._preferences.put("backup_folder", status.backup_folder or "")
            self._offer_stamps(status)
            if status.not_indexed and self.library.path not in self._upgraded:
                self._upgrade(self.library)
        self.changed.emit()

    def _upgrade(self, library: Library) -> None:
        """Once for each start. If the window closes first, it goes on the next time."""
        self._upgraded.add(library.path)

        def work(_: threading.Event) -> None:
            try:
                library.upgrade(
                    lambda *counts: self.progressed.emit(safekeeping.upgrading(*counts))
                )
            finally:
                self.progressed.emit("")

        self.upgrading.submit(work, lambda _: self.refresh(), lambda _: None)


def _read(library: Library, status: LibraryStatus) -> _Reading:
    keys = library.keys()
    texts = {key.name: library.key(key.name) for key in keys}
    return _Reading(keys, texts, status, [each.name for each in library.clients()], library.finds())
