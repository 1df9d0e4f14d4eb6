import contextlib
import csv
import json
import os
import threading
from dataclasses import replace
from pathlib import Path

import psutil
import pytest
from PIL import Image

from wmcore import Detection, WatermarkError, detect_file
from wmcore.base import Failure
from wmstudio.batch import plan_checking, plan_marking, pool, run
from wmstudio.batch.journal import Journal
from wmstudio.batch.tasks import Marking, Outcome
from wmstudio.storage.report import write_report

KEY = "batch"
NAMES = ["2.jpg", "10.PNG", "照片/é 1.JPG"]


@pytest.fixture
def source(tmp_path, samples):
    """A folder of three different pictures, which no test may change."""
    folder, photo = tmp_path / "in", Image.open(samples / "astronaut.png").convert("RGB")
    (folder / "照片").mkdir(parents=True)
    for index, name in enumerate(NAMES):
        photo.crop((99 * index, 0, 99 * index + 300, 260)).save(folder / name, quality=92)
    before = [(folder / name).read_bytes() for name in NAMES]
    yield folder
    assert [(folder / name).read_bytes() for name in NAMES] == before


def statuses(plan, **options):
    return [outcome.status for outcome in run(plan, **{"here": True} | options)]


def files_in(folder):
    return sorted(p.relative_to(folder).as_posix() for p in folder.rglob("*") if p.is_file())


def test_a_folder_is_mirrored_past_its_failures_and_checked(source, tmp_path):
    (source / "3.jpg").write_bytes((source / "2.jpg").read_bytes()[:3000])
    (source / "notes.txt").write_text("not a picture")
    (source / "._2.jpg").write_bytes(b"\0\5\26\7")
    (source / "4").write_bytes((source / "2.jpg").read_bytes())
    # On Windows a symbolic link takes a privilege.
    with contextlib.suppress(OSError):
        (source / "照片" / "loop").symlink_to(source)
    plan = plan_marking([source], out := tmp_path / "out", KEY, template="{name}#{n:02}")
    assert (len(plan), plan.ignored) == (5, 2)
    outcomes = list(run(plan, jobs=2))
    assert [o.status for o in outcomes] == ["marked", "failed", "marked", "marked", "marked"]
    assert (
        outcomes[1].error
        == f"Cannot read {source / '3.jpg'}: the file ends before the picture does."
    )
    assert files_in(out) == sorted([*NAMES, "4"])
    found = [o.detection.message for o in run(plan_checking([out], KEY), jobs=2)]
    assert found == ["2#01", "4#03", "10#04", "é 1#05"]


def test_a_message_that_is_too_long_fails_only_its_file(source, tmp_path):
    plan = plan_marking([source], tmp_path / "out", KEY, template="fourteen bytes{name}")
    outcomes = list(run(plan, here=True))
    assert [o.status for o in outcomes] == ["marked", "marked", "failed"]
    assert "é 1.JPG: the message takes 18 bytes" in outcomes[2].error


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"template": "{name.__class__}"}, "unknown field"),
        ({"template": "plain"}, "no field"),
        ({"template": "{n}", "message": "x"}, "only one"),
        ({"message": "x" * 17}, "17 bytes"),
        ({"quality": 101}, "1 to 100"),
        ({"max_megapixels": float("nan")}, "above 0"),
    ],
)
def test_what_dooms_every_file_is_refused_at_once(source, tmp_path, options, cause):
    with pytest.raises(WatermarkError, match=cause):
        plan_marking([source], tmp_path / "out", KEY, **options)


def test_an_output_folder_inside_the_input_is_not_marked_again(source):
    for _ in range(2):
        assert (
            statuses(plan_marking([source], source / "out", KEY, overwrite=True)) == ["marked"] * 3
        )
    assert files_in(source / "out") == sorted(NAMES)


def test_no_output_replaces_an_original(source):
    with pytest.raises(WatermarkError, match="originals are there"):
        plan_marking([source], source, KEY, overwrite=True)
    (other := source / "照片" / "2.jpg").write_bytes((source / "10.PNG").read_bytes())
    plan = plan_marking([other, source / "2.jpg"], source, KEY, overwrite=True)
    assert all("is an original" in outcome.error for outcome in run(plan))


def test_two_inputs_never_share_an_output(source, tmp_path):
    (twin := source / "照片" / "2.jpg").write_bytes((source / NAMES[2]).read_bytes())
    plan = plan_marking(
        [source / "2.jpg", twin], tmp_path / "out", KEY, template="{n}", overwrite=True
    )
    first, second = run(plan, here=True)
    assert f"already that of {first.input}" in second.error
    assert detect_file(first.output, KEY).message == "1"


def test_an_empty_folder_is_a_failure(tmp_path):
    (outcome,) = run(plan_checking([tmp_path], KEY))
    assert "no pictures" in outcome.error


def test_a_cancelled_batch_resumes(source, tmp_path):
    out, cancel, done = tmp_path / "out", threading.Event(), []
    for outcome in run(plan_marking([source], out, KEY, message="Jane"), cancel=cancel, jobs=1):
        done.append(outcome.output)
        cancel.set()
    assert 1 <= len(done) < 3
    stamp = done[0].stat().st_mtime_ns
    again = statuses(plan_marking([source], out, KEY, message="Jane", resume=True))
    assert (again[0], again[2]) == ("skipped", "marked")
    assert (files_in(out), done[0].stat().st_mtime_ns) == (sorted(NAMES), stamp)


