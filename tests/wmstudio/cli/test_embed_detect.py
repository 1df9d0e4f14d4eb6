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


def test_the_three_ways_to_give_a_key_agree(wmstudio, monkeypatch):
    Path("key.txt").write_bytes("s3cret\r\n".encode("utf-16"))
    assert wmstudio("embed a.png -o out --key-file key.txt --id", "AB" * 16).code == 0
    assert wmstudio("detect out/a.png --json", KEY).rows[0]["id"] == "ab" * 16
    monkeypatch.setenv("WMSTUDIO_KEY", "s3cret")
    assert wmstudio("detect out/a.png").code == 0
    assert wmstudio("detect out/a.png --quick --key other").code == 1


def test_a_recipe_carries_the_settings_but_not_the_key(wmstudio):
    options = "--scheme ass-cor --positions 3-12,14 --psnr 38 --save-recipe r.toml --report r.json"
    marking = wmstudio(f"embed a.png -o b.png --message Hi --json {options}", KEY)
    assert marking.rows[0]["psnr"] == pytest.approx(38, abs=0.2)
    assert json.loads(Path("r.json").read_text()) == marking.rows
    assert "s3cret" not in Path("r.toml").read_text() + Path("r.json").read_text()
    assert wmstudio("detect b.png --recipe r.toml --decode --json", KEY).rows[0]["message"] == "Hi"
    assert wmstudio("detect b.png --recipe r.toml --decode --positions 20-30", KEY).code == 1
    assert wmstudio(f"embed a.png -o b.png --message Hi --resume {options}", KEY).code == 0
    assert wmstudio("embed a.png -o c.png --recipe r.toml --dwr 12", KEY).code == 0


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("embed a.png -o b.png", "key is needed"),
        ("embed a.png -o b.png --key=", "key is empty"),
        ("embed a.png -o b.png --key k --key-file k", "not both"),
        ("embed a.png -o b.png --key k --message x --id 1", "not both"),
        ("embed a.png -o b.xyz --key k", "must end in"),
        ("embed a.png -o a.png --key k --overwrite", "original"),
        ("embed a.png b.png -o c.png --key k", "need a folder"),
        ("embed a.png -o b.png --key k --report r.txt", ".csv or .json"),
        ("embed a.png -o b.png --key k --save-recipe a.png --overwrite", "another use"),
        ("embed a.png -o b.png --key k --psnr 40 --strength strong", "one way only"),
        ("embed a.png -o b.png --key k --scheme ass-cor --positions 9-3", "--positions"),
        ("embed a.png -o b.png --key k --scheme ass-cor --set nope=1", "no parameter"),
        ("embed a.png -o b.png --key k --max-megapixels 0.1", "above the limit"),
        ("detect a.png --key k --resume", "--report"),
        ("detect a.png --key k --pfa 2", "false-alarm"),
        ("detect a.png --key k --scheme nope", "no scheme"),
        ("detect a.png --key k --recipe a.png", "Cannot read a.png"),
    ],
)
def test_wrong_usage_gets_one_line_and_writes_nothing(wmstudio, command, cause):
    before = Path("a.png").read_bytes()
    result = wmstudio(command)
    assert (result.code, result.out, len(result.err.splitlines())) == (2, "", 1)
    assert cause in result.err
    assert [path.read_bytes() for path in Path().iterdir()] == [before]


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


def test_a_lists_code_page_is_named_or_given(wmstudio):
    Path("list.csv").write_bytes("Ayşe Yılmaz".encode("cp1254"))
    guessed = wmstudio("embed a.png -o guessed --to-file list.csv")
    assert "cp1252 (Western) was assumed" in guessed.err
    assert "--encoding" in guessed.err
    given = wmstudio("embed a.png -o given --to-file list.csv --encoding windows-1254 --json")
    assert [row["recipient"] for row in given.rows] == ["Ayşe Yılmaz"]
    assert "assumed" not in given.err
    assert wmstudio("embed a.png -o out --to Ann --encoding cp1254").code == 2
