import contextlib
import threading

import pytest

from wmcore import WatermarkError, detect_file
from wmstudio.batch import plan_checking, plan_marking, run

KEY = "batch"
NAMES = ["2.jpg", "10.PNG", "照片/é 1.JPG"]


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
