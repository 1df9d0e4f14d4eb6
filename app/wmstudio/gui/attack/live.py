"""The attacked picture, the verdict and three plots, all following the chain."""

from collections.abc import Sequence

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QProgressBar, QWidget

from wmcore.analysis.bench import Growth
from wmcore.analysis.plots import Drawing
from wmcore.attacks import Step
from wmcore.marks import Detection
from wmstudio.gui.jobs import Lane
from wmstudio.gui.plotting.chart import Chart
from wmstudio.gui.theme import Theme
from wmstudio.gui.widgets.basics import ElidedLabel, button
from wmstudio.gui.widgets.layouts import column, frame, row, scrolling
from wmstudio.gui.widgets.notice import Notice
from wmstudio.gui.widgets.picture_view import PictureView
from wmstudio.presenters import Contenders, Scene, attacking, growth_drawing, scenes, wording

# The slow plots wait this long after a slider's last move, and leave the cores to the verdict.
_PAUSE_MS = 150


class LiveView(QWidget):
    def __init__(self, theme: Theme) -> None:
        super().__init__()
        self._reading, self._growing, self._trying = Lane(self), Lane(self), Lane(self)
        self._showing = Lane(self)
        self._pause = QTimer(self, singleShot=True, interval=_PAUSE_MS)
        self._pause.timeout.connect(self._start_slow_plots)
        self._case: tuple[Contenders, str, Sequence[Step]] | None = None
        self._selected: int | None = None
        self._growth_of: object = None
        self._growths: dict[str, Growth] = {}
        self.view, self.verdict, self.rival_verdict = (
            PictureView("Attacked picture"),
            Notice(),
            Notice(),
        )
        self.response = Chart("Response among wrong keys", theme)
        self.roc, self.growth = Chart("ROC", theme), Chart("Where the mark breaks", theme)
        left = column(self.view, self.verdict, self.rival_verdict, grow=self.view)
        upper, lower = row(left, self.growth), row(self.response, self.roc)
        self._shares = {"growth": 0.0, "roc": 0.0}
        self.progress, self._state = QProgressBar(textVisible=False), ElidedLabel("hint")
        self.progress.setFixedWidth(160)
        self.stop_button = button("Stop", self._stop_or_go_on, tip="What is plotted stays (Esc).")
        status = row(self._state, self.progress, self.stop_button, grow=self._state)
        whole = column(upper, lower)
        for box in (upper, lower):
            box.setStretch(0, 1)
            box.setStretch(1, 1)
        whole.setStretch(0, 4)
        whole.setStretch(1, 3)
        plots = scrolling(frame(whole))
        self.setLayout(column(plots, status, grow=plots))
        self._stopped: tuple[Contenders, str, Sequence[Step]] | None = None
        for lane in self._lanes:
            lane.busy_changed.connect(self._show_progress)

    @property
    def drawings(self) -> list[Drawing]:
        return [each.drawing for each in (self.growth, self.response, self.roc) if each.drawing]

    @property
    def is_busy(self) -> bool:
        return self._pause.isActive() or any(lane.busy for lane in self._lanes)

    def follow(
        self, contenders: Contenders, rival: str, steps: Sequence[Step], selected: int | None
    ) -> None:
        case, self._selected = (contenders, rival, steps), selected
        if case != self._case:
            self._case, self._stopped, self._shares["roc"] = case, None, 0
            self._trying.stop()
            self.verdict.say("", headline="Reading…", keep_size=True)
            self.rival_verdict.say(f"{rival}: reading…" if rival else "")
            self.response.wait("Among wrong keys…")
            self.roc.wait("ROC…")
            self._reading.submit(
                lambda _: attacking.verdicts(*case), self._show_reading, self._fail
            )
            # In its own lane, the picture need not wait for a search that cannot be cut short.
            self.view.show_status("Updating…")
            self._showing.submit(
                lambda _: scenes.plain(contenders.own.attacked(steps)),
                self._show_scene,
                lambda _: self._show_scene(None),
            )
            self._pause.start()
        self._follow_growth()

    def stop(self) -> None:
        """Keep what is plotted so far."""
        if not self.is_busy:
            return
        is_read, self._stopped = not self._reading.busy, self._case
        self.rest()
        self.view.show_status("")
        if not is_read:
            self.verdict.say("", headline="Stopped", keep_size=True)
            self.rival_verdict.clear()
        for chart in (self.growth, self.response, self.roc):
            if chart.drawing is None:
                chart.wait("Stopped")
        self._show_progress()

    def rest(self) -> None:
        """Drop unfinished work; the next `follow` starts it again."""
        if self.is_busy:
            self._case = self._growth_of = None
        self._pause.stop()
        for lane in self._lanes:
            lane.stop()

    @property
    def _lanes(self) -> tuple[Lane, ...]:
        return self._showing, self._reading, self._growing, self._trying

    def _stop_or_go_on(self) -> None:
        if self.is_busy:
            self.stop()
        elif self._stopped:
            self.follow(*self._stopped, self._selected)

    def _show_progress(self) -> None:
        lanes = {"growth": self._growing.busy, "roc": self._trying.busy or self._pause.isActive()}
        percent = round(50 * sum(self._shares[name] if busy else 1 for name, busy in lanes.items()))
        busy = self.is_busy
        self.progress.setValue(percent)
        self.progress.setAccessibleName(f"Plots: {percent}%")
        self.progress.setVisible(busy)
        self.stop_button.setText("Go on" if self._stopped else "Stop")
        self.stop_button.setEnabled(busy or self._stopped is not None)
        stopped = "Stopped: the plots are not complete." * (self._stopped is not None)
        self._state.setText(
            f"Marking, attacking and reading for the plots: {percent}%" if busy else stopped
        )

    def _show_roc(self, result: tuple[Drawing, float]) -> None:
        drawing, self._shares["roc"] = result
        self.roc.present(drawing)
        self._show_progress()

    def _follow_growth(self) -> None:
        assert self._case is not None
        (contenders, rival, steps), index = self._case, self._selected
        if index is None or steps[index].attack.growth is None:
            self._growing.stop()
            self._growth_of = None
            self.growth.wait("Select an attack with a slider to see where it breaks")
            return
        # The curve runs over the step's first value, so moving that slider only moves its marker.
        _, *others = steps[index].values.items()
        wanted = (contenders, rival, steps[:index], steps[index].name, others, steps[index + 1 :])
        if wanted != self._growth_of:
            self._growth_of, self._growths, self._shares["growth"] = wanted, {}, 0
            self.growth.wait("Where it breaks…")
            self._growing.submit(
                lambda _: attacking.growth(contenders, rival, steps, index),
                self._show_growth,
                self.growth.wait,
            )
        elif self._growths:
            self._show_growth(self._growths)

    def _start_slow_plots(self) -> None:
        if case := self._case:
            self._trying.submit(lambda _: attacking.roc(*case), self._show_roc, self.roc.wait)

    def _show_growth(self, growths: dict[str, Growth]) -> None:
        assert self._case is not None
        assert self._selected is not None
        self._growths = growths
        self._shares["growth"] = sum(each.progress for each in growths.values()) / (
            1 + bool(self._case[1])
        )
        self._show_progress()
        self.growth.present(growth_drawing(self._case[2][self._selected], growths))

    def _show_scene(self, scene: Scene | None) -> None:
        self.view.show_scene(scene)
        self.view.show_status("")

    def _show_reading(self, part: Detection | Drawing | str) -> None:
        assert self._case is not None
        if isinstance(part, Drawing):
            self.response.present(part)
        elif isinstance(part, str):
            self.rival_verdict.fail(part)
        elif part.scheme == self._case[0].own.scheme:
            lost = "The attack has left too little of the mark."
            self.verdict.say(
                wording.explanation(part, lost), wording.tone(part), wording.headline(part)
            )
        else:
            self.rival_verdict.say(f"{part.scheme}: {wording.headline(part)}", wording.tone(part))

    def _fail(self, sentence: str) -> None:
        self.verdict.fail(sentence)
        self.rival_verdict.clear()
