"""The attacked picture, the verdict and three plots, all following the chain."""

from collections.abc import Sequence

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QWidget

from wmcore.analysis.bench import Growth
from wmcore.attacks import Step
from wmcore.marks import Detection
from wmstudio.gui.jobs import Lane
from wmstudio.gui.plotting.chart import Chart
from wmstudio.gui.theme import Theme
from wmstudio.gui.widgets.layouts import column, row
from wmstudio.gui.widgets.notice import Notice
from wmstudio.gui.widgets.picture_view import PictureView
from wmstudio.views import Contenders, Drawing, Scene, attacking, growth_drawing, scenes, wording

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
        whole = column(upper, lower)
        for box in (upper, lower):
            box.setStretch(0, 1)
            box.setStretch(1, 1)
        whole.setStretch(0, 4)
        whole.setStretch(1, 3)
        self.setLayout(whole)

    @property
    def is_busy(self) -> bool:
        return self._pause.isActive() or any(lane.busy for lane in self._lanes)

    def follow(
        self, contenders: Contenders, rival: str, steps: Sequence[Step], selected: int | None
    ) -> None:
        case, self._selected = (contenders, rival, steps), selected
        if case != self._case:
            self._case = case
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
            self._growth_of, self._growths = wanted, {}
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
            self._trying.submit(lambda _: attacking.roc(*case), self.roc.present, self.roc.wait)

    def _show_growth(self, growths: dict[str, Growth]) -> None:
        assert self._case is not None
        assert self._selected is not None
        self._growths = growths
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
