import itertools
import json
import os
import signal
import subprocess
import sys
from pathlib import Path

import psutil
import pytest

import wmcore
from wmstudio import batch

KEY = "--key=s3cret"
posix = pytest.mark.skipif(os.name != "posix", reason="needs POSIX")


def test_json_lines_and_exit_codes(wmstudio):
    marking = wmstudio("embed a.png -o out/a.jpg --json", KEY, "--message=Jane 2026")
    (row,) = marking.rows
    assert (marking.code, marking.err) == (0, "")
    assert row.items() >= {"input": "a.png", "scheme": "robust", "verified": True}.items()
    assert (Path(row["output"]), row["warnings"]) == (Path("out/a.jpg"), [])
    assert row["psnr"] > 35
    assert 0.9 < row["ssim"] < 1
    assert wmstudio("detect out", KEY).code == 0
    assert wmstudio("detect out a.png --quick", KEY).code == 1
    Path("broken.jpg").touch()
    checking = wmstudio("detect out a.png broken.jpg --quick --json", KEY)
    found, nothing, broken = checking.rows
    assert checking.code == 2
    assert found.items() >= {"detected": True, "message": "Jane 2026", "id": None}.items()
    assert found["p_false_alarm"] < 1e-6 < nothing["p_false_alarm"]
    assert (nothing["detected"], nothing["message"]) == (False, None)
    assert broken == {"input": "broken.jpg", "error": "Cannot read broken.jpg: the file is empty."}
    assert wmstudio("detect broken.jpg --json", KEY).rows == [broken]


def test_an_interrupted_check_goes_on_where_it_stopped(wmstudio, monkeypatch):
    Path("b.png").write_bytes(Path("a.png").read_bytes())
    planned, run = [], batch.run

    def interrupted(plan, **_):
        planned.append([isinstance(step, batch.Outcome) for step in plan.steps])
        yield from itertools.islice(run(plan, here=True), len(planned))

    monkeypatch.setattr(batch, "run", interrupted)
    assert wmstudio("detect a.png b.png --quick --report r.json", KEY).code == 130
    assert wmstudio("detect a.png b.png --quick --report r.json --resume", KEY).code == 1
    assert planned == [[False, False], [True, False]]
    assert len(json.loads(Path("r.json").read_text())) == 2
    assert sorted(path.name for path in Path().iterdir()) == ["a.png", "b.png", "r.json"]


@posix
def test_names_and_messages_cannot_drive_the_terminal(wmstudio):
    name, message = "[red]\x1b[2J\n.png", "\x1b]0;x\x07\x9b\u202e"
    said = wmstudio("embed a.png -o", name, KEY, "--message", message).out
    said += wmstudio("detect", name, KEY).out + wmstudio("detect", "no" + name, KEY).err
    assert [line.isprintable() for line in said.split("\n")] == [True] * 4
    assert said.count(r"[red]\x1b[2J\n.png") == 3
    assert wmstudio("detect --json", name, KEY).rows[0]["message"] == message


@posix
@pytest.mark.parametrize("number", [signal.SIGINT, getattr(signal, "SIGKILL", None)])
def test_an_interrupted_batch_leaves_whole_files_and_no_process(wmstudio, number):
    Path("in").mkdir()
    for index in range(10):
        Path(f"in/{index}.png").write_bytes(Path("a.png").read_bytes())
    # Workers must not mistake this for the library of that name.
    Path("in/random.py").write_text("raise SystemExit")
    command = [sys.executable, "-P", "-m", "wmstudio", "embed", ".", "-o", "../out", "-j1", KEY]
    with subprocess.Popen(
        command, cwd="in", stdout=subprocess.PIPE, stderr=subprocess.PIPE, start_new_session=True
    ) as child:
        assert b"marked" in child.stdout.readline()
        family = psutil.Process(child.pid).children(recursive=True)
        (os.killpg if number == signal.SIGINT else os.kill)(child.pid, number)
        # The pipes close only when the last of the family has ended.
        _, said = child.communicate(timeout=60)
    assert family
    assert b"Traceback" not in said
    assert number != signal.SIGINT or (child.returncode, b"--resume" in said) == (130, True)
    done = list(Path("out").glob("*.png"))
    assert 1 <= len(done) < 10
    assert all(wmcore.detect_file(path, "s3cret").detected for path in done)
    resumed = wmstudio("embed in -o out --resume --json", KEY)
    assert (resumed.code, sum(row["skipped"] for row in resumed.rows)) == (0, len(done))
    assert len(list(Path("out").iterdir())) == 10
