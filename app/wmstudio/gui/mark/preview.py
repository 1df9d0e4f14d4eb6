"""The picture beside its marked copy, their difference, and how alike the two are."""

import operator
from collections.abc import Callable, Iterator
from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from wmcore import marks
from wmcore.analysis.pipeline import inspection
from wmcore.marks import Marked
from wmcore.pictures import shrunk_size
from wmstudio.gui.jobs import Lane
from wmstudio.gui.state.studio import Studio
from wmstudio.gui.theme import LARGE
from wmstudio.gui.widgets.basics import ElidedLabel, button, label, tooltip
from wmstudio.gui.widgets.colour_bar import ColourBar
from wmstudio.gui.widgets.inputs import Choice
from wmstudio.gui.widgets.layouts import column, frame, row
from wmstudio.gui.widgets.picture_view import PictureView
from wmstudio.presenters import scenes, wording

_VIEWS = {
    "compare": ("Original and marked", scenes.compared),
    "difference": ("Amplified difference", scenes.difference),
}
_FIGURES = {
    "PSNR": "Peak signal-to-noise ratio. Above 40 dB, a change is rarely seen.",
    "SSIM": "Structural similarity; 1 means identical.",
    "Watson": "Watson's perceptual distance. Lower is less visible; it grows with size.",
}


class Preview(QWidget):
    # The capacity in bytes, and whether the mark can be read.
    checked = Signal(int, bool)
    failed = Signal(str)
    test_wanted = Signal()

    def __init__(self, studio: Studio) -> None:
        super().__init__()
        self._studio = studio
        self._drawing, self._measuring = Lane(self), Lane(self)
        self.views = Choice("View", {name: title for name, (title, _) in _VIEWS.items()})
        self.views.setMinimumContentsLength(18)
        self.view, self._bar, self._about = PictureView("Preview"), ColourBar(), ElidedLabel("hint")
        self._zoom = label(role="hint")
        self.figures = {name: label("–") for name in _FIGURES}
        fit = button("Fit", self.view.fit, tip="Show the whole picture (Ctrl+0).")
        actual = button("100%", partial(self.view.zoom_to, 1), tip="One pixel for one (Ctrl+9).")
        self.change = label("–", "figure")
        self.change.setMinimumWidth(self.fontMetrics().horizontalAdvance("0" * 21))
        self.more = button("Figures", lambda: None, "quiet", "How alike the two are, in numbers.")
        self.more.setCheckable(True)
        figures = row(spacing=LARGE)
        for name, figure in self.figures.items():
            title = label(name, "hint")
            for each in (title, figure):
                each.setToolTip(tooltip(_FIGURES[name]))
            figure.setMinimumWidth(self.fontMetrics().horizontalAdvance("0" * 7))
            figures.addLayout(row(title, figure))
        numbers = frame(figures)
        self.more.toggled.connect(numbers.setVisible)
        self.more.toggled.connect(partial(studio.preferences.put, "figures"))
        self.more.setChecked(studio.preferences.get("figures", False))
        tip = "See on the Workbench what this mark survives, as it is delivered."
        self.test = button("Test this mark", self.test_wanted.emit, "quiet", tip)
        under = row(self.change, numbers, None, self.test, self.more, spacing=LARGE)
        tools = row(self.views, self._about, self._zoom, fit, actual, grow=self._about)
        self.setLayout(column(tools, self.view, self._bar, under, grow=self.view))
        numbers.setVisible(self.more.isChecked())
        self.views.currentIndexChanged.connect(self._draw)
        self.view.zoom_changed.connect(lambda: self._zoom.setText(f"{self.view.zoom:.0%}"))
        self._drawing.busy_changed.connect(self._show_status)
        studio.picture_changed.connect(self._show_picture)
        studio.request_changed.connect(self._describe)
        studio.mark_changed.connect(self._follow)

    def _show_picture(self) -> None:
        picture = self._studio.picture
        assert picture is not None
        self._describe()
        self.view.show_scene(scenes.original_scene(picture))
        self.view.fit()

    def _describe(self) -> None:
        picture, path = self._studio.picture, self._studio.path
        if picture is None:
            return
        size = shrunk_size(picture.size, self._studio.request.settings.fit)
        copy = "" if size == picture.size else "{} × {}, from ".format(*size)
        self._about.setText(
            f"{path.name if path else 'Pasted picture'} · {copy}{picture.description}"
        )

    def _follow(self) -> None:
        self._measuring.stop()
        self.change.setText("–")
        for name in self.figures:
            self._show_figure(name, "–")
        if marked := self._studio.marked:
            self._measuring.submit(lambda _: self._measure(marked), operator.call, self.failed.emit)
        self._draw()

    def _draw(self) -> None:
        studio, draw = self._studio, _VIEWS[self.views.value][1]
        picture, shown = studio.picture, studio.marked or studio.draft
        if picture is None or (studio.is_marking and not shown):
            # The last scene stays under a tag until there is a newer one.
            self._drawing.stop()
        else:
            original, marked = (shown.original, shown.picture) if shown else (picture, picture)
            is_draft = shown is not None and shown is studio.draft

            def work(_: object) -> scenes.Scene:
                scene = draw(original, marked)
                return scenes.drafted(scene, picture) if is_draft else scene

            self._drawing.submit(work, self._show_scene, self.failed.emit)
        self._show_status()

    def _show_scene(self, scene: scenes.Scene) -> None:
        self.view.show_scene(scene)
        self._bar.show_scale(scene.scale)

    def _show_status(self) -> None:
        studio = self._studio
        if studio.draft and not self._drawing.busy:
            status = "Draft; marking at full size…"
        elif studio.is_marking or self._drawing.busy:
            status = "Updating…"
        elif studio.error:
            status = "Not marked"
        else:
            status = "" if studio.marked else "Not marked: there is no key"
        self.view.show_status(status)

    def _measure(self, marked: Marked) -> Iterator[Callable[[], None]]:
        """Each result as the step that shows it, which the GUI thread takes."""
        yield partial(self.change.setText, wording.change_in_words(marked.psnr))
        yield partial(self._show_figure, "PSNR", wording.decibels(marked.psnr))
        yield partial(self._show_figure, "SSIM", f"{marked.ssim:.4f}")
        capacity = marks.capacity(marked.original, marked.settings)
        yield partial(self.checked.emit, capacity, marked.reads_back(marked.picture))
        distance = inspection.watson_distance(marked.original, marked.picture)
        yield partial(self._show_figure, "Watson", f"{distance:.1f}")

    def _show_figure(self, name: str, text: str) -> None:
        self.figures[name].setText(text)
        self.figures[name].setAccessibleName(f"{name}: {text}")
