"""The strip of stages, and the chosen one, large."""

from collections.abc import Iterator
from functools import partial

from PySide6.QtCore import QRect, QSize, Qt, QTimer, Signal
from PySide6.QtGui import QImage, QPainter, QPaintEvent
from PySide6.QtWidgets import QPushButton, QSizePolicy, QWidget

from wmcore.base import Array, WatermarkError
from wmstudio.gui.jobs import Lane
from wmstudio.gui.theme import MEDIUM, SMALL
from wmstudio.gui.widgets.basics import ElidedLabel, tooltip
from wmstudio.gui.widgets.colour_bar import ColourBar
from wmstudio.gui.widgets.inputs import Choice
from wmstudio.gui.widgets.layouts import column, row
from wmstudio.gui.widgets.picture_view import PictureView
from wmstudio.gui.workbench.engine import PAUSE_MS
from wmstudio.presenters import Scene, layers

_TIPS = {
    "Picture": "The original.",
    "Transform": "Its coefficients, of which N carry the mark.",
    "Mask": "Watson's model of how far each coefficient may move unseen.",
    "Mark": "What your key adds, and the PSNR.",
    "Attacked": "What the detector receives, and its PSNR against the original.",
    "Evidence": "Where the mark still adds to the detector's score.",
}
_FIRST_STAGE = "Attacked"
# A picture that takes longer than this gets a tag that says it is out of date.
_PATIENCE_MS = 200


