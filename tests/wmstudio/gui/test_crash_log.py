"""A native crash leaves a log, and the next start knows of it."""

import subprocess
import sys

_RUN = """
import faulthandler, logging, pathlib, sys
from wmstudio.gui import crash_log
from wmstudio.gui.jobs import sentence_for

def where_it_went_wrong():
    faulthandler._read_null() if sys.platform == "win32" else faulthandler._sigsegv()

with crash_log.recording(pathlib.Path(sys.argv[1])) as has_crashed:
    print(has_crashed, flush=True)
    if sys.argv[2] == "crash":
        where_it_went_wrong()
    sentence_for(KeyError("a fault in Python"))
"""


def run(log, fate):
    command = [sys.executable, "-c", _RUN, log, fate]
    return subprocess.run(command, capture_output=True, text=True, cwd=log.anchor).stdout.split()[0]


def test_a_crash_is_logged_and_announced_once(tmp_path):
    log = tmp_path / "logs" / "crash.log"
    assert [run(log, fate) for fate in ("crash", "well", "well")] == ["False", "True", "False"]
    text = log.read_text("utf-8")
    assert "where_it_went_wrong" in text
    assert "a fault in Python" in text


def test_a_log_that_cannot_be_written_stops_nothing(tmp_path):
    (tmp_path / "logs").write_text("a file is in the way")
    assert run(tmp_path / "logs" / "crash.log", "well") == "False"
