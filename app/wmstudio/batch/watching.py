"""Marking each picture that arrives in a folder.

The folders are polled, which also works on network drives, where no system reports changes.
"""

import contextlib
import os
import re
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from wmcore.base import Failure, PathLike, SettingsError, WatermarkError, is_same_file, open_to_read
from wmcore.files import inputs
from wmstudio.batch.plan import Plan, run
from wmstudio.batch.tasks import Marking, Outcome, Task

# Seconds between looks. Larger spares a large or slow folder, and answers later.
POLL_SECONDS = 0.5
# Seconds for which a file must not change. Larger waits out a slower export.
QUIET_SECONDS = 2.0
# Seconds after which a file that still lacks its end is tried all the same.
_PATIENCE_SECONDS = 60.0
# What exporters, browsers and syncing services call a file until it is whole.
_TEMPORARY = re.compile(r"(?i)^[.~]|\.(tmp|temp|part|partial|crdownload|download)$|~$")
# Seconds until a failed file is tried again. The wait doubles each time, up to the longest.
RETRY_SECONDS, _LONGEST_RETRY_SECONDS = 2.0, 120.0
_MOST_NAMED = 10
_Version = tuple[int, int]
# An input, and the recipient of its copy.
_Wanted = tuple[Path, str | None]


class Notice(NamedTuple):
    """What a watch has to say beside its outcomes."""

    text: str
    is_warning: bool = True


def watch(
    folders: Sequence[PathLike],
    output: PathLike,
    make_plan: Callable[[], Plan],
    cancel: threading.Event,
    *,
    jobs: int | None = None,
) -> Iterator[Plan | Outcome | Notice | None]:
    """Mark what arrives in the folders until `cancel`.

    For each round of arrivals this yields their plan, their outcomes, and then None. `make_plan`
    plans the whole of the folders, and must resume, so that a restart catches up. The last notice
    is a tally.
    """
    if not all(map(inputs.is_folder, folders)):
        raise SettingsError("Only a folder that exists can be watched.")
    make_plan()
    watcher, gone = _Watcher(make_plan, cancel, jobs), set[str]()
    while not cancel.is_set():
        missing = {os.fspath(each) for each in folders if not inputs.is_folder(each)}
        for name in sorted(missing - gone):
            yield Notice(f"The folder {name} is gone. The watch goes on if it comes back.")
        for name in sorted(gone - missing):
            yield Notice(f"The folder {name} is back.", is_warning=False)
        gone = missing
        yield from watcher.arrivals(_versions(folders, Path(output)))
        yield from watcher.retries()
        cancel.wait(POLL_SECONDS)
    yield watcher.tally(folders, Path(output))


