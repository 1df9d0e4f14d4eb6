"""Working on many files: first a plan, then an outcome for each input."""

import os
import threading
from collections.abc import Generator, Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from wmcore import base, marks
from wmcore.base import PathLike
from wmcore.files import inputs
from wmcore.marks import ROBUST, Key, Settings, form_of
from wmcore.pictures import MAX_MEGAPIXELS, read_header, require_limit
from wmstudio.batch import pool
from wmstudio.batch.library_tasks import Tracing, forget_prepared
from wmstudio.batch.tasks import Checking, Marking, Outcome, Task, attempt

if TYPE_CHECKING:
    from wmcore.library import Library


@dataclass(frozen=True)
class Plan:
    """A task for each input, or its outcome if that is known already.

    `passed_over` are the files in the folders that are not pictures. `too_long` are the inputs
    whose own message, made from a template, no picture could carry. `earlier_output` lay among the
    inputs and was left out.
    """

    steps: tuple[Task | Outcome, ...]
    passed_over: tuple[Path, ...] = ()
    too_long: tuple[Path, ...] = ()
    earlier_output: tuple[Path, ...] = ()

    def __len__(self) -> int:
        return len(self.steps)

    @property
    def ignored(self) -> int:
        return len(self.passed_over)

    @property
    def inputs(self) -> list[Path]:
        return [step.input for step in self.steps]

    @property
    def replaced(self) -> list[Path]:
        """The files that would be written over."""
        outputs = (s.output for s in self.steps if isinstance(s, Marking) and s.overwrite)
        return [path for path in outputs if os.path.lexists(base.reachable(path))]


def plan_checking(
    names: Iterable[PathLike],
    key: str | Key,
    *,
    settings: Settings | None = None,
    decode: bool = False,
    p_false_alarm: float = 1e-6,
    quick: bool = False,
    documents: bool = False,
    max_megapixels: float = MAX_MEGAPIXELS,
    original: Path | None = None,
) -> Plan:
    settings, key = settings or Settings(), Key.of(key)
    p_false_alarm = marks.P_FALSE_ALARM.check(p_false_alarm)
    require_limit(max_megapixels)
    if settings.scheme != ROBUST:
        form_of(settings.scheme, hiding=decode)
    if original is not None:
        marks.require_private(settings)
        read_header(original, max_megapixels)
    listing = inputs.find(names, documents=documents)
    steps = tuple(
        Outcome(input=each.path, failure=each.failure)
        if each.failure
        else Checking(
            input=each.path,
            address=each.address,
            key=key,
            settings=settings,
            max_megapixels=max_megapixels,
            decode=decode,
            p_false_alarm=p_false_alarm,
            quick=quick,
            original=original,
        )
        for each in listing.found
    )
    return Plan(steps, tuple(listing.ignored))


def plan_tracing(
    names: Iterable[PathLike],
    library: "Library",
    *,
    settings: Settings | None = None,
    p_false_alarm: float = 1e-6,
    quick: bool = False,
    documents: bool = False,
    max_megapixels: float = MAX_MEGAPIXELS,
) -> Plan:
    from wmcore.library import require_sound

    p_false_alarm = marks.P_FALSE_ALARM.check(p_false_alarm)
    require_limit(max_megapixels)
    require_sound(library.path)
    listing = inputs.find(names, documents=documents)
    steps = tuple(
        Outcome(input=each.path, failure=each.failure)
        if each.failure
        else Tracing(
            input=each.path,
            address=each.address,
            library=library.path,
            settings=settings or Settings(),
            max_megapixels=max_megapixels,
            p_false_alarm=p_false_alarm,
            quick=quick,
        )
        for each in listing.found
    )
    return Plan(steps, tuple(listing.ignored))


def run(
    plan: Plan,
    *,
    cancel: threading.Event | None = None,
    jobs: int | None = None,
    memory: int | None = None,
    here: bool = False,
) -> Generator[Outcome, None, None]:
    """Yield the outcomes in the plan's order. After `cancel`, only those that were complete follow.

    The work is done in up to `jobs` processes (one a core) that together need about `memory` bytes
    at most (half of what is free), or, with `here`, in this thread.
    """
    cancel = cancel or threading.Event()
    folders = {step.output.parent for step in plan.steps if isinstance(step, Marking)}
    try:
        if not here:
            yield from pool.outcomes(plan.steps, cancel, jobs, memory)
            return
        for step in plan.steps:
            done = []
            with base.cancellable(cancel):
                base.checkpoint()
                done.append(step if isinstance(step, Outcome) else attempt(step))
            yield from done
    finally:
        forget_prepared()
        for folder in folders:
            base.remove_abandoned(folder)
