"""Starting the application."""

import gc
import signal
import sys
from collections.abc import Sequence
from pathlib import Path

from PySide6.QtCore import QEvent, QTimer, Signal
from PySide6.QtGui import QFileOpenEvent
from PySide6.QtWidgets import QApplication

from wmcore.base import return_free_memory, share_heaps
from wmstudio.batch import adopt_environment
from wmstudio.gui import crash_log
from wmstudio.gui.jobs import Lane, sentence_for
from wmstudio.gui.state.preferences import Preferences
from wmstudio.gui.warm_up import warm_up
from wmstudio.gui.window import Window

_CRASHED = "Watermark Studio crashed the last time that it ran. "
_GATHERING_MS = 100
_COLLECTION_MS = 500
_FULL_COLLECTION_EVERY = 10
# How long a worker's Python code may keep the GUI thread waiting, in seconds.
_SWITCH_INTERVAL = 0.0005


class _Application(QApplication):
    """On macOS, files from the Finder or the Dock come as events, one for each."""

    opened = Signal(list)

    def __init__(self) -> None:
        self._arrived: list[Path] = []
        super().__init__(["wmstudio"])

    def event(self, event: QEvent) -> bool:
        if not isinstance(event, QFileOpenEvent) or not event.file():
            return super().event(event)
        if not self._arrived:
            QTimer.singleShot(_GATHERING_MS, self._hand_over)
        self._arrived.append(Path(event.file()))
        return True

    def _hand_over(self) -> None:
        paths, self._arrived = self._arrived, []
        self.opened.emit(paths)


def launch(paths: Sequence[Path] = ()) -> int:
    with crash_log.recording(crash_log.path()) as has_crashed:
        app, window = start(Preferences())
        sys.excepthook = lambda kind, error, trace: window.complain(sentence_for(error))
        signal.signal(signal.SIGINT, lambda *_: window.close())
        if paths:
            window.receive(paths)
        if has_crashed:
            QTimer.singleShot(0, lambda: window.offer_crash_log(_CRASHED))
        return app.exec()


def start(preferences: Preferences) -> tuple[QApplication, Window]:
    adopt_environment()
    share_heaps()
    app = _Application()
    app.setApplicationName("wmstudio")
    app.setDesktopFileName("wmstudio")
    app.setStyle("Fusion")
    sys.setswitchinterval(_SWITCH_INTERVAL)
    _collect_on_gui_thread(app)
    window = Window(preferences)
    app.opened.connect(window.receive)
    window.show()
    warm_up(window)
    return app, window


def _collect_on_gui_thread(app: QApplication) -> None:
    """Python's collector would otherwise run in any thread, and destroy Qt objects there."""
    gc.disable()
    timer = QTimer(app, interval=_COLLECTION_MS)
    timer.timeout.connect(_collect)
    timer.start()


def _collect() -> None:
    is_full = gc.get_count()[2] >= _FULL_COLLECTION_EVERY
    gc.collect(2 if is_full else 1)
    if is_full and not Lane.any_busy():
        return_free_memory()
