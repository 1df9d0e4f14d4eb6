"""Seeded random use of every page. It fails on any fault, or if the memory keeps growing.

    python benchmarks/soak.py [--actions 20000] [--seed 0]

Needs a display; on a server, run it under `xvfb-run`. The seed fixes the random numbers, but which
controls are there to be chosen also depends on how far the background work has come.
"""

import argparse
import faulthandler
import logging
import os
import random
import shutil
import socket
import statistics
import sys
import tempfile
import time
from collections import Counter
from pathlib import Path

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import psutil
from PySide6.QtCore import QEventLoop, QPoint, QSettings, Qt, QTimer
from PySide6.QtGui import QImage
from PySide6.QtTest import QTest
from PySide6.QtWidgets import (
    QAbstractButton,
    QAbstractItemView,
    QApplication,
    QComboBox,
    QHeaderView,
    QLineEdit,
    QPlainTextEdit,
    QSlider,
    QTabBar,
    QWidget,
)

import wmcore
from wmcore.analysis.figures import gallery
from wmstudio import resources
from wmstudio.gui import Lane, Preferences, dialogs, start
from wmstudio.gui.plotting.chart import Chart
from wmstudio.gui.widgets.inputs import PathEdit
from wmstudio.gui.widgets.picture_view import PictureView

TEXTS = [
    "",
    "0",
    "1",
    "2",
    "0.5",
    "20",
    "45",
    "200",
    "1000",
    "-3",
    "1e9",
    "Ann",
    "<b>é水</b>",
    "5 9",
]
KEYS = [Qt.Key.Key_Tab, Qt.Key.Key_Backtab, Qt.Key.Key_Escape, Qt.Key.Key_Left, Qt.Key.Key_Down]
CONTROLS = (
    *(QAbstractButton, QComboBox, QLineEdit, QPlainTextEdit, QSlider, QAbstractItemView),
    *(QTabBar, PictureView, Chart),
)
READINGS = 20
# From the third quarter of the readings to the last. Caches are full by then.
MOST_GROWTH = 0.1


def pause(seconds):
    QTimer.singleShot(round(1000 * seconds), (loop := QEventLoop()).quit)
    loop.exec()


def no_network(*_, **__):
    """Random text may land in a field for an address."""
    raise socket.gaierror(socket.EAI_NONAME, "The soak looks up no host")