class StageButton(QPushButton):
    """A thumbnail beside the stage's name and its one figure."""

    def __init__(self, stage: str) -> None:
        super().__init__()
        self.setCheckable(True)
        self.stage, self.figure = stage, ""
        self.thumbnail: QImage | None = None
        self.setToolTip(tooltip(_TIPS[stage]))
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.present(None, "")

    def sizeHint(self) -> QSize:
        return QSize(100, 2 * self.fontMetrics().height() + 2 * MEDIUM)

    def present(self, pixels: Array | None, figure: str) -> None:
        self.figure, self.thumbnail = figure, None
        if pixels is not None:
            height, width = pixels.shape[:2]
            image = QImage(
                pixels.data, width, height, pixels.strides[0], QImage.Format.Format_RGB888
            )
            side = round(2 * self.sizeHint().height() * self.devicePixelRatioF())
            self.thumbnail = image.scaledToHeight(
                side, Qt.TransformationMode.SmoothTransformation
            ).copy()
        self.setAccessibleName(f"{self.stage}: {figure}")
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        inner, metrics = self.rect().adjusted(SMALL, SMALL, -SMALL, -SMALL), self.fontMetrics()
        room = inner.width() - metrics.horizontalAdvance("N 000,0000") - MEDIUM
        box = QRect(
            inner.topLeft(), QSize(max(min(room, 3 * inner.height() // 2), 0), inner.height())
        )
        palette, text = self.palette(), inner.adjusted(box.width() + MEDIUM, SMALL, 0, -SMALL)
        with QPainter(self) as painter:
            painter.fillRect(box, palette.dark())
            if self.thumbnail and box.width():
                whole = self.thumbnail.rect()
                part = QRect(
                    whole.topLeft(),
                    box.size().scaled(whole.size(), Qt.AspectRatioMode.KeepAspectRatio),
                )
                part.moveCenter(whole.center())
                painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
                painter.drawImage(box, self.thumbnail, part)
            painter.setPen(palette.placeholderText().color())
            figure = metrics.elidedText(self.figure, Qt.TextElideMode.ElideRight, text.width())
            painter.drawText(text, Qt.AlignmentFlag.AlignBottom, figure)
            font = painter.font()
            font.setBold(True)
            painter.setFont(font)
            painter.setPen(palette.link().color() if self.isChecked() else palette.text().color())
            painter.drawText(text, Qt.AlignmentFlag.AlignTop, self.stage)


class StageView(QWidget):
    """The page places the `strip` of buttons by itself."""

    block_picked = Signal(int, int)

    def __init__(self) -> None:
        super().__init__()
        self.stage = _FIRST_STAGE
        # What is wanted, and what the large view shows.
        self._look: layers.Look | None = None
        self.shown: layers.Look | None = None
        self._sketched: layers.Look | None = None
        # The view of each stage that the user chose, and the usual one at that time.
        self._chosen_views: dict[str, tuple[str, str]] = {}
        self._drawing, self._sketching = Lane(self), Lane(self)
        self._pause = QTimer(self, singleShot=True, interval=PAUSE_MS)
        self._patience = QTimer(self, singleShot=True, interval=_PATIENCE_MS)
        self.buttons = {stage: StageButton(stage) for stage in layers.STAGES}
        self.strip = row(*self.buttons.values(), spacing=SMALL)
        self.views, self.reading = Choice("View", {}), ElidedLabel("hint")
        self.views.setMinimumContentsLength(17)
        self.view, self.bar = PictureView("The chosen stage"), ColourBar()
        self.reading.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        tools = row(self.views, self.reading, grow=self.reading)
        self.setLayout(column(tools, self.view, self.bar, spacing=SMALL, grow=self.view))
        for stage, each in self.buttons.items():
            each.clicked.connect(partial(self.show_stage, stage))
        self.views.currentIndexChanged.connect(self._choose_view)
        self.view.pointed.connect(self._read)
        self.view.picked.connect(self._pick)
        self._pause.timeout.connect(self._sketch)
        self._patience.timeout.connect(lambda: self.view.show_status("Updating…"))
        self.show_stage(self.stage)
        self._read(None)

    @property
    def is_busy(self) -> bool:
        return self._pause.isActive() or self._drawing.busy or self._sketching.busy

    def show_stage(self, stage: str, *_: object) -> None:
        self.stage = stage
        for each in self.buttons.values():
            each.setChecked(each.stage == stage)
        self.views.offer({name: view.title for name, view in layers.STAGES[stage].items()})
        self._draw()

    def follow(self, look: layers.Look) -> None:
        if look != self._look:
            self._look = look
            self._sketched = None
            self._sketching.stop()
            self._pause.stop()
            self._draw()

    def sketch_soon(self) -> None:
        """Bring the other stages' thumbnails up to date, after a pause."""
        if self._sketched != self._look:
            self._sketched = self._look
            self._pause.start()

    def rest(self) -> None:
        """Drop unfinished work; the next `follow` starts it again."""
        if self.is_busy:
            self._look = self._sketched = None
        for each in (self._pause, self._patience, self._drawing, self._sketching):
            each.stop()
        self.view.show_status("")

    def _view_of(self, stage: str) -> str:
        """A new domain or mask brings its own view back."""
        assert self._look is not None
        usual = layers.usual_view(stage, self._look.situation.comparison, self._look.index)
        chosen, usual_then = self._chosen_views.get(stage, (usual, usual))
        return chosen if usual == usual_then else usual

    def _choose_view(self) -> None:
        if look := self._look:
            usual = layers.usual_view(self.stage, look.situation.comparison, look.index)
            self._chosen_views[self.stage] = (self.views.value, usual)
            self._draw()

    def _draw(self) -> None:
        if (look := self._look) is None:
            return
        stage, name = self.stage, self._view_of(self.stage)
        self.views.show_value(name)
        if not self._patience.isActive():
            self._patience.start()
        self._drawing.follow(
            lambda _: _sketch_of(look, stage, name), partial(self._show, look), self.view.explain
        )

    def _sketch(self) -> None:
        if (look := self._look) is None:
            return
        views = {stage: self._view_of(stage) for stage in layers.STAGES}

        def work(_: object) -> Iterator[tuple[str, Scene | str, str]]:
            for stage, name in views.items():
                yield _sketch_of(look, stage, name)

        self._sketching.submit(work, self._show_thumbnail, lambda _: None)

    def _show(self, look: layers.Look, sketch: tuple[str, Scene | str, str]) -> None:
        stage, scene, _ = sketch
        self._show_thumbnail(sketch)
        if stage != self.stage:
            return
        self.shown = look
        if look == self._look:
            self._patience.stop()
            self.view.show_status("")
        if isinstance(scene, str):
            self.view.explain(scene)
        else:
            self.view.show_scene(scene)
        self.bar.show_scale(None if isinstance(scene, str) else scene.scale)
        self._read(self.view.pointer)

    def _show_thumbnail(self, sketch: tuple[str, Scene | str, str]) -> None:
        stage, scene, figure = sketch
        self.buttons[stage].present(None if isinstance(scene, str) else scene.levels[-1], figure)

    def _read(self, pixel: tuple[int, int] | None) -> None:
        scene = self.view.scene
        if scene and pixel:
            self.reading.setText(layers.reading_at(scene, *pixel))
        else:
            clicks = scene is not None and scene.has_blocks
            self.reading.setText("Click a block; the wheel zooms" if clicks else "The wheel zooms")

    def _pick(self, x: int, y: int) -> None:
        if self.view.scene and self.view.scene.has_blocks:
            self.block_picked.emit(x // 8, y // 8)


def _sketch_of(look: layers.Look, stage: str, name: str) -> tuple[str, Scene | str, str]:
    """A stage with its scene and its figure, or with the reason that it has none."""
    try:
        return stage, layers.scene_of(look, stage, name), layers.figure_of(look, stage)
    except WatermarkError as error:
        return stage, str(error), "–"
