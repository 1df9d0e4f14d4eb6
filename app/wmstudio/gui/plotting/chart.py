"""A drawing on the screen, with a crosshair that reads its values."""

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QEvent, QObject, QPointF, Qt, Signal
from PySide6.QtGui import QKeyEvent, QMouseEvent
from PySide6.QtWidgets import (
    QFrame,
    QGraphicsScene,
    QGraphicsView,
    QLayout,
    QSizePolicy,
)

from wmcore.analysis.plots import Drawing, Line, Style, ends, placed, shapes, value_at
from wmstudio.gui.plotting.legend import Legend
from wmstudio.gui.plotting.marks import Marks
from wmstudio.gui.plotting.pens import pen_of
from wmstudio.gui.plotting.scales import Scale
from wmstudio.gui.theme import MEDIUM, SMALL, Colours, Theme
from wmstudio.gui.widgets.basics import ElidedLabel, fit_to_font, label, tooltip
from wmstudio.gui.widgets.layouts import column

_SNAP_PIXELS, _AXIS_ROOM = 24, 56
_GRID_OPACITY = 36
_KEY_STEPS = {Qt.Key.Key_Left: -1, Qt.Key.Key_Right: 1}
_NOWHERE = QPointF(-1, -1)


class Chart(QFrame):
    # The value along the horizontal axis where it is pressed or dragged, and an arrow key's step.
    pressed = Signal(float)
    nudged = Signal(int)

    def __init__(self, name: str, theme: Theme, *, handled: str = "") -> None:
        super().__init__()
        self.setObjectName("card")
        self.setAccessibleName(name)
        self.drawing: Drawing | None = None
        self._theme = theme
        self.title, self.legend = ElidedLabel("heading"), Legend()
        self._scales = {side: Scale(side) for side in ("bottom", "left")}
        self.view = pg.ViewBox(enableMenu=False)
        self.plot = _canvas(self.view, self._scales)
        self.view.setMouseEnabled(False, False)
        self.view.disableAutoRange()
        self._marks = Marks()
        self.view.addItem(self._marks, ignoreBounds=True)
        self._hairs = [pg.InfiniteLine(angle=angle) for angle in (90, 0)]
        for hair in self._hairs:
            self.view.addItem(hair, ignoreBounds=True)
            hair.hide()
        self.plot.scene().sigMouseMoved.connect(self.read_at)
        self._caption, self._pointer = "", _NOWHERE
        parts = (self.title, self.plot, self.legend)
        self.setLayout(column(*parts, spacing=SMALL, margin=MEDIUM, grow=self.plot))
        self.sentence = label(role="plot-note", wrap=True)
        self.sentence.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.sentence.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
        self.plot.setLayout(over := column(None, self.sentence, None))
        over.setContentsMargins(_AXIS_ROOM + MEDIUM, 0, 4 * MEDIUM, _AXIS_ROOM - MEDIUM)
        over.setSizeConstraint(QLayout.SizeConstraint.SetNoConstraint)
        self.plot.viewport().installEventFilter(self)
        self.handle(handled)
        theme.changed.connect(self._recolour)
        fit_to_font(self, self._fit)
        self._recolour()
        self.wait(name)

    @property
    def colours(self) -> Colours:
        return self._theme.colours

    def handle(self, effect: str) -> None:
        """Take presses and arrow keys, and say what they do. Without an `effect`, take none."""
        self.setToolTip(effect and tooltip(f"{effect} The Left and Right keys do so too."))
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus if effect else Qt.FocusPolicy.NoFocus)
        shape = Qt.CursorShape.SplitHCursor if effect else Qt.CursorShape.ArrowCursor
        self.plot.viewport().setCursor(shape)

    def _recolour(self) -> None:
        colours = self.colours
        self.plot.setBackground(colours.panel)
        for scale in self._scales.values():
            scale.setPen(colours.muted, width=colours.weight)
            scale.setTickPen(colours.muted)
            scale.setTextPen(colours.text)
        for hair in self._hairs:
            hair.setPen(pen_of(Style("muted", "dotted"), colours, 1))
        if self.drawing:
            self.present(self.drawing, self.sentence.text())

    def present(self, drawing: Drawing, sentence: str = "") -> None:
        """The `sentence` stands in the plot, and says why there is little to see."""
        self._explain(sentence)
        self.drawing = drawing
        self._frame(drawing)
        self._marks.present(shapes(drawing), self.colours, self.view.viewRect())
        self.legend.present(drawing.legend, self.colours)
        self._entitle(drawing.title)

    def wait(self, caption: str, sentence: str = "") -> None:
        """Take the data away, because it is out of date; the axes stay, so that nothing jumps."""
        self._explain(sentence)
        self.drawing = None
        self._marks.present((), self.colours, self.view.viewRect())
        self._entitle(caption)
        self.legend.present((), self.colours)

    def read_at(self, point: QPointF) -> None:
        """Show the nearest value to a point of the scene, or else the point's own."""
        drawing, self._pointer = self.drawing, point
        inside = drawing is not None and self.view.sceneBoundingRect().contains(point)
        for hair in self._hairs:
            hair.setVisible(inside)
        if not inside or drawing is None:
            self.title.setText(self._caption)
            return
        at = self.view.mapSceneToView(point)
        x, y, name, nearest = at.x(), at.y(), "", float(_SNAP_PIXELS)
        across, down = self.view.viewPixelSize()
        for line in drawing.marks:
            if isinstance(line, Line) and line.name and len(line.x):
                xs, ys = placed(line.x, drawing.x), placed(line.y, drawing.y)
                away = np.nan_to_num(
                    np.hypot((xs - at.x()) / across, (ys - at.y()) / down), nan=np.inf
                )
                if away[index := int(away.argmin())] < nearest:
                    x, y, name, nearest = xs[index], ys[index], f"{line.name}: ", away[index]
        for hair, place in zip(self._hairs, (x, y), strict=True):
            hair.setPos(place)
        self.title.setText(f"{name}x {value_at(x, drawing.x):.3g}, y {value_at(y, drawing.y):.3g}")

    def leaveEvent(self, event: QEvent) -> None:
        self.read_at(_NOWHERE)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        is_held = isinstance(event, QMouseEvent) and event.buttons() & Qt.MouseButton.LeftButton
        if is_held and self.toolTip() and self.drawing and isinstance(event, QMouseEvent):
            place = self.view.mapSceneToView(self.plot.mapToScene(event.position().toPoint())).x()
            self.pressed.emit(
                value_at(float(np.clip(place, *ends(self.drawing.x))), self.drawing.x)
            )
        return False

    def keyPressEvent(self, event: QKeyEvent) -> None:
        step = _KEY_STEPS.get(Qt.Key(event.key()))
        if step and self.toolTip():
            self.nudged.emit(step)
        else:
            super().keyPressEvent(event)

    def _explain(self, sentence: str) -> None:
        self.sentence.setText(sentence)
        self.sentence.setVisible(bool(sentence))

    def _entitle(self, caption: str) -> None:
        self._caption = caption
        entries = [text for text, _ in self.legend.entries] if self.drawing else []
        self.setAccessibleName("; ".join(filter(None, [caption, *entries, self.sentence.text()])))
        self.read_at(self._pointer)

    def _frame(self, drawing: Drawing) -> None:
        axes = (drawing.x, drawing.y)
        if axes == tuple(scale.axis for scale in self._scales.values()):
            return
        for scale, axis in zip(self._scales.values(), axes, strict=True):
            scale.show_axis(axis)
        self._make_room()
        self.view.setRange(xRange=ends(drawing.x), yRange=ends(drawing.y), padding=0)

    def _fit(self) -> None:
        for scale in self._scales.values():
            scale.set_font(self.font())
        self._make_room()

    def _make_room(self) -> None:
        """An axis's title is centred on it, and would be cut off if it were the longer."""
        labels = (scale.axis.label for scale in self._scales.values())
        across, down = map(self.fontMetrics().horizontalAdvance, labels)
        self.plot.setMinimumSize(max(across + _AXIS_ROOM + 4 * MEDIUM, 120), down + _AXIS_ROOM)


