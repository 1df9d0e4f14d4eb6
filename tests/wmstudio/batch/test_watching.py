"""A watch loses no picture in silence."""

import errno
import os
import re
import shutil
import subprocess
import sys
import threading
from functools import partial
from pathlib import Path

import pytest
from PIL import Image

import wmcore
from wmstudio import batch
from wmstudio.batch import watching


@pytest.fixture
def export(samples, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("QUIET_SECONDS", "POLL_SECONDS", "RETRY_SECONDS"):
        monkeypatch.setattr(watching, name, 0.02)
    Path("in").mkdir()
    photo = Image.open(samples / "chelsea.png")
    return lambda name, turn=0: photo.rotate(turn).save(Path("in", name), "JPEG", quality=92)


def watched(*after_each_round, **options):
    """Watch until the steps are used up. A notice ends a round too."""
    cancel, steps, said = threading.Event(), list(after_each_round), []
    plan = partial(batch.plan_marking, ["in"], "out/", "k", resume=True, **options)
    for news in batch.watch(["in"], "out", plan, cancel, jobs=1):
        if isinstance(news, batch.Outcome):
            said.append((news.input.name, news.status))
        elif not isinstance(news, batch.Plan):
            said += [news.text] if news else []
            (steps.pop(0) if steps else cancel.set)()
    return said


def test_only_a_temporary_ending_makes_a_file_wait(export):
    for name in ("Wedding.Part 1.jpg", "gallery.download.jpg", "late.jpg.part"):
        export(name)
    *outcomes, tally = watched()
    assert outcomes == [("gallery.download.jpg", "marked"), ("Wedding.Part 1.jpg", "marked")]
    assert re.search(r"in place: 2\..*missing.*: 1 \(in.late.jpg.part\)", tally)


@pytest.mark.parametrize("records", [False, True])
def test_a_picture_exported_anew_while_the_watch_was_off_replaces_only_our_copy(export, records):
    recording = batch.Recording(wmcore.Library()) if records else None
    export("a.jpg")
    watched(recording=recording)
    old = Path("out/a.jpg").read_bytes()
    assert watched(recording=recording, message="other")[0] == ("a.jpg", "failed")
    export("a.jpg", turn=180)
    assert watched(recording=recording)[0] == ("a.jpg", "marked")
    assert Path("out/a.jpg").read_bytes() != old
    shutil.copy("in/a.jpg", "out/a.jpg")
    export("a.jpg")
    assert watched(recording=recording)[0] == ("a.jpg", "failed")


def test_a_file_that_met_a_full_disk_is_reported_once_and_tried_again(export, monkeypatch):
    refusals, fsync = [1, 2, 3], os.fsync

    def full(descriptor):
        if refusals and refusals.pop():
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
        fsync(descriptor)

    export("a.jpg")
    monkeypatch.setattr(os, "fsync", full)
    assert watched(lambda: None) == [
        ("a.jpg", "failed"),
        ("a.jpg", "marked"),
        "Stopped watching. Copies in place: 1.",
    ]


def test_a_folder_that_vanishes_is_mentioned(export):
    export("a.jpg")
    _, gone, back, _ = watched(lambda: Path("in").rename("away"), lambda: Path("away").rename("in"))
    assert ("in is gone" in gone, "in is back" in back) == (True, True)


@pytest.mark.skipif(sys.platform == "win32", reason="it is a shell script")
def test_the_manuals_script_takes_spaces_and_replaces_nothing(export, tmp_path):
    manual = (Path(__file__).parents[3] / "docs/reference/copies.md").read_text("utf-8")
    script = re.search(r"#!/bin/sh\n(.*)\n", manual)[1]
    own = f'wmstudio() {{ "{sys.executable}" -m wmstudio "$@"; }}; {script}'
    codes, copies = [], []
    for turn in (0, 180):
        export("my photo.jpg", turn)
        command = ["sh", "-c", own, "hook", "in/my photo.jpg"]
        codes.append(subprocess.run(command, env=os.environ | {"HOME": str(tmp_path)}).returncode)
        copies.append(Path("Delivery/my photo.jpg").read_bytes())
    assert (codes, copies[1]) == ([0, 2], copies[0])
