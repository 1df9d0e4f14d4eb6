"""The bench in worker processes, where a marker that crashes costs only its picture."""

import os
import random
import sys
import threading
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from wmcore.analysis.bench import Job, Measured, plan_bench
from wmcore.base import Failure, PathLike, SettingsError
from wmcore.marks import Settings
from wmcore.pictures import MAX_MEGAPIXELS
from wmstudio.batch import inputs, pool
from wmstudio.batch.tasks import Outcome, Task

# A marker may hold the picture in double precision, and more than once.
_COPIES = 24


@dataclass(frozen=True, kw_only=True)
class _Benching(Task):
    job: Job

    def memory(self) -> int:
        return self._memory(_COPIES)

    def perform(self) -> Outcome:
        # What a marker prints must not mix with the results.
        sys.stdout = sys.stderr
        if sys.stderr is not None:
            os.dup2(2, 1)
        # A marker may draw from the global generators, and one seed must give one result.
        seed = (self.job.seed + self.job.number) % 2**32
        random.seed(seed)
        np.random.seed(seed)  # noqa: NPY002
        return Outcome(input=self.input, measured=self.job.measure())

    def failed(self, failure: Failure) -> Outcome:
        return Outcome(input=self.input, failure=failure)


def plan_benching(folder: PathLike, **options: Any) -> list[Job]:
    """`options` are those of `plan_bench`."""
    found = inputs.find([folder]).found
    if len(found) == 1 and found[0].failure:
        raise SettingsError(found[0].failure)
    return plan_bench([each.path for each in found], **options)


def measure(
    jobs: Sequence[Job], cancel: threading.Event, workers: int | None
) -> Iterator[Measured]:
    """In the order of the jobs. After `cancel`, nothing more follows."""
    tasks = [
        _Benching(input=job.picture, settings=Settings(), max_megapixels=MAX_MEGAPIXELS, job=job)
        for job in jobs
    ]
    for outcome, job in zip(pool.outcomes(tasks, cancel, workers, None), jobs, strict=False):
        if not cancel.is_set():
            yield outcome.measured or job.failed(outcome.error or "")
