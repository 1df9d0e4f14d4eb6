"""Windows and macOS start each process afresh, so nothing may depend on being forked."""

import json
import multiprocessing
import subprocess
import sys
from concurrent.futures import ProcessPoolExecutor

import numpy as np
from PIL import Image

from wmcore.analysis import Curve, Panel, finish

# As `python -m wmstudio`, whose main module a spawned worker may import again.
SPAWNING = """
import multiprocessing, runpy, sys
from wmstudio.batch import processes
processes._may_fork = processes._server_runs = lambda: False
with processes.starting() as context:
    assert context.get_start_method() == "spawn"
runpy.run_module("wmstudio", run_name="__main__", alter_sys=True)
"""


def wmstudio(*arguments):
    command = [
        sys.executable,
        "-c",
        SPAWNING,
        *map(str, arguments),
        "--key=k",
        "--json",
        "--jobs=2",
    ]
    return [json.loads(line) for line in subprocess.check_output(command).splitlines()]


def test_a_batch_is_marked_and_checked_by_spawned_workers(samples, tmp_path):
    (tmp_path / "in").mkdir()
    photo = Image.open(samples / "astronaut.png")
    for index in range(3):
        photo.crop((99 * index, 0, 99 * index + 300, 260)).save(tmp_path / "in" / f"{index}.png")
    wmstudio("embed", tmp_path / "in", "-o", tmp_path / "out", "--message=spawned")
    assert [row["message"] for row in wmstudio("detect", tmp_path / "out")] == ["spawned"] * 3


def test_a_simulation_gives_the_same_result_in_a_spawned_process():
    panel = Panel([Curve({"scheme": "ds-ass"})], {"trials": 3000, "length": 100, "dwr": 25})
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        there = pool.submit(finish, panel).result()
    here = finish(panel)
    assert "simulated" in [series.source for series in here.series]
    for ours, theirs in zip(here.series, there.series, strict=True):
        np.testing.assert_array_equal(ours.y, theirs.y)