def test_resuming_trusts_no_output_with_another_mark_or_picture(source, tmp_path):
    def marking(name, message, **options):
        return statuses(
            plan_marking([source / name], tmp_path / "a.png", KEY, message=message, **options)
        )

    assert marking("2.jpg", "Jane") == ["marked"]
    assert marking("2.jpg", "Jane") == ["failed"]
    assert marking("2.jpg", "Jane", resume=True) == ["skipped"]
    assert marking("2.jpg", "John", resume=True) == ["failed"]
    assert marking("10.PNG", "Jane", resume=True) == ["failed"]
    assert marking("2.jpg", "John", resume=True, overwrite=True) == ["marked"]


def test_a_check_resumes_only_with_the_same_file_key_and_settings(source, tmp_path):
    def journal(key=KEY, **options):
        return Journal(tmp_path / "r.csv", plan_checking([source], key, quick=True, **options))

    def known(plan):
        return [step for step in plan.steps if isinstance(step, Outcome)]

    first, second, _ = run(journal().remaining(), here=True)
    journal().note(first)
    (notes,) = tmp_path.glob(".*journal")
    notes.write_bytes(notes.read_bytes() + b'\n["cut sho\xff')
    journal().note(second)
    assert known(journal().remaining()) == [first, second]
    assert (
        known(journal("other").remaining()) == known(journal(p_false_alarm=0.1).remaining()) == []
    )
    os.utime(first.input, (1, 1))
    assert known(journal().remaining()) == [second]


@pytest.fixture
def dispatched(monkeypatch):
    """Calls each of its functions with the pool, whenever tasks have been handed out."""
    watchers, dispatch = [], pool._Pool.dispatch

    def watched(pool):
        dispatch(pool)
        for watcher in watchers:
            watcher(pool)

    monkeypatch.setattr(pool._Pool, "dispatch", watched)
    return watchers


@pytest.mark.parametrize(("deaths", "second"), [(1, "marked"), (2, "failed")])
def test_a_worker_that_dies_costs_at_most_its_file(source, tmp_path, dispatched, deaths, second):
    killed = set()

    def kill(pool):
        for worker, job in pool.busy.items():
            if job.index == 1 and len(killed) < deaths:
                killed.add(worker.process.pid)
                worker.process.kill()

    dispatched.append(kill)
    outcomes = list(run(plan_marking([source], tmp_path / "out", KEY), jobs=2))
    assert [outcome.status for outcome in outcomes] == ["marked", second, "marked"]
    assert len(killed) == deaths
    assert not any(map(psutil.pid_exists, killed))
    assert len(files_in(tmp_path / "out")) == 4 - deaths


@pytest.mark.parametrize(("megabytes", "together"), [(1, 1), (250, 2), (9000, 3)])
def test_the_memory_budget_limits_the_tasks_at_a_time(
    source, tmp_path, dispatched, megabytes, together
):
    counts = []
    dispatched.append(lambda pool: counts.append(len(pool.busy)))
    plan = plan_marking([source], tmp_path / "out", KEY)
    assert statuses(plan, here=False, jobs=3, memory=megabytes << 20) == ["marked"] * 3
    assert max(counts) == together


def test_an_unforeseen_error_fails_only_its_file(source, tmp_path, monkeypatch):
    monkeypatch.setattr(Marking, "perform", lambda task: 1 / 0)
    outcomes = list(run(plan_marking([source], tmp_path / "out", KEY), here=True))
    assert ["ZeroDivisionError" in outcome.error for outcome in outcomes] == [True] * 3


@pytest.mark.parametrize(
    ("text", "cell"),
    [
        ("=1+1", "'=1+1"),
        (" @SUM(A1)", "' @SUM(A1)"),
        ("a;-1", "a;'-1"),
        ("\t+1\r\n", "\\t+1\\r\\n"),
        ('Zoë, "照片"', 'Zoë, "照片"'),
        ("\udcff", "\\udcff"),
    ],
)
def test_reports_keep_strangers_text_inert(tmp_path, text, cell):
    found = Detection(scheme="robust", verdict="read", p_false_alarm=1e-20, score=9, threshold=5)
    outcomes = [
        Outcome(input=Path(text), detection=replace(found, message=text)),
        Outcome(input=Path("b.jpg"), failure=Failure("Broken")),
    ]
    write_report(outcomes, tmp_path / "a.csv")
    write_report(outcomes, tmp_path / "a.JSON")
    with (tmp_path / "a.csv").open(encoding="utf-8-sig", newline="") as file:
        first, second = csv.DictReader(file)
    assert (first["input"], first["message"], first["p_false_alarm"]) == (cell, cell, "1e-20")
    assert (second["status"], second["error"]) == ("failed", "Broken.")
    rows = json.loads((tmp_path / "a.JSON").read_text())
    assert (rows[0]["message"], rows[1]) == (text, {"input": "b.jpg", "error": "Broken."})
