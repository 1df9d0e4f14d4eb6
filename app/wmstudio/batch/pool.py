"""Tasks in worker processes, under a memory budget.

The standard pools do not suit: one dead worker breaks them or hangs them, and they cannot stop a
task that has begun.
"""

import contextlib
import multiprocessing
import os
import signal
import threading
from collections import deque
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from multiprocessing.connection import Connection, wait

import cv2

from wmcore.base import Failure, WatermarkError, cores, keep_free_memory, memory_budget
from wmstudio.batch import processes
from wmstudio.batch.tasks import Outcome, Task, attempt

_SECONDS_BETWEEN_LOOKS = 0.05
_DIED = Failure("The process that worked on it stopped twice, for lack of memory or in a decoder")


@dataclass
class _Job:
    index: int
    task: Task
    is_retry: bool = False
    memory: int = 0


class _Worker:
    def __init__(self) -> None:
        with processes.starting() as context:
            self.pipe, theirs = context.Pipe()
            self.process = context.Process(target=_serve, args=(theirs,), daemon=True)
            with theirs:
                self.process.start()

    def stop(self) -> None:
        self.process.kill()
        self.process.join()
        self.pipe.close()


class _Pool:
    def __init__(self, jobs: int, memory: int) -> None:
        self.jobs, self.memory = jobs, memory
        self.waiting: deque[_Job] = deque()
        self.idle: list[_Worker] = []
        self.busy: dict[_Worker, _Job] = {}
        self.done: dict[int, Outcome] = {}

    def dispatch(self) -> None:
        while self.waiting and len(self.busy) < self.jobs:
            job = self.waiting[0]
            # A task whose worker died runs alone, in case memory was the cause.
            job.memory = self.memory + 1 if job.is_retry else job.memory or job.task.memory()
            if self.busy and job.memory + sum(j.memory for j in self.busy.values()) > self.memory:
                return
            try:
                worker = self.idle.pop() if self.idle else _Worker()
            except (OSError, EOFError) as error:
                if not self.busy:
                    raise WatermarkError(f"Cannot start a worker process: {error}.") from None
                self.jobs = len(self.busy)
                return
            self.busy[worker] = self.waiting.popleft()
            # If the worker is dead already, `collect` finds that out.
            with contextlib.suppress(OSError):
                worker.pipe.send(job.task)

    def collect(self, seconds: float) -> None:
        # On Windows the pipe stays open if a worker dies before it has taken over its end.
        signs = [sign for worker in self.busy for sign in (worker.pipe, worker.process.sentinel)]
        ready = wait(signs, seconds) if signs else []
        for worker in [w for w in self.busy if w.pipe in ready or w.process.sentinel in ready]:
            job = self.busy[worker]
            try:
                if not worker.pipe.poll():
                    raise EOFError
                self.done[job.index] = worker.pipe.recv()
                self.idle.append(worker)
            except (EOFError, OSError):
                worker.stop()
                if job.is_retry:
                    self.done[job.index] = job.task.failed(_DIED)
                else:
                    self.waiting.appendleft(_Job(job.index, job.task.again(), is_retry=True))
            del self.busy[worker]

    def stop(self) -> None:
        for worker in {*self.idle, *self.busy}:
            worker.stop()


def outcomes(
    steps: Sequence[Task | Outcome], cancel: threading.Event, jobs: int | None, memory: int | None
) -> Iterator[Outcome]:
    """Run the tasks in workers, and yield their outcomes in order.

    A task that exceeds the budget by itself runs alone.
    """
    pool = _Pool(max(jobs or cores(), 1), memory or memory_budget())
    for index, step in enumerate(steps):
        if isinstance(step, Outcome):
            pool.done[index] = step
        else:
            pool.waiting.append(_Job(index, step))
    following = 0
    try:
        while following < len(steps) and not cancel.is_set():
            pool.dispatch()
            if following in pool.done:
                yield pool.done.pop(following)
                following += 1
            else:
                pool.collect(_SECONDS_BETWEEN_LOOKS)
        pool.collect(0)
    finally:
        pool.stop()
    yield from (outcome for _, outcome in sorted(pool.done.items()))


def _serve(pipe: Connection) -> None:
    # Ctrl-C reaches the whole group of processes; the parent decides what it means.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    threading.Thread(target=_end_with_parent, daemon=True).start()
    cv2.setNumThreads(1)
    keep_free_memory()
    with contextlib.suppress(EOFError, OSError):
        while True:
            pipe.send(attempt(pipe.recv()))


def _end_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)
