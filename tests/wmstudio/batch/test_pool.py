import subprocess
import sys

import psutil
import pytest

from wmstudio.batch import plan_marking, pool, run
from wmstudio.batch.tasks import Marking

KEY = "batch"


def statuses(plan, **options):
    return [outcome.status for outcome in run(plan, **{"here": True} | options)]


def files_in(folder):
    return sorted(p.relative_to(folder).as_posix() for p in folder.rglob("*") if p.is_file())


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


@pytest.mark.skipif(sys.platform != "linux", reason="Elsewhere every worker starts afresh.")
def test_a_process_with_another_thread_is_never_forked():
    script = """
import threading
from wmstudio.batch import processes
def method():
    with processes.starting() as context:
        return context.get_start_method()
print(method())
threading.Thread(target=threading.Event().wait, daemon=True).start()
print(method())
"""
    alone, threaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert alone == "fork"
    assert threaded in ("forkserver", "spawn")
