"""The picture, key and mark that all pages share."""

from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtCore import QObject, QTimer, Signal

from wmcore.marks import Marked
from wmcore.pictures import Picture, read
from wmstudio.gui.jobs import Lane
from wmstudio.gui.state.library_state import LibraryState
from wmstudio.gui.state.preferences import Preferences
from wmstudio.gui.state.requester import Requester
from wmstudio.gui.theme import Theme
from wmstudio.gui.transfer import Loader
from wmstudio.presenters import scenes

# A large picture is marked in full only once the user pauses; until then a draft stands in.
_PAUSE_MS = 400


class Studio(Requester):
    """`marked` is the mark for the present picture and request, or None while there is none."""

    picture_changed = Signal()
    open_failed = Signal(str)
    mark_changed = Signal()

    def __init__(self, parent: QObject, preferences: Preferences) -> None:
        super().__init__(parent, preferences, "settings")
        # What Check looks for is its own, and never changes how pictures are marked.
        self.checking = Requester(self, preferences, "checking")
        text, is_id = preferences.get("message", ""), preferences.get("message_is_id", False)
        self.request = replace(
            self.request, text=text, is_id=is_id, records=preferences.get("records", True)
        )
        self.theme = Theme(self, preferences.theme, preferences.is_large)
        self.picture: Picture | None = None
        self.path: Path | None = None
        self.marked: Marked | None = None
        self.draft: Marked | None = None
        self.error = ""
        self.library_state = LibraryState(self, preferences)
        self.library_state.changed.connect(lambda: self.change(key=self.library_state.key))
        self.opening, self._drafting, self._marking = Lane(self), Lane(self), Lane(self)
        self._draft_source: Picture | None = None
        self._pause = QTimer(self, singleShot=True, interval=_PAUSE_MS)
        self._pause.timeout.connect(self._mark_in_full)

    @property
    def is_marking(self) -> bool:
        return bool(self.picture and self.request.has_key and not (self.marked or self.error))

    def open(self, path: Path) -> None:
        self.load(self.loader_of(path), path)

    def loader_of(self, path: Path) -> Loader:
        return partial(read, path, max_megapixels=self.preferences.max_megapixels)

    def load(self, loader: Loader, path: Path | None = None) -> None:
        """If this fails, the present picture stays."""

        def work(_: object) -> tuple[Picture, Picture | None]:
            picture = loader()
            return picture, scenes.draft_source(picture)

        def show(pictures: tuple[Picture, Picture | None]) -> None:
            (self.picture, self._draft_source), self.path = pictures, path
            if path:
                self.preferences.add_recent(path)
            self.marked = self.draft = None
            self.picture_changed.emit()
            self._mark()

        self.opening.submit(work, show, self.open_failed.emit)

    def change(self, **changes: Any) -> None:
        before = self.request.previewed
        super().change(**changes)
        for name, value in (
            ("message", self.request.text),
            ("message_is_id", self.request.is_id),
            ("records", self.request.records),
        ):
            self.preferences.put(name, value)
        if self.request.previewed != before:
            self._mark()

    def _mark(self) -> None:
        self.marked, self.draft, self.error = None, None, ""
        for pending in (self._pause, self._drafting, self._marking):
            pending.stop()
        if self.is_marking and (source := self._draft_source):
            mark = partial(self.request.mark, source)
            # What a draft cannot hold, the whole picture still may.
            self._drafting.submit(lambda _: mark(), self._show_draft, lambda _: None)
            self._pause.start()
        elif self.is_marking:
            self._mark_in_full()
        self.mark_changed.emit()

    def _mark_in_full(self) -> None:
        assert self.picture is not None
        mark = partial(self.request.mark, self.picture)
        self._marking.submit(lambda _: mark(), self._finish, partial(self._finish, None))

    def _show_draft(self, draft: Marked) -> None:
        self.draft = draft
        self.mark_changed.emit()

    def _finish(self, marked: Marked | None, error: str = "") -> None:
        self._drafting.stop()
        self.marked, self.draft, self.error = marked, None, error
        self.mark_changed.emit()
