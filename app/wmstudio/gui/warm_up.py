"""Preparing the other pages in idle moments, so that neither the start nor a first visit stalls."""

import gc
import threading
import time
from collections.abc import Iterator
from importlib import import_module

from PySide6 import QtCore, QtGui, QtWidgets

from wmstudio.gui.window import PAGES, Window

_SLOW_MODULES = ("scipy.fft", "scipy.special", "wmstudio.gui.plotting.chart")
_DELAY_MS, _SLICE_SECONDS = 10, 0.01


def warm_up(window: Window) -> None:
    steps, timer = _steps(window), QtCore.QTimer(window, interval=_DELAY_MS)

    def work_a_slice() -> None:
        end = time.perf_counter() + _SLICE_SECONDS
        for may_go_on in steps if window.isVisible() else ():
            if not may_go_on or time.perf_counter() > end:
                return
        timer.stop()

    timer.timeout.connect(work_a_slice)
    timer.start()


def _steps(window: Window) -> Iterator[bool]:
    # PySide makes each class on first use, which is not safe in two threads at once. pyqtgraph
    # uses them all, so they are made here before it is imported in the background.
    for module in (QtCore, QtGui, QtWidgets):
        for name in dir(module):
            getattr(module, name, None)
            yield True
    importer = threading.Thread(target=lambda: [import_module(name) for name in _SLOW_MODULES])
    importer.start()
    while importer.is_alive():
        yield False
    for title in PAGES:
        page = window.page(title)
        yield False
        window.studio.theme.dress(page)
        page.ensurePolished()
        yield False
    # All this lives for ever, and would only make each collection slow.
    gc.freeze()
