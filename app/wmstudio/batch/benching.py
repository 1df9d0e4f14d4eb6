"""The bench in worker processes, where a marker that crashes costs only its picture."""

import os
import sys
import threading
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from wmcore.analysis.bench import Job, Measured, measure_seeded
from wmcore.base import Failure
from wmcore.marks import Settings
from wmcore.pictures import MAX_MEGAPIXELS
from wmstudio.batch import pool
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
        return Outcome(input=self.input, measured=measure_seeded(self.job))

    def failed(self, failure: Failure) -> Outcome:
        return Outcome(input=self.input, failure=failure)


def measure(
    jobs: Sequence[Job], cancel: threading.Event, workers: int | None
) -> Iterator[Measured]:
    """Yield each job's measurements, in the order of the jobs, until `cancel` is set."""
    tasks = [
        _Benching(input=job.picture, settings=Settings(), max_megapixels=MAX_MEGAPIXELS, job=job)
        for job in jobs
    ]
    for outcome, job in zip(pool.outcomes(tasks, cancel, workers, None), jobs, strict=False):
        if not cancel.is_set():
            yield outcome.measured or job.failed(outcome.error or "")