class Monkey:
    def __init__(self, window, folder, rng):
        self.window, self.folder, self.rng = window, folder, rng
        self.done = Counter()
        self.sets = [folder / "photos", folder / "mixed"]
        for number, sample in enumerate(resources.sample_pictures()):
            picture = wmcore.Picture(wmcore.read(sample).pixels[:280, :360])
            wmcore.write(picture, self.sets[number % 2] / f"{number}.{('jpg', 'png')[number // 2]}")
        (self.sets[1] / "broken.jpg").write_text("no picture")
        (self.sets[1] / "notes.txt").write_text("Client A\nClient B")
        gallery.load("6.11").save(folder / "experiment.toml")
        self.files = sorted(path for each in self.sets for path in each.iterdir())
        self.answer_dialogs()

    def answer_dialogs(self):
        rng, out = self.rng, self.folder / "out"

        def target(parent, title, suggested, kinds, *rest):
            suffixes = [*kinds] or [suggested.suffix]
            return rng.choice([None, out / f"{rng.randrange(4)}{rng.choice(suffixes)}"])

        dialogs.choose_target = target
        dialogs.choose_file = lambda _, title, *rest: (
            None if "library to use" in title else rng.choice([None, *self.files, *out.glob("*.*")])
        )
        dialogs.choose_files = lambda *_: rng.sample(self.files, rng.randrange(3))
        dialogs.choose_folder = lambda _, title: rng.choice(
            [None, out if "where" in title else self.sets[0]]
        )
        dialogs.confirm = lambda *_: rng.random() < 0.5
        # No answer is an address that can be reached, so nothing goes to the network.
        dialogs.ask_text = lambda _, question, *rest, **more: (
            None if "address" in question else rng.choice([None, None, None, "Ann", "a phrase"])
        )
        dialogs.decide = lambda *_: rng.choice([None, True, False])
        dialogs.pick = lambda _, question, choices: rng.choice([None, *choices])
        dialogs.show_folder = lambda *_: None
        dialogs.ask_number = lambda *_: rng.choice([None, 250])
        dialogs.inform = lambda *_: None

    def act(self):
        window, rng = self.window, self.rng
        self.done[window.tabs.tabText(window.tabs.currentIndex())] += 1
        draw = rng.random()
        if draw < 0.04:
            window.tabs.setCurrentIndex(rng.randrange(window.tabs.count()))
        elif draw < 0.09:
            rng.choice([a for name, a in window.menus.actions.items() if name != "Quit"]).trigger()
        elif draw < 0.12:
            window.receive([rng.choice([*self.files, *self.sets, self.folder / "experiment.toml"])])
        elif draw < 0.125:
            QApplication.clipboard().setImage(QImage(str(rng.choice(self.files))))
            window.resize(rng.randrange(900, 1400), rng.randrange(500, 900))
        elif draw < 0.18:
            QTest.keyClick(window.focusWidget() or window, rng.choice(KEYS))
        else:
            everything = window.current.findChildren(QWidget)
            usable = [
                w for w in everything if isinstance(w, CONTROLS) and w.isVisible() and w.isEnabled()
            ]
            self.use(rng.choice(usable))
        if popup := QApplication.activePopupWidget():
            popup.close()

    def use(self, widget):
        rng = self.rng
        if isinstance(widget, QAbstractButton):
            menu = getattr(widget, "menu", lambda: None)()
            rng.choice(
                menu.actions()
            ).trigger() if menu and menu.actions() else menu or widget.click()
        elif isinstance(widget, QComboBox):
            widget.setCurrentIndex(rng.randrange(max(widget.count(), 1)))
        elif isinstance(widget, QLineEdit):
            places = [self.folder / "out", *self.sets[: widget.accessibleName() != "Save to"]]
            text = str(rng.choice(places)) if isinstance(widget, PathEdit) else rng.choice(TEXTS)
            widget.selectAll()
            widget.insert(text)
            QTest.keyClick(widget, Qt.Key.Key_Return)
        elif isinstance(widget, QPlainTextEdit):
            widget.setPlainText(rng.choice(["", "Ann\nBo", "flip", "jpeg:quality=90..10"]))
        elif isinstance(widget, QSlider):
            widget.setValue(rng.randint(widget.minimum(), widget.maximum()))
        else:
            self.drag(widget)

    def drag(self, widget):
        inner = widget.plot if isinstance(widget, Chart) else widget
        area = inner.viewport() if hasattr(inner, "viewport") else inner
        spots = [
            QPoint(*(self.rng.randint(1, max(side, 1)) for side in area.size().toTuple()))
            for _ in "ab"
        ]
        left = Qt.MouseButton.LeftButton
        QTest.mousePress(area, left, pos=spots[0])
        if not isinstance(widget, QHeaderView | QTabBar):
            QTest.mouseMove(area, spots[1])
        QTest.mouseRelease(area, left, pos=spots[0])

    def memory_at_rest(self):
        """In the same state each time, so that readings can be compared."""
        for index in range(self.window.tabs.count()):
            self.window.tabs.setCurrentIndex(index)
            self.window.current.stop()
            self.window.current.stop()
        self.window.tabs.setCurrentIndex(0)
        # A page that is shown goes on with its work, and real keys can take minutes.
        self.window.current.stop()
        while Lane.any_busy():
            pause(0.1)
        pause(6)
        shutil.rmtree(self.folder / "out", ignore_errors=True)
        return psutil.Process().memory_info().rss >> 20


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--actions", type=int, default=20_000)
    parser.add_argument("--seed", type=int, default=0)
    arguments, faults = parser.parse_args(), []
    faulthandler.enable()
    socket.getaddrinfo = no_network
    logger = logging.getLogger("wmstudio")
    logger.addFilter(lambda record: faults.append(record) is None)
    sys.excepthook = lambda *error: logger.error("In the event loop", exc_info=error)
    with tempfile.TemporaryDirectory() as name:
        os.environ["WMSTUDIO_LIBRARY"] = f"{name}/library.wmlib"
        os.environ["WMSTUDIO_PRESETS"] = f"{name}/presets"
        _, window = start(Preferences(QSettings(f"{name}/window.ini", QSettings.Format.IniFormat)))
        monkey = Monkey(window, Path(name), rng := random.Random(arguments.seed))
        began, readings = time.perf_counter(), []
        for count in range(1, arguments.actions + 1):
            monkey.act()
            pause(0.4 if rng.random() < 0.02 else 0.002)
            if count % max(arguments.actions // READINGS, 1) == 0:
                readings.append(monkey.memory_at_rest())
                widgets, seconds = len(QApplication.allWidgets()), time.perf_counter() - began
                print(
                    f"{count:,} actions, {seconds:.0f} s: {readings[-1]} MB, {widgets} widgets",
                    flush=True,
                )
        dialogs.confirm = lambda *_: True
        window.close()
    print(f"Actions by page: {dict(monkey.done)}. Faults: {len(faults)}.")
    quarter = READINGS // 4
    growth = (
        statistics.median(readings[-quarter:])
        / statistics.median(readings[-2 * quarter : -quarter])
        - 1
    )
    print(f"Memory changed by {growth:+.1%} over the last quarter.")
    sys.exit(bool(faults) or growth > MOST_GROWTH)


if __name__ == "__main__":
    main()