class _Watcher:
    def __init__(
        self, make_plan: Callable[[], Plan], cancel: threading.Event, jobs: int | None
    ) -> None:
        self._make_plan, self._cancel, self._jobs = make_plan, cancel, jobs
        # Each file's version and since when it has had it, and the version that was last taken.
        self._seen: dict[Path, tuple[_Version, float]] = {}
        self._taken: dict[Path, _Version] = {}
        # None until there is an outcome.
        self._latest: dict[_Wanted, Outcome | None] = {}
        self._wait, self._retry_at = RETRY_SECONDS, 0.0

    def arrivals(self, listed: dict[Path, _Version]) -> Iterator[Plan | Outcome | None]:
        """Mark the files that are new or changed, and whole."""
        now, seen = time.monotonic(), self._seen
        self._seen = {
            p: seen[p] if p in seen and seen[p][0] == v else (v, now) for p, v in listed.items()
        }
        ready = {
            path
            for path, (version, since) in self._seen.items()
            if self._taken.get(path) != version and _is_whole(path, now - since)
        }
        self._taken |= {path: listed[path] for path in ready}
        if steps := self._steps(ready):
            self._latest = {key: last for key, last in self._latest.items() if key[0] not in ready}
            self._latest |= dict.fromkeys(map(_wanted, steps))
            yield Plan(steps)
            yield from self._run(steps)
            yield None
            self._wait, self._retry_at = RETRY_SECONDS, time.monotonic() + RETRY_SECONDS

    def retries(self) -> Iterator[Plan | Outcome | None]:
        """Try the failed files again if that is due, and yield only the outcomes that are new."""
        if time.monotonic() < self._retry_at:
            return
        failed = {key: last.error for key, last in self._latest.items() if last and last.failure}
        paths = {p for p, _ in failed if p in self._seen and self._seen[p][0] == self._taken[p]}
        # A failure to plan has no recipient, and stands for all.
        steps = [s for s in self._steps(paths) if failed.keys() & {_wanted(s), (s.input, None)}]
        for step in steps:
            if _wanted(step)[1] is not None:
                self._latest.pop((step.input, None), None)
        news = [e for e in self._run(steps) if not e.error or e.error != failed.get(_wanted(e))]
        self._wait = min(2 * self._wait, _LONGEST_RETRY_SECONDS)
        self._retry_at = time.monotonic() + self._wait
        if news:
            yield Plan(tuple(news))
            yield from news
            yield None

    def tally(self, folders: Sequence[PathLike], output: Path) -> Notice:
        """Count the copies, and name the pictures that lack one."""
        made = {
            key
            for key, last in self._latest.items()
            if last and not last.failure and last.output and os.path.lexists(last.output)
        }
        listed = _versions(folders, output)
        found = inputs.find(filter(inputs.is_folder, folders), avoid=output)
        waiting = (e.path for e in found.found if not e.failure)
        lacking = {p for p in waiting if p not in listed or self._taken.get(p) != listed[p]}
        lacking |= {path for path, _ in self._latest.keys() - made}
        text = f"Stopped watching. Copies in place: {len(made):,}."
        if found.ignored:
            text += f" Other files passed over: {len(found.ignored):,}."
        if lacking:
            names = ", ".join(map(str, sorted(lacking)[:_MOST_NAMED]))
            more = " and more" if len(lacking) > _MOST_NAMED else ""
            text += f" Pictures with a missing or old copy: {len(lacking):,} ({names}{more})."
        return Notice(text, is_warning=bool(lacking))

    def _steps(self, paths: set[Path]) -> tuple[Task | Outcome, ...]:
        """Return the steps for these files. One that was exported anew replaces its copy."""
        try:
            steps = [s for s in self._make_plan().steps if s.input in paths] if paths else []
        except WatermarkError as error:
            return tuple(Outcome(input=path, failure=Failure.of(error)) for path in sorted(paths))
        return tuple(replace(s, renews=True) if isinstance(s, Marking) else s for s in steps)

    def _run(self, steps: Sequence[Task | Outcome]) -> Iterator[Outcome]:
        plan = Plan(tuple(steps))
        for outcome in run(plan, cancel=self._cancel, jobs=self._jobs, here=len(plan) <= 1):
            self._latest[_wanted(outcome)] = outcome
            yield outcome


def _wanted(step: Task | Outcome) -> _Wanted:
    return step.input, getattr(step, "recipient", None)


def _versions(folders: Sequence[PathLike], output: Path) -> dict[Path, _Version]:
    found, visited = {}, set()
    for root in folders:
        for folder, inner, names in os.walk(root, followlinks=True):
            own = inputs.identity(Path(folder)) or folder
            if own in visited or is_same_file(folder, output):
                inner.clear()
                continue
            visited.add(own)
            for path in (Path(folder, name) for name in names if not _TEMPORARY.search(name)):
                with contextlib.suppress(OSError):
                    status = path.stat()
                    found[path] = (status.st_size, status.st_mtime_ns)
    return found


def _is_whole(path: Path, quiet: float) -> bool:
    """Tell whether a file has been written to its end.

    A writer may pause for long, and some formats can be read without their end.
    """
    if quiet < QUIET_SECONDS or quiet > _PATIENCE_SECONDS:
        return quiet > _PATIENCE_SECONDS
    try:
        if not path.is_file():
            return False
        with open_to_read(path) as file:
            start, size = file.read(12), file.seek(0, os.SEEK_END)
            file.seek(0 if start.startswith(b"\xff\xd8") else max(size - 1024, 0))
            end = file.read()
    except OSError:
        return False
    if start.startswith(b"\xff\xd8"):
        # A video may follow a JPEG's end, and a thumbnail's end comes before its last scan.
        return end.rfind(b"\xff\xd9") > end.rfind(b"\xff\xda") > 0 or b"ftyp" in end
    endings = {b"\x89PNG": b"IEND" in end, b"GIF8": end.endswith(b";"), b"%PDF": b"%%EOF" in end}
    return size > 0 and endings.get(start[:4], True)
