"""The commands other than embed, detect, roc and ber, and the program as a whole."""

import json
import os
import subprocess
import sys

import numpy as np
import pytest

import wmcore
from wmstudio.cli import main
from wmstudio.storage.key_file import read_key_file


@pytest.fixture
def run(capsys):
    def run(*arguments):
        with pytest.raises(SystemExit) as stop:
            main([str(argument) for argument in arguments])
        return stop.value.code, *capsys.readouterr()

    return run


def without_display(*arguments):
    hidden = ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")
    environment = {name: value for name, value in os.environ.items() if name not in hidden}
    command = [sys.executable, *map(str, arguments)]
    return subprocess.run(command, env=environment, capture_output=True, text=True, check=False)


def test_attack_applies_its_steps_in_order(run, samples, tmp_path):
    source, output = samples / "camera.png", tmp_path / "new" / "out.png"
    assert run("attack", source, "-o", output, "crop:area=0.25,x=0,y=0", "flip")[0] == 0
    assert np.array_equal(wmcore.read(output).pixels, wmcore.read(source).pixels[:256, 255::-1])


@pytest.mark.parametrize(
    ("source", "step", "cause"),
    [
        ("camera.png", "jpg", "no attack 'jpg'"),
        ("camera.png", "jpeg:quality=0", "from 1 to 100"),
        ("camera.png", "jpeg:q=5", "no parameter 'q'"),
        ("gone.png", "jpeg", "gone.png"),
        ("CREDITS.md", "jpeg", "not a picture"),
    ],
)
def test_attack_refuses_in_one_line(run, samples, tmp_path, source, step, cause):
    code, out, error = run("attack", samples / source, "-o", tmp_path / "out.png", step)
    assert (code, out, error.count("\n")) == (2, "", 1)
    assert cause in error


def test_attack_replaces_nothing_unasked(run, samples, tmp_path):
    (output := tmp_path / "out.png").write_text("mine")
    assert run("attack", samples / "camera.png", "-o", output, "blur")[0] == 2
    assert output.read_text() == "mine"
    assert run("attack", samples / "camera.png", "-o", output, "blur", "--overwrite")[0] == 0


def test_schemes_lists_14_that_detect_and_10_that_hide_besides_robust(run):
    listed = [json.loads(line) for line in run("schemes", "--json")[1].splitlines()]
    assert listed[0]["name"] == "robust"
    assert [sum(each[use] for each in listed[1:]) for use in ("detects", "hides_data")] == [14, 10]
    assert "ds-ass-hir" in run("schemes")[1]


def test_attacks_and_figures_list_names_that_can_be_used(run):
    assert "quality=50" in run("attacks")[1]
    assert json.loads(run("attacks", "--json")[1].splitlines()[0])["name"] == "jpeg"
    assert "6.2" in [line.split()[0] for line in run("figures")[1].splitlines()]


def test_keygen_never_repeats_and_never_replaces(run, tmp_path):
    assert run("keygen")[1] != run("keygen")[1]
    path = tmp_path / "my.key"
    assert run("keygen", "-o", path)[0] == 0
    key = read_key_file(path)
    assert run("keygen", "-o", path)[0] == 2
    assert read_key_file(path) == key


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
