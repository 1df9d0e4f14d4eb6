"""A picture under zoom and pan, or two pictures either side of a draggable divider."""

import math
import sys
from dataclasses import dataclass

from PySide6.QtCore import QEvent, QPointF, QRectF, Qt, Signal
from PySide6.QtGui import (
    QColor,
    QImage,
    QKeyEvent,
    QMouseEvent,
    QNativeGestureEvent,
    QPainter,
    QPaintEvent,
    QPen,
    QPolygonF,
    QWheelEvent,
)
from PySide6.QtWidgets import QWidget

from wmcore.base import Array
from wmstudio.gui.theme import LARGE, MEDIUM, SMALL
from wmstudio.presenters import Outline, Scene, scenes

_LARGEST_ZOOM = 48.0
_GRIP = 12
# The width from which a cell has room for its number, and the green from which it is light.
_NUMBERED_CELL, _LIGHT_GREEN = 22, 150
_OUTLINE_COLOURS = {"chosen": "#ffd84a", "other": "#ffffff", "change": "#ff4060"}
_PAN_KEYS = {
    Qt.Key.Key_Left: QPointF(1, 0),
    Qt.Key.Key_Right: QPointF(-1, 0),
    Qt.Key.Key_Up: QPointF(0, 1),
    Qt.Key.Key_Down: QPointF(0, -1),
}


@dataclass
class _Camera:
    """`zoom` is screen pixels for each picture pixel, or None to fit the widget."""

    centre: QPointF
    zoom: float | None = None


