"""The Workbench's work in the background, and its results so far."""

from collections.abc import Iterator
from functools import partial

from PySide6.QtCore import QObject, QTimer, Signal
from PySide6.QtGui import QGuiApplication

from wmcore.analysis.pipeline import Breaking, Roc
from wmstudio.gui.jobs import Lane
from wmstudio.presenters import comparing, live

# The slow work waits this long after the last change, and leaves the cores to the quick results.
PAUSE_MS = 250


class Engine(QObject):
    """Quick results follow every change. Better ones, the edge and the breaks follow a pause.

    `ghosts` are the ROCs from before the last change. `edge` is that of the chosen scheme, if its
    mark is off the plot. With `is_seeking` set, the edge is found before the other slow work.
    """

    results_changed = Signal()
    breakings_changed = Signal()
    edge_changed = Signal()
    state_changed = Signal()
    # The edge that was sought.
    edge_found = Signal(object)
    failed = Signal(str)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.situation: live.Situation | None = None
        self.results: list[live.Result] = []
        self.ghosts: dict[str, Roc] = {}
        self.breakings: dict[int, Breaking] = {}
        self.edge: live.Edge | None = None
        self.is_stopped = self.is_seeking = False
        # What `results` were computed from.
        self.shown: live.Situation | None = None
        # What the two slower jobs were started for.
        self._breakings_of: object = None
        self._edge_of: object = None
        self._is_improved = self.has_rested = False
        self.chosen, self._rate = 0, 0.0
        self.slider: live.Slider | None = None
        self._quick, self._better, self._edging, self._breaking = (Lane(self) for _ in range(4))
        self._pause = QTimer(self, singleShot=True, interval=PAUSE_MS)
        self._pause.timeout.connect(self._rest)
        for lane in self._lanes:
            lane.busy_changed.connect(self.state_changed)

    @property
    def is_current(self) -> bool:
        """Whether the results are those of the present situation."""
        return self.shown is not None and self.shown == self.situation

    @property
    def is_busy(self) -> bool:
        return self._pause.isActive() or any(lane.busy for lane in self._lanes)

    def follow(
        self, situation: live.Situation, chosen: int, rate: float, slider: live.Slider
    ) -> None:
        """All that no longer fits is dropped before any signal is sent."""
        before, self.situation = self.situation, situation
        self.chosen, self._rate, self.slider, self.is_stopped = chosen, rate, slider, False
        outdated = []
        if situation != before:
            self._leave(before)
            outdated.append(self._better)
        if self._edge_of not in (None, self._edge_wanted()):
            self._edge_of = self.edge = None
            outdated.append(self._edging)
        # An unfinished sweep would take a core from the slider.
        is_in_the_way = situation != before and self._breaking.busy
        if is_in_the_way or self._breakings_of != self._breakings_wanted():
            self._breakings_of, self.breakings = None, {}
            outdated.append(self._breaking)
        for lane in outdated:
            lane.stop()
        if not self.is_current and (situation != before or not self._quick.busy):
            work = partial(live.quick_results, situation)
            self._quick.follow(lambda _: work(), partial(self._show, situation), self.failed.emit)
        self._pause.start()
        self.state_changed.emit()

    def stop(self) -> None:
        """Keep what is known so far. The next `follow` starts the rest anew.

        The quick results still arrive, or older ones would pass for them.
        """
        self.is_stopped = self.is_stopped or self.is_busy
        self._pause.stop()
        self._is_improved = self._is_improved and not self._better.busy
        if self._edging.busy:
            self._edge_of = None
        if self._breaking.busy:
            self._breakings_of = None
        for lane in (self._better, self._edging, self._breaking):
            lane.stop()
        self.results_changed.emit()

    @property
    def _lanes(self) -> tuple[Lane, ...]:
        return self._quick, self._better, self._edging, self._breaking

    def _leave(self, before: live.Situation | None) -> None:
        assert self.situation is not None
        if before is None or before.subject is not self.situation.subject:
            self.ghosts, self.results, self.shown = {}, [], None
        elif self.has_rested:
            self.ghosts = {each.name: each.roc for each in self.results if each.roc}
        self._is_improved = self.has_rested = False

    def _show(self, situation: live.Situation, results: list[live.Result]) -> None:
        """While a slider is dragged, results for a value just passed are better than none."""
        now = self.situation
        assert now is not None
        if (
            situation.subject is now.subject
            and situation.comparison.schemes == now.comparison.schemes
        ):
            self.shown, self.results = situation, results
            self.results_changed.emit()

    def _rest(self) -> None:
        if self._quick.busy:
            self._pause.start()
            return
        situation, chosen, rate, slider = self.situation, self.chosen, self._rate, self.slider
        if situation is None or slider is None or not self.is_current:
            self.state_changed.emit()
            return
        if self._edge_of is None and not self.results[chosen].error:
            self._edge_of, work = self._edge_wanted(), partial(_edge, situation, chosen, rate)
            seeks = self.is_seeking
            self._edging.submit(lambda _: work(seeks), self._show_edge, self._lose_edge)
            if seeks:
                return
        self.is_seeking = False
        # A slider that is held still is yet in the middle of one change.
        self.has_rested = not QGuiApplication.mouseButtons()
        if not self.has_rested:
            self._pause.start()
        results = self.results
        if not self._is_improved:
            self._is_improved, show = True, partial(self._show, situation)
            self._better.submit(
                lambda _: live.better_results(situation, results), show, self.failed.emit
            )
        if self._breakings_of is None:
            self._breakings_of = self._breakings_wanted()
            self._breaking.submit(
                lambda _: live.breakings(situation, slider, results, rate),
                self._show_breakings,
                self.failed.emit,
            )
        self.state_changed.emit()

    def _edge_wanted(self) -> object:
        return self.situation, self.chosen, self._rate

    def _breakings_wanted(self) -> object:
        """The curves run along the slider, so moving that slider only moves their marker."""
        assert self.situation is not None
        assert self.slider is not None
        situation, rate, slider = self.situation, self._rate, self.slider
        others = comparing.without_value(slider, situation.comparison)
        return situation.subject, situation.key_text, others, slider, rate

    def _show_edge(self, edge: live.Edge) -> None:
        if self.is_seeking:
            self.is_seeking = False
            self._edge_of = None
            self._pause.start()
            self.edge_found.emit(edge)
        else:
            self.edge = edge
            self.edge_changed.emit()

    def _lose_edge(self, _: str) -> None:
        """The scheme's row says why it cannot mark."""
        self.is_seeking = False
        self._pause.start()

    def _show_breakings(self, curves: dict[int, Breaking]) -> None:
        self.breakings = curves
        self.breakings_changed.emit()


def _edge(situation: live.Situation, chosen: int, rate: float, always: bool) -> Iterator[live.Edge]:
    if always or live.is_off_the_plot(situation, chosen, rate):
        yield live.edge_of(situation, chosen, rate)