def _canvas(view: pg.ViewBox, scales: dict[str, Scale]) -> pg.GraphicsLayoutWidget:
    """A view between two axes. A PlotWidget would also build menus, and take far longer."""
    canvas = pg.GraphicsLayoutWidget()
    canvas.setFocusPolicy(Qt.FocusPolicy.NoFocus)
    canvas.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
    canvas.setMinimumSize(120, 90)
    canvas.setAntialiasing(True)
    # Qt's index is unsafe for items whose bounds change with the view, as these do.
    canvas.scene().setItemIndexMethod(QGraphicsScene.ItemIndexMethod.NoIndex)
    canvas.setViewportUpdateMode(QGraphicsView.ViewportUpdateMode.FullViewportUpdate)
    canvas.setCacheMode(QGraphicsView.CacheModeFlag.CacheNone)
    canvas.ci.setContentsMargins(SMALL, MEDIUM, 3 * MEDIUM, SMALL)
    canvas.ci.setSpacing(0)
    canvas.addItem(view, 0, 1)
    for scale, place in ((scales["left"], (0, 0)), (scales["bottom"], (1, 1))):
        canvas.addItem(scale, *place)
        scale.linkToView(view)
        scale.setGrid(_GRID_OPACITY)
        scale.setZValue(-1000)
    return canvas
