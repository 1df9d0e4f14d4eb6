"""The bench in worker processes, where a marker that crashes costs only its picture."""

import os
import sys
import threading
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from wmcore.analysis.bench import Heat, Measured, measure_seeded
from wmcore.base import Failure
from wmcore.marks import Settings
from wmcore.pictures import MAX_MEGAPIXELS
from wmstudio.batch import pool
from wmstudio.batch.tasks import Outcome, Task

# A marker may hold the picture in double precision, and more than once.
_COPIES = 24


@dataclass(frozen=True, kw_only=True)
class _Benching(Task):
    heat: Heat

    def memory(self) -> int:
        return self._memory(_COPIES)

    def perform(self) -> Outcome:
        # What a marker prints must not mix with the results.
        sys.stdout = sys.stderr
        if sys.stderr is not None:
            os.dup2(2, 1)
        return Outcome(input=self.input, measured=measure_seeded(self.heat))

    def failed(self, failure: Failure) -> Outcome:
        return Outcome(input=self.input, failure=failure)


def measure(
    heats: Sequence[Heat], cancel: threading.Event, workers: int | None
) -> Iterator[Measured]:
    """Yield each heat's measurements, in the order of the heats, until `cancel` is set."""
    tasks = [
        _Benching(input=heat.picture, settings=Settings(), max_megapixels=MAX_MEGAPIXELS, heat=heat)
        for heat in heats
    ]
    for outcome, heat in zip(pool.outcomes(tasks, cancel, workers, None), heats, strict=False):
        if not cancel.is_set():
            yield outcome.measured or heat.failed(outcome.error or "")
