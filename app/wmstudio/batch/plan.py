"""Marking or checking many files: first a plan, then an outcome for each input."""

import contextlib
import os
import tempfile
import threading
import unicodedata
from collections.abc import Generator, Iterable
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from wmcore import base, marks, pictures
from wmcore.base import PathLike, SettingsError, StorageError
from wmcore.marks import ROBUST, Key, Settings, form_of
from wmcore.pictures import MAX_MEGAPIXELS, SUFFIXES, require_limit
from wmstudio.batch import inputs, messages, pool
from wmstudio.batch.tasks import Checking, Marking, Outcome, Task, attempt


@dataclass(frozen=True)
class Plan:
    """A task for each input, or its outcome if that is known already.

    `ignored` counts the files in the folders that are not pictures.
    """

    steps: tuple[Task | Outcome, ...]
    ignored: int = 0

    def __len__(self) -> int:
        return len(self.steps)

    @property
    def inputs(self) -> list[Path]:
        return [step.input for step in self.steps]


def plan_checking(
    names: Iterable[PathLike],
    key: str | Key,
    *,
    settings: Settings | None = None,
    decode: bool | None = False,
    p_false_alarm: float = 1e-6,
    quick: bool = False,
    max_megapixels: float = MAX_MEGAPIXELS,
) -> Plan:
    """With `decode` None, both forms of the scheme are tried, and then the robust mark."""
    settings, key = settings or Settings(), Key.of(key)
    p_false_alarm = marks.P_FALSE_ALARM.check(p_false_alarm)
    require_limit(max_megapixels)
    if settings.scheme != ROBUST:
        form_of(settings.scheme, hiding=bool(decode))
    listing = inputs.find(names)
    steps = tuple(
        Outcome(input=each.path, error=each.error)
        if each.error
        else Checking(
            input=each.path,
            key=key,
            settings=settings,
            max_megapixels=max_megapixels,
            decode=decode,
            p_false_alarm=p_false_alarm,
            quick=quick,
        )
        for each in listing.found
    )
    return Plan(steps, listing.ignored)


def plan_marking(
    names: Iterable[PathLike],
    output: PathLike,
    key: str | Key,
    *,
    message: str | None = None,
    id: str | None = None,
    template: str | None = None,
    count_from: int = 1,
    settings: Settings | None = None,
    overwrite: bool = False,
    resume: bool = False,
    quality: int | None = None,
    max_megapixels: float = MAX_MEGAPIXELS,
) -> Plan:
    """`output` is a file for one picture, or a folder in which the inputs are mirrored.

    `template` makes each file's message from {name} and the counter {n}. With `resume`, an output
    that already holds its picture and its mark is skipped.
    """
    settings, key, names = settings or Settings(), Key.of(key), list(names)
    if template is not None:
        if message is not None or id is not None:
            raise SettingsError("Give a message, an id or a message template, but only one.")
        messages.require_template(template)
    shortest = message if template is None else messages.message_for(template, Path(), 0)
    marks.checked_payload(settings, shortest, id)
    pictures.require_quality(quality)
    require_limit(max_megapixels)
    folder = _output_folder(names, output)
    listing = inputs.find(names, avoid=folder)
    claims = _Claims(each.path for each in listing.found)
    steps: list[Task | Outcome] = []
    for number, each in enumerate(listing.found, count_from):
        target = folder / each.relative if folder else Path(output)
        if template is not None:
            message = messages.message_for(template, each.path, number)
        task = Marking(
            input=each.path,
            key=key,
            settings=settings,
            max_megapixels=max_megapixels,
            output=target,
            message=message,
            id=id,
            overwrite=overwrite,
            resume=resume,
            quality=quality,
        )
        if each.error:
            steps.append(Outcome(input=each.path, output=target, error=each.error))
        else:
            obstacle = claims.obstacle(each.path, target)
            steps.append(task.failure(obstacle) if obstacle else task)
    return Plan(tuple(steps), listing.ignored)


def run(
    plan: Plan,
    *,
    cancel: threading.Event | None = None,
    jobs: int | None = None,
    memory: int | None = None,
    here: bool = False,
) -> Generator[Outcome, None, None]:
    """The outcomes in the plan's order. After `cancel`, only those that were complete follow.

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
        for folder in folders:
            base.remove_abandoned(folder)


def _output_folder(names: list[PathLike], output: PathLike) -> Path | None:
    """None if the output is one file."""
    text, path = os.fspath(output), Path(output)
    if not text:
        raise SettingsError("The output's name is empty.")
    several = len(names) != 1 or inputs.is_folder(names[0])
    if not inputs.is_folder(path) and not text.endswith(("/", os.sep)):
        if not several and (path.suffix or os.path.lexists(path)):
            return None
        if path.suffix.lower() in SUFFIXES:
            raise SettingsError(f"Several pictures need a folder as their output, not {output}.")
    if os.path.lexists(path) and not inputs.is_folder(path):
        raise StorageError(f"Cannot write into {output}: it is not a folder.")
    if any(base.is_same_file(name, path) for name in names):
        raise StorageError(
            f"Cannot write into {output}: the originals are there, so choose another folder."
        )
    return path


class _Claims:
    """Sees to it that no output is an original, and that no two inputs share one."""

    def __init__(self, originals: Iterable[Path]) -> None:
        self._originals = set(map(inputs.identity, originals)) - {None}
        self._taken: dict[str, list[tuple[str, Path]]] = {}
        self._ignores_case = cache(_ignores_case)

    def obstacle(self, source: Path, target: Path) -> str | None:
        if inputs.identity(target) in self._originals:
            return f"Its output {target} is an original, so choose another name."
        real = str(target)
        with contextlib.suppress(ValueError):
            real = os.path.realpath(target)
        rivals = self._taken.setdefault(unicodedata.normalize("NFC", real).casefold(), [])
        for name, owner in rivals:
            if name == real or self._ignores_case(Path(real).parent):
                return f"Its output {target} is already that of {owner}."
        rivals.append((real, source))
        return None


def _ignores_case(folder: Path) -> bool:
    """Only trying tells: a memory card does, even on Linux. In doubt, assume so."""
    existing = next(each for each in (folder, *folder.parents) if inputs.is_folder(each))
    try:
        with tempfile.NamedTemporaryFile(prefix=".wmstudio-", dir=existing) as probe:
            return (existing / Path(probe.name).name.upper()).exists()
    except OSError:
        return True
