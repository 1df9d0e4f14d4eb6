"""A grid of recorded pictures. Only the thumbnails in sight are read, so any number is quick."""

from contextlib import suppress
from typing import Any

from PySide6.QtCore import QAbstractListModel, QModelIndex, QSize, Qt, Signal
from PySide6.QtGui import QPixmap
from PySide6.QtWidgets import QListView

from wmcore.base import WatermarkError
from wmcore.library import Library, RecordedPicture
from wmstudio.gui.jobs import Lane
from wmstudio.gui.widgets.basics import tooltip
from wmstudio.gui.widgets.table import Index
from wmstudio.presenters import wording

_ICON = QSize(128, 96)
_MOST_KEPT = 600
_ROOT = QModelIndex()


class _Model(QAbstractListModel):
    def __init__(self, view: QListView) -> None:
        super().__init__(view)
        self.pictures: list[RecordedPicture] = []
        self._library = Library()
        self._icons: dict[int, QPixmap] = {}
        self._wanted: dict[int, int] = {}
        self._blank = QPixmap(_ICON)
        self._blank.fill(Qt.GlobalColor.transparent)
        self._lane = Lane(self)
        self._lane.busy_changed.connect(self._fetch)

    def show(self, library: Library, pictures: list[RecordedPicture]) -> None:
        self.beginResetModel()
        self._library, self.pictures, self._icons, self._wanted = library, pictures, {}, {}
        self._lane.abandon()
        self.endResetModel()

    def rowCount(self, parent: Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(self.pictures)

    def data(self, index: Index, role: int = 0) -> Any:
        picture = self.pictures[index.row()]
        if role == Qt.ItemDataRole.DisplayRole:
            return picture.name
        if role == Qt.ItemDataRole.ToolTipRole:
            size = "{} × {}".format(*picture.size)
            return tooltip(f"{picture.name}, {size}, {wording.copies(picture.copies)}")
        if role == Qt.ItemDataRole.DecorationRole:
            if picture.id not in self._icons:
                self._wanted[picture.id] = index.row()
                self._fetch()
            return self._icons.get(picture.id, self._blank)
        return None

    def _fetch(self) -> None:
        if self._lane.busy or not self._wanted:
            return
        (id, row), library = self._wanted.popitem(), self._library
        if len(self._icons) > _MOST_KEPT:
            del self._icons[next(iter(self._icons))]
        self._icons[id] = self._blank

        def read(_: object) -> bytes:
            with suppress(WatermarkError):
                return library.thumbnail(id)
            return b""

        self._lane.submit(read, lambda data: self._put(id, row, data), lambda _: None)

    def _put(self, id: int, row: int, data: bytes) -> None:
        if (icon := QPixmap()).loadFromData(data):
            fit, smooth = (
                Qt.AspectRatioMode.KeepAspectRatio,
                Qt.TransformationMode.SmoothTransformation,
            )
            self._icons[id] = icon.scaled(_ICON, fit, smooth)
            self.dataChanged.emit(self.index(row), self.index(row))


class Thumbnails(QListView):
    chosen = Signal()

    def __init__(self) -> None:
        super().__init__(viewMode=QListView.ViewMode.IconMode, uniformItemSizes=True)
        self.setAccessibleName("Recorded pictures")
        self.setIconSize(_ICON)
        self.setMovement(QListView.Movement.Static)
        self.setResizeMode(QListView.ResizeMode.Adjust)
        self.setGridSize(_ICON + QSize(24, 2 * self.fontMetrics().height()))
        self.setTextElideMode(Qt.TextElideMode.ElideMiddle)
        self._model = _Model(self)
        self.setModel(self._model)
        self.selectionModel().currentChanged.connect(lambda *_: self.chosen.emit())

    @property
    def pictures(self) -> list[RecordedPicture]:
        return self._model.pictures

    @property
    def picture(self) -> RecordedPicture | None:
        index = self.currentIndex()
        return self.pictures[index.row()] if index.isValid() else None

    def show_pictures(self, library: Library, pictures: list[RecordedPicture]) -> None:
        """The chosen one stays chosen, if it is still there."""
        before = self.picture and self.picture.id
        self._model.show(library, pictures)
        row = next((row for row, each in enumerate(pictures) if each.id == before), 0)
        self.setCurrentIndex(self._model.index(row))
        self.chosen.emit()