class PictureView(QWidget):
    zoom_changed = Signal()
    # The pixel under the pointer, or None; and one that was clicked.
    pointed = Signal(object)
    picked = Signal(int, int)

    def __init__(self, name: str) -> None:
        super().__init__(mouseTracking=True)
        self.setAccessibleName(name)
        self.setAccessibleDescription(
            "Arrow keys pan; with Shift they move the divider. Space picks the middle."
        )
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setMinimumSize(160, 120)
        self.scene: Scene | None = None
        self.divider = 0.5
        self._status = ""
        self._size = (1, 1)
        self._camera = _Camera(QPointF())
        self._previous: tuple[tuple[int, int], _Camera] | None = None
        self._dragging_divider = False
        self._pointer = self._pressed_at = QPointF(-1, -1)
        self._sentence = ""
        self._block: tuple[int, int] | None = None

    @property
    def zoom(self) -> float:
        return self._camera.zoom or self._fitting_zoom()

    def show_scene(self, scene: Scene | None) -> None:
        """Zoom and pan stay while the size does, and return after a look at another size."""
        self.scene, self._sentence = scene, ""
        if scene and scene.size != self._size:
            left, previous = (self._size, self._camera), self._previous
            back = previous[1] if previous and previous[0] == scene.size else None
            self._size, self._previous = scene.size, left
            self._camera = back or _Camera(QPointF(scene.size[0] / 2, scene.size[1] / 2))
        self._changed()

    def explain(self, sentence: str) -> None:
        """Show why there is no scene."""
        self.show_scene(None)
        self._sentence = sentence

    def frame_block(self, across: int, down: int) -> None:
        """Outline an 8×8 block, in every scene that has blocks."""
        self._block = (across, down)
        self.update()

    @property
    def pointer(self) -> tuple[int, int] | None:
        """The scene's pixel under the pointer."""
        return (
            self._pixel_at(self._pointer) if self.rect().contains(self._pointer.toPoint()) else None
        )

    def show_status(self, text: str) -> None:
        self._status = text
        self.update()

    def fit(self) -> None:
        self._camera.zoom = None
        self._changed()

    def zoom_to(self, zoom: float, anchor: QPointF | None = None) -> None:
        """Zoom, keeping the point under `anchor` in place."""
        offset = QPointF() if anchor is None else anchor - QRectF(self.rect()).center()
        zoom = min(
            max(zoom, min(self._fitting_zoom(), 1)), max(_LARGEST_ZOOM, self._fitting_zoom())
        )
        ratio = self.devicePixelRatioF()
        self._camera.centre = self._centre() + offset * ratio * (1 / self.zoom - 1 / zoom)
        self._camera.zoom = zoom
        self._changed()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), self.palette().dark())
            if self.scene:
                self._paint_levels(painter, self.scene.levels, QRectF(self.rect()))
            if self.scene and self.scene.original:
                left = QRectF(0, 0, self._divider_x(), self.height())
                self._paint_levels(painter, self.scene.original, left)
                self._paint_divider(painter, self.scene.sides)
            if self.scene:
                self._paint_values(painter, self.scene)
            if self.scene and self.scene.has_blocks and self._block:
                self._paint_block(painter, *self._block)
            if self._sentence:
                flags = Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap
                painter.drawText(self.rect().adjusted(LARGE, 0, -LARGE, 0), flags, self._sentence)
            for outline in self.scene.outlines if self.scene else ():
                self._paint_outline(painter, outline)
            if self._status:
                corner = QPointF(self.width() - MEDIUM, self.height() - 2 * LARGE)
                self._paint_tag(painter, self._status, corner, leftwards=True)
            if self.hasFocus():
                painter.setPen(self.palette().link().color())
                painter.setBrush(Qt.BrushStyle.NoBrush)
                painter.drawRect(self.rect().adjusted(0, 0, -1, -1))

    def event(self, event: QEvent) -> bool:
        if event.type() == QEvent.Type.Resize:
            self.zoom_changed.emit()
        elif isinstance(event, QNativeGestureEvent):
            if event.gestureType() == Qt.NativeGestureType.ZoomNativeGesture:
                self.zoom_to(self.zoom * (1 + event.value()), event.position())
            return True
        return super().event(event)

    def wheelEvent(self, event: QWheelEvent) -> None:
        # Two fingers on a trackpad pan, since pinching zooms. A wheel has no phases.
        if event.phase() != Qt.ScrollPhase.NoScrollPhase and sys.platform == "darwin":
            self._pan(QPointF(event.pixelDelta()))
        else:
            self.zoom_to(self.zoom * 1.25 ** (event.angleDelta().y() / 120), event.position())

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._pointer = self._pressed_at = event.position()
        self._dragging_divider = self._on_divider(event.position())

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        is_click = (event.position() - self._pressed_at).manhattanLength() <= SMALL
        if is_click and (pixel := self._pixel_at(event.position())):
            self.picked.emit(*pixel)

    def leaveEvent(self, event: QEvent) -> None:
        self._pointer = QPointF(-1, -1)
        self.pointed.emit(None)

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        if self._camera.zoom is None:
            self.zoom_to(max(1, 2 * self.zoom) if self.zoom >= 1 else 1, event.position())
        else:
            self.fit()

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        position, shape = event.position(), Qt.CursorShape
        if not event.buttons():
            self.setCursor(shape.SplitHCursor if self._on_divider(position) else shape.ArrowCursor)
        elif self._dragging_divider:
            self._move_divider(position.x() / self.width())
        else:
            self._pan(position - self._pointer)
        self._pointer = position
        self.pointed.emit(self.pointer)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        direction = _PAN_KEYS.get(Qt.Key(event.key()))
        if event.key() == Qt.Key.Key_Space:
            self.picked.emit(*self._centre().toPoint().toTuple())  # type: ignore[misc]
        elif direction is None:
            super().keyPressEvent(event)
        elif event.modifiers() & Qt.KeyboardModifier.ShiftModifier:
            self._move_divider(self.divider - 0.04 * direction.x())
        else:
            self._pan(direction * 48)

    def _changed(self) -> None:
        self.update()
        self.zoom_changed.emit()

    def _fitting_zoom(self) -> float:
        across, down = self.width() / self._size[0], self.height() / self._size[1]
        return min(across, down) * self.devicePixelRatioF()

    def _scale(self) -> float:
        return self.zoom / self.devicePixelRatioF()

    def _centre(self) -> QPointF:
        """The camera's centre, held so that the picture never leaves the view."""

        def held(wanted: float, side: int, view: int) -> float:
            half = min(view / self._scale(), side) / 2
            return min(max(wanted, half), side - half)

        centre, (width, height) = self._camera.centre, self._size
        return QPointF(
            held(centre.x(), width, self.width()), held(centre.y(), height, self.height())
        )

    def _corner(self) -> QPointF:
        """Where the scene's top left corner lies in the widget."""
        return QPointF((QRectF(self.rect()).center() - self._centre() * self._scale()).toPoint())

    def _pixel_at(self, position: QPointF) -> tuple[int, int] | None:
        place = (position - self._corner()) / self._scale()
        x, y = math.floor(place.x()), math.floor(place.y())
        return (x, y) if self.scene and 0 <= x < self._size[0] and 0 <= y < self._size[1] else None

    def _pan(self, by: QPointF) -> None:
        self._camera.centre = self._centre() - by / self._scale()
        self.update()

    def _divider_x(self) -> float:
        return round(self.divider * self.width())

    def _on_divider(self, position: QPointF) -> bool:
        near = abs(position.x() - self._divider_x()) <= _GRIP
        return bool(near and self.scene and self.scene.original)

    def _move_divider(self, share: float) -> None:
        self.divider = min(max(share, 0.01), 0.99)
        self.update()

    def _paint_levels(self, painter: QPainter, levels: tuple[Array, ...], clip: QRectF) -> None:
        shown_width = self._size[0] * self.zoom
        # The smallest level that is still sharp enough, since Qt's own shrinking aliases.
        pixels = next((p for p in reversed(levels) if p.shape[1] >= shown_width), levels[0])
        height, width = pixels.shape[:2]
        image = QImage(pixels.data, width, height, pixels.strides[0], QImage.Format.Format_RGB888)
        assert self.scene is not None
        corner, extent = self._corner(), QPointF(*self.scene.extent or self._size) * self._scale()
        painter.save()
        painter.setClipRect(clip)
        painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform, shown_width < 3 * width)
        painter.drawImage(QRectF(corner, corner + extent), image)
        painter.restore()

    def _paint_values(self, painter: QPainter, scene: Scene) -> None:
        """Once a heat map's cells are large enough, each shows its number."""
        if scene.values is None:
            return
        (rows, columns), (width, height) = scene.values.shape, scene.extent or scene.size
        across, down = self._scale() * width / columns, self._scale() * height / rows
        if across < _NUMBERED_CELL or down < _NUMBERED_CELL / 2:
            return
        corner, font = self._corner(), self.font()
        font.setPixelSize(min(int(across / 3.2), self.fontInfo().pixelSize()))
        painter.save()
        painter.setFont(font)
        left, top = (
            max(int(-at / step), 0) for at, step in ((corner.x(), across), (corner.y(), down))
        )
        for row in range(top, min(top + int(self.height() / down) + 2, rows)):
            for column in range(left, min(left + int(self.width() / across) + 2, columns)):
                cell = QRectF(corner.x() + column * across, corner.y() + row * down, across, down)
                is_light = scene.levels[0][row, column, 1] > _LIGHT_GREEN
                painter.setPen(QColor("black" if is_light else "white"))
                text = scenes.in_a_cell(float(scene.values[row, column]))
                painter.drawText(cell, Qt.AlignmentFlag.AlignCenter, text)
        painter.restore()

    def _paint_block(self, painter: QPainter, across: int, down: int) -> None:
        """A block that would be too small to see gets a larger frame."""
        middle = self._corner() + QPointF(8 * across + 4, 8 * down + 4) * self._scale()
        half = max(4 * self._scale(), SMALL) + 1
        painter.setBrush(Qt.BrushStyle.NoBrush)
        for colour, thickness in (
            (QColor(0, 0, 0, 200), 4),
            (QColor(_OUTLINE_COLOURS["chosen"]), 2),
        ):
            painter.setPen(QPen(colour, thickness))
            painter.drawRect(QRectF(middle.x() - half, middle.y() - half, 2 * half, 2 * half))

    def _paint_outline(self, painter: QPainter, outline: Outline) -> None:
        middle, centre = QRectF(self.rect()).center(), self._centre()
        polygon = QPolygonF(
            [middle + (QPointF(*at) - centre) * self._scale() for at in outline.corners]
        )
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setBrush(Qt.BrushStyle.NoBrush)
        for colour, thickness in (
            (QColor(0, 0, 0, 160), 5),
            (QColor(_OUTLINE_COLOURS[outline.kind]), 2),
        ):
            painter.setPen(QPen(colour, thickness))
            painter.drawPolygon(polygon)
        top_left = min(polygon.toList(), key=lambda point: point.x() + point.y())
        if outline.label:
            self._paint_tag(
                painter, outline.label, top_left + QPointF(MEDIUM, MEDIUM), leftwards=False
            )

    def _paint_divider(self, painter: QPainter, sides: tuple[str, str]) -> None:
        x, middle = self._divider_x(), self.height() / 2
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        for colour, thickness in ((QColor(0, 0, 0, 90), 4), (QColor("white"), 2)):
            painter.setPen(QPen(colour, thickness))
            painter.drawLine(QPointF(x, 0), QPointF(x, self.height()))
        painter.setBrush(self.palette().highlight())
        painter.drawEllipse(QPointF(x, middle), _GRIP, _GRIP)
        for side in (-1, 1):
            tip, base = QPointF(x + 7 * side, middle), x + 3 * side
            painter.drawPolyline([QPointF(base, middle - 4), tip, QPointF(base, middle + 4)])
        self._paint_tag(painter, sides[0], QPointF(x - MEDIUM, MEDIUM), leftwards=True)
        self._paint_tag(painter, sides[1], QPointF(x + MEDIUM, MEDIUM), leftwards=False)

    def _paint_tag(self, painter: QPainter, text: str, at: QPointF, *, leftwards: bool) -> None:
        width = self.fontMetrics().horizontalAdvance(text) + LARGE
        box = QRectF(
            at.x() - width * leftwards, at.y(), width, self.fontMetrics().height() + MEDIUM
        )
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(QColor(0, 0, 0, 160))
        painter.drawRoundedRect(box, SMALL, SMALL)
        painter.setPen(QColor("white"))
        painter.drawText(box, Qt.AlignmentFlag.AlignCenter, text)
