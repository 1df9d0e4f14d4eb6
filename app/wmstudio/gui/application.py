"""Starting the application."""

import gc
import signal
import sys
from pathlib import Path

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QApplication

from wmstudio.gui.jobs import sentence_for
from wmstudio.gui.preferences import Preferences
from wmstudio.gui.warm_up import warm_up
from wmstudio.gui.window import Window

_COLLECTION_MS = 500
_FULL_COLLECTION_EVERY = 10
# How long a worker's Python code may keep the GUI thread waiting, in seconds.
_SWITCH_INTERVAL = 0.0005


def launch(picture: Path | None = None) -> int:
    app, window = start(Preferences())
    sys.excepthook = lambda kind, error, trace: window.complain(sentence_for(error))
    signal.signal(signal.SIGINT, lambda *_: window.close())
    if picture:
        window.receive([picture])
    return app.exec()


def start(preferences: Preferences) -> tuple[QApplication, Window]:
    app = QApplication(["wmstudio"])
    app.setApplicationName("wmstudio")
    app.setDesktopFileName("wmstudio")
    app.setStyle("Fusion")
    sys.setswitchinterval(_SWITCH_INTERVAL)
    _collect_on_gui_thread(app)
    window = Window(preferences)
    window.show()
    warm_up(window)
    return app, window


def _collect_on_gui_thread(app: QApplication) -> None:
    """Python's collector would otherwise run in any thread, and destroy Qt objects there."""
    gc.disable()
    timer = QTimer(app, interval=_COLLECTION_MS)
    timer.timeout.connect(
        lambda: gc.collect(2 if gc.get_count()[2] >= _FULL_COLLECTION_EVERY else 1)
    )
    timer.start()
