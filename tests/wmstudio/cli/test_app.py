import os
import subprocess
import sys

import pytest


def without_display(*arguments):
    hidden = ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")
    environment = {name: value for name, value in os.environ.items() if name not in hidden}
    command = [sys.executable, *map(str, arguments)]
    return subprocess.run(command, env=environment, capture_output=True, text=True, check=False)


@pytest.mark.parametrize(
    ("suffix", "start"), [("png", b"\x89PNG"), ("svg", b"<?xml"), ("csv", b"")]
)
def test_figure_needs_no_display(tmp_path, suffix, start):
    output = tmp_path / f"figure.{suffix}"
    done = without_display("-m", "wmstudio", "figure", "6.2a", "-o", output, "--trials", 500)
    assert (done.returncode, done.stderr) == (0, "")
    assert output.read_bytes().startswith(start)
    assert output.stat().st_size > 10_000


def test_figure_refuses_an_unknown_number_or_format(run, tmp_path):
    assert "no preset 6.99" in run("figure", "6.99", "-o", tmp_path / "a.csv")[2]
    assert ".png, .svg or .csv" in run("figure", "6.2", "-o", tmp_path / "a.eps")[2]


@pytest.mark.skipif(not sys.platform.startswith("linux"), reason="elsewhere there is a display")
def test_the_window_says_when_there_is_no_display():
    done = without_display("-m", "wmstudio")
    assert (done.returncode, done.stderr.count("\n")) == (2, 1)
    assert "no display" in done.stderr


def test_a_mistyped_command_is_not_taken_for_a_picture(run):
    code, _, error = run("embde")
    assert code == 2
    assert "No such command" in error


def test_version_and_help_load_neither_qt_nor_numpy(run):
    assert run("--version")[1].startswith("wmstudio 1.")
    imported = without_display("-X", "importtime", "-m", "wmstudio", "--help").stderr
    assert "typer" in imported
    assert "numpy" not in imported
    assert "PySide6" not in imported
