"""The application makes its own QApplication, so each test has a process to itself."""

import json
import os
import shutil
import subprocess
import sys

import pytest

DRIVER = """
import json, os, pathlib, sys
from PySide6.QtCore import QSettings
from PySide6.QtGui import QFileOpenEvent
from PySide6.QtWidgets import QApplication
from wmstudio import cli
from wmstudio.gui import application

def received(window, paths):
    print(json.dumps([path.name for path in paths]), flush=True)
    os._exit(0)

def from_the_finder(window):
    for name in ("a.png", "b.png"):
        QApplication.sendEvent(QApplication.instance(), QFileOpenEvent(os.path.abspath(name)))

usual = application.Preferences
application.Preferences = lambda: usual(QSettings("window.ini", QSettings.Format.IniFormat))
application.Window.receive = received
application.crash_log.path = lambda: pathlib.Path("crash.log")
application.warm_up = from_the_finder if len(sys.argv) == 2 else lambda window: None
getattr(cli, sys.argv.pop(1))()
"""


@pytest.mark.parametrize(
    "arguments", ["main a.png b.png", "main window a.png b.png", "main_window a.png b.png", "main"]
)
def test_pictures_reach_the_window_together(arguments, samples, tmp_path):
    for name in ("a.png", "b.png"):
        shutil.copy(samples / "coffee.png", tmp_path / name)
    done = subprocess.run(
        [sys.executable, "-c", DRIVER, *arguments.split()],
        cwd=tmp_path,
        env={**os.environ, "QT_QPA_PLATFORM": "offscreen"},
        capture_output=True,
        timeout=120,
        check=True,
    )
    assert json.loads(done.stdout) == ["a.png", "b.png"]


WATCHER = """
import os, sys
from PySide6.QtCore import QSettings
from wmstudio import batch, gui

if __name__ == "__main__":
    kept = gui.start(gui.Preferences(QSettings("window.ini", QSettings.Format.IniFormat)))
    sys.addaudithook(lambda event, what: event in ("os.putenv", "os.unsetenv") and print(what))
    batch.warm_up()
    print("started", flush=True)
    os._exit(0)
"""


def test_starting_workers_leaves_the_windows_environment_alone(tmp_path):
    environment = {**os.environ, "QT_QPA_PLATFORM": "offscreen"}
    said = subprocess.check_output(
        [sys.executable, "-c", WATCHER], cwd=tmp_path, env=environment, timeout=120, text=True
    )
    assert said.split() == ["started"]
