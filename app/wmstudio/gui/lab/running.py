"""The Lab's work in the background, and its results so far."""

import threading
from collections.abc import Iterator, Sequence
from functools import partial

from PySide6.QtCore import QObject, QTimer, Signal
from PySide6.QtGui import QGuiApplication

from wmcore.analysis import Panel, Snapshot
from wmcore.analysis.experiments import Readout, sketch, watch
from wmcore.pictures import Picture
from wmstudio.gui.jobs import Lane

# The simulation waits this long after a slider's last move, and leaves the cores to the sketches.
_PAUSE_MS = 250


class Runner(QObject):
    """Sketches follow a slider, and the whole run starts once it rests.

    `shown` is the latest of either. `before` is what was shown when the slider began to move.
    """

    changed = Signal()
    busy_changed = Signal()
    refused = Signal(str)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.shown: Readout | None = None
        self.before: Snapshot | None = None
        self.is_sketch = self.is_sliding = False
        self._panel = Panel()
        self._pictures: Sequence[Picture] = ()
        self._has_started = False
        self._sketching, self._running = Lane(self), Lane(self)
        self._pause = QTimer(self, singleShot=True, interval=_PAUSE_MS)
        self._pause.timeout.connect(self._rest)
        for lane in (self._sketching, self._running):
            lane.busy_changed.connect(self.busy_changed)

    @property
    def is_busy(self) -> bool:
        return self._pause.isActive() or self._sketching.busy or self._running.busy

    def start(self, panel: Panel, pictures: Sequence[Picture]) -> None:
        self.clear()
        self._panel, self._pictures = panel, pictures
        self._run()

    def slide(self, panel: Panel) -> None:
        """The panel differs from the last by one slider's move."""
        if not self.is_sliding:
            self.before = self.shown and self.shown.snapshot
        self._panel, self._has_started = panel, False
        self.is_sliding = self.is_sketch = True
        self._pause.start()
        self._running.stop()
        work = partial(sketch, panel, self._pictures)
        self._sketching.follow(lambda _: work(), self._show, self._refuse)

    def stop(self) -> None:
        """What is shown stays. A sketch still arrives, or an older one would pass for it."""
        self._pause.stop()
        self.is_sliding = False
        self._running.stop()
        self.busy_changed.emit()

    def clear(self) -> None:
        self._sketching.stop()
        self.stop()
        self.shown, self.before, self.is_sketch = None, None, False
        self.changed.emit()

    def _rest(self) -> None:
        # A slider that is held still is yet in the middle of one change.
        self.is_sliding = bool(QGuiApplication.mouseButtons())
        if self.is_sliding or self._sketching.busy:
            self._pause.start()
        if not (self._has_started or self._sketching.busy):
            self._run()
        self.busy_changed.emit()

    def _run(self) -> None:
        panel, pictures, self._has_started = self._panel, self._pictures, True

        def work(cancel: threading.Event) -> Iterator[Readout]:
            yield from watch(panel, pictures, cancel.is_set)

        self._running.submit(work, self._improve, self._refuse)

    def _improve(self, readout: Readout) -> None:
        """A sketch stays until the run has as much to show, so that no curve blinks."""
        is_behind = self.is_sketch and self.shown and _lacks(readout.snapshot, self.shown.snapshot)
        if readout.snapshot.done or not is_behind:
            self.is_sketch = False
            self._show(readout)

    def _show(self, readout: Readout) -> None:
        self.shown = readout
        self.changed.emit()

    def _refuse(self, sentence: str) -> None:
        self.shown = None
        self.refused.emit(sentence)


def _lacks(snapshot: Snapshot, sketched: Snapshot) -> bool:
    return bool({each.curve for each in sketched.series} - {each.curve for each in snapshot.series})
