"""What `detect` and `embed` load, and how their workers start. Both decide how soon they answer."""

import json
import subprocess
import sys

import pytest
from PIL import Image

# It prints the modules that were loaded, and how many workers were forked.
COMMAND = """
import json, os, sys
from wmstudio.cli import main
forks = []
sys.addaudithook(lambda event, _: event == "os.fork" and forks.append(event))
try:
    main(sys.argv[1:])
except SystemExit as end:
    print(json.dumps([end.code, len(forks), list(sys.modules)]))
"""
NEEDLESS = (
    *("pydantic", "rich", "scipy", "sqlite3", "ssl", "email", "importlib.metadata", "PySide6"),
    *("wmcore.analysis", "wmcore.attacks", "wmcore.schemes", "wmcore.hosts.carrier"),
    *("wmcore.library.records", "wmcore.finds.find", "wmcore.marks.grid"),
    *("wmcore.marks.fingerprint", "wmstudio.storage.recipients", "wmstudio.cli.library"),
)


def started(*arguments):
    command = [sys.executable, "-c", COMMAND, *map(str, arguments), "--key=k"]
    code, forks, loaded = json.loads(subprocess.check_output(command).splitlines()[-1])
    assert code == 0
    return forks, set(loaded)


@pytest.fixture
def photos(samples, tmp_path):
    (tmp_path / "in").mkdir()
    for name in "ab":
        Image.open(samples / "astronaut.png").reduce(2).save(tmp_path / "in" / f"{name}.jpg")
    return tmp_path / "in"


def test_the_robust_mark_loads_no_other_scheme_no_library_and_no_network(photos, tmp_path):
    _, marking = started("embed", photos / "a.jpg", "-o", tmp_path / "a.jpg")
    assert marking.intersection(NEEDLESS) == set()
    assert "wmcore.marks.robust.embed" in marking
    _, reading = started("detect", tmp_path / "a.jpg", "--json")
    assert reading.intersection([*NEEDLESS, "wmcore.marks.robust.embed", "numpy.random"]) == set()


@pytest.mark.skipif(sys.platform != "linux", reason="Elsewhere every worker starts afresh.")
def test_workers_are_forked_unless_a_library_is_open(photos, tmp_path, monkeypatch):
    monkeypatch.delenv("OPENBLAS_NUM_THREADS", raising=False)
    assert started("embed", photos, "-o", tmp_path / "plain", "--jobs=2")[0] == 2
    recorded = ("--record", "--library", tmp_path / "library.db")
    assert started("embed", photos, "-o", tmp_path / "recorded", *recorded)[0] == 0
