"""Choosing the coefficients that carry the mark: on the 8×8 grid, or as a DFT ring."""

from collections.abc import Sequence

from PySide6.QtCore import QLineF, QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QKeyEvent, QMouseEvent, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QWidget

from wmcore.hosts import ZIGZAG
from wmstudio.gui.widgets.basics import label
from wmstudio.gui.widgets.layouts import column, row

_TITLES = {"positions": "Coefficients of each block", "ring": "Ring, in cycles a pixel"}
_CELL = 28
_SIDE = 8 * _CELL
_POSITION_AT = {int(cell): position for position, cell in enumerate(ZIGZAG)}
_CELL_STEPS = {Qt.Key.Key_Left: -1, Qt.Key.Key_Right: 1, Qt.Key.Key_Up: -8, Qt.Key.Key_Down: 8}
_RING_STEPS = {
    Qt.Key.Key_Left: (0, -0.01),
    Qt.Key.Key_Right: (0, 0.01),
    Qt.Key.Key_Down: (1, -0.01),
    Qt.Key.Key_Up: (1, 0.01),
}


class _Picker(QWidget):
    changed = Signal()

    def __init__(self, name: str, tip: str) -> None:
        super().__init__()
        self.setAccessibleName(name)
        self.setToolTip(f"<qt>{tip}</qt>")
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setFixedSize(_SIDE, _SIDE)


class ZigzagGrid(_Picker):
    def __init__(self) -> None:
        super().__init__(
            "DCT coefficients",
            "Click or drag to choose coefficients, numbered in zigzag order; 0 is DC. "
            "With the keyboard: arrows and Space.",
        )
        self.positions: tuple[int, ...] = ()
        self._cursor = 0
        self._adding = True

    def show_positions(self, positions: Sequence[int]) -> None:
        self.positions = tuple(positions)
        self.update()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._point_at(event.position())
        self._toggle()

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        self._point_at(event.position())
        self._apply()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Space:
            self._toggle()
        elif step := _CELL_STEPS.get(Qt.Key(event.key())):
            self._cursor = (self._cursor + step) % 64
            self.update()
        else:
            super().keyPressEvent(event)

    def paintEvent(self, event: QPaintEvent) -> None:
        palette = self.palette()
        with QPainter(self) as painter:
            for cell, position in _POSITION_AT.items():
                box = QRectF(cell % 8 * _CELL + 1, cell // 8 * _CELL + 1, _CELL - 2, _CELL - 2)
                chosen = position in self.positions
                painter.fillRect(box, palette.highlight() if chosen else palette.alternateBase())
                ink = palette.highlightedText() if chosen else palette.placeholderText()
                painter.setPen(ink.color())
                painter.drawText(box, Qt.AlignmentFlag.AlignCenter, str(position))
                if cell == self._cursor and self.hasFocus():
                    painter.setPen(QPen(palette.text(), 2))
                    painter.drawRect(box)

    def _point_at(self, point: QPointF) -> None:
        across, down = (min(max(int(value // _CELL), 0), 7) for value in (point.x(), point.y()))
        self._cursor = 8 * down + across

    def _toggle(self) -> None:
        self._adding = _POSITION_AT[self._cursor] not in self.positions
        self._apply()

    def _apply(self) -> None:
        before, cell = set(self.positions), {_POSITION_AT[self._cursor]}
        after = before | cell if self._adding else before - cell
        if after and after != before:
            self.show_positions(sorted(after))
            self.changed.emit()


class RingPicker(_Picker):
    def __init__(self) -> None:
        super().__init__(
            "DFT ring",
            "Drag the ring's inner or outer edge; radii are in cycles a pixel. "
            "With the keyboard: Left and Right for the inner edge, Down and Up for the outer.",
        )
        self.ring = (0.0, 0.5)
        self._edge = 0

    def show_ring(self, ring: tuple[float, float]) -> None:
        self.ring = ring
        self.update()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._edge = int(self._radius_at(event.position()) > sum(self.ring) / 2)
        self.mouseMoveEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        self._move(self._edge, self._radius_at(event.position()))

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if move := _RING_STEPS.get(Qt.Key(event.key())):
            edge, step = move
            self._move(edge, self.ring[edge] + step)
        else:
            super().keyPressEvent(event)

    def paintEvent(self, event: QPaintEvent) -> None:
        palette, box = self.palette(), QRectF(self.rect())
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.fillRect(box, palette.alternateBase())
            inner, outer = (radius * _SIDE for radius in self.ring)
            painter.setPen(QPen(palette.highlight(), outer - inner))
            painter.drawEllipse(box.center(), (inner + outer) / 2, (inner + outer) / 2)
            painter.setPen(palette.placeholderText().color())
            painter.drawLine(QLineF(0, _SIDE / 2, _SIDE, _SIDE / 2))
            painter.drawLine(QLineF(_SIDE / 2, 0, _SIDE / 2, _SIDE))
            painter.setPen(palette.text().color())
            painter.setBrush(palette.base())
            for radius in (inner, outer):
                painter.drawEllipse(box.center() + QPointF(radius, 0), 5, 5)
            painter.setBrush(Qt.BrushStyle.NoBrush)
            painter.drawText(box.adjusted(4, 2, 0, 0), "{:.2f}–{:.2f}".format(*self.ring))
            if self.hasFocus():
                painter.drawRect(box)

    def _radius_at(self, point: QPointF) -> float:
        return QLineF(QRectF(self.rect()).center(), point).length() / _SIDE

    def _move(self, edge: int, radius: float) -> None:
        inner, outer = self.ring
        if edge == 0:
            inner = round(min(max(radius, 0.01), outer - 0.01), 2)
        else:
            outer = round(min(max(radius, inner + 0.01), 0.5), 2)
        if (inner, outer) != self.ring:
            self.show_ring((inner, outer))
            self.changed.emit()


class CoefficientPicker(QWidget):
    """The grid or the ring, as the domain needs. `changed` carries the setting and its value."""

    changed = Signal(str, object)

    def __init__(self) -> None:
        super().__init__()
        self.grid, self.ring, self._title = ZigzagGrid(), RingPicker(), label(role="hint")
        self.setLayout(column(self._title, row(None, self.grid, self.ring, None)))
        self.grid.changed.connect(lambda: self.changed.emit("positions", self.grid.positions))
        self.ring.changed.connect(lambda: self.changed.emit("ring", self.ring.ring))

    def present(self, setting: str, positions: Sequence[int], ring: tuple[float, float]) -> None:
        self.grid.show_positions(positions)
        self.ring.show_ring(ring)
        self.grid.setVisible(setting == "positions")
        self.ring.setVisible(setting == "ring")
        self._title.setText(_TITLES.get(setting, ""))
        self.setVisible(setting in _TITLES)
