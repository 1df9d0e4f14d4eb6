"""The pictures that are about to be marked: how many, and the first of them as thumbnails."""

import contextlib
from collections.abc import Iterator, Sequence
from pathlib import Path

from PySide6.QtCore import QSize, Qt, Signal
from PySide6.QtGui import QIcon, QImage, QPixmap
from PySide6.QtWidgets import QListView, QListWidget, QListWidgetItem

from wmcore import pictures
from wmcore.base import Array, WatermarkError
from wmcore.files import inputs
from wmstudio.gui.jobs import Lane

_ICON = QSize(128, 96)
_MOST_SHOWN = 120


class ContactSheet(QListWidget):
    """`total` is the number of pictures, or None while that is not known."""

    counted = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.setViewMode(QListView.ViewMode.IconMode)
        self.setAccessibleName("Pictures to mark")
        self.setIconSize(_ICON)
        self.setMovement(QListView.Movement.Static)
        self.setResizeMode(QListView.ResizeMode.Adjust)
        self.setGridSize(_ICON + QSize(24, 2 * self.fontMetrics().height()))
        self.setTextElideMode(Qt.TextElideMode.ElideMiddle)
        self.setSelectionMode(QListView.SelectionMode.NoSelection)
        self.total: int | None = None
        self.lane = Lane(self)

    def show_inputs(self, names: Sequence[Path], avoid: Path | None, max_megapixels: float) -> None:
        def work(_: object) -> Iterator[int | tuple[Path, Array]]:
            paths = inputs.pictures_among(names, avoid)
            yield len(paths)
            for path in paths[:_MOST_SHOWN]:
                with contextlib.suppress(WatermarkError):
                    picture = pictures.read_reduced(
                        path, 4 * _ICON.width() ** 2, max_megapixels, colour=True
                    )
                    yield path, pictures.to_rgb8(pictures.shrunk(picture, 2 * _ICON.width()))

        self.clear()
        self.total = None
        self.lane.submit(work, self._add, lambda _: None)

    def _add(self, news: int | tuple[Path, Array]) -> None:
        if isinstance(news, int):
            self.total = news
            self.counted.emit()
            return
        path, pixels = news
        height, width = pixels.shape[:2]
        image = QImage(
            data := pixels.tobytes(),
            width,
            height,
            len(data) // height,
            QImage.Format.Format_RGB888,
        )
        self.addItem(QListWidgetItem(QIcon(QPixmap.fromImage(image.copy())), path.name))
