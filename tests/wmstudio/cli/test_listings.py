import json
import re
import subprocess
import sys
from pathlib import Path

import pytest

from wmstudio.storage.key_file import read_key_file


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


def test_a_long_name_is_set_apart_from_its_title(wmstudio):
    assert re.search(r"(?m)^screen-photo +Photo", wmstudio("attacks").out)


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs /dev/full")
@pytest.mark.parametrize("argument", ["keygen", "--help"])
def test_results_that_cannot_be_printed_give_one_sentence(argument):
    with Path("/dev/full").open("w") as full:
        command = [sys.executable, "-m", "wmstudio", argument]
        done = subprocess.run(command, stdout=full, stderr=subprocess.PIPE, text=True)
    assert (done.returncode, len(done.stderr.splitlines())) == (2, 1)
