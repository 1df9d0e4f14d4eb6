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
_TEMPORARY = re.compile(r"(?i)^[.~]|\.(tmp|temp|part|partial|crdownload|download)\b|~$")
_Version = tuple[int, int]


def watch(
    folders: Sequence[PathLike],
    output: PathLike,
    make_plan: Callable[[], Plan],
    cancel: threading.Event,
    *,
    jobs: int | None = None,
) -> Iterator[Plan | Outcome | None]:
    """Mark what arrives in the folders until `cancel`.

    For each round of arrivals this yields their plan, their outcomes, and then None. `make_plan`
    plans the whole of the folders, and must resume, so that a restart catches up.
    """
    if not all(map(inputs.is_folder, folders)):
        raise SettingsError("Only a folder that exists can be watched.")
    make_plan()
    seen: dict[Path, tuple[_Version, float]] = {}
    done: dict[Path, _Version] = {}
    ours: set[Path | None] = set()
    while not cancel.is_set():
        now, listed = time.monotonic(), _versions(folders, Path(output))
        seen = {
            p: seen[p] if p in seen and seen[p][0] == v else (v, now) for p, v in listed.items()
        }
        ready = {
            p for p, (v, since) in seen.items() if done.get(p) != v and _is_whole(p, now - since)
        }
        done |= {path: listed[path] for path in ready}
        if steps := _steps(make_plan, ready, ours) if ready else ():
            yield (plan := Plan(steps))
            for outcome in run(plan, cancel=cancel, jobs=jobs, here=len(plan) == 1):
                ours.add(None if outcome.failure else outcome.output)
                yield outcome
            yield None
        cancel.wait(POLL_SECONDS)


def _steps(
    make_plan: Callable[[], Plan], ready: set[Path], ours: set[Path | None]
) -> tuple[Task | Outcome, ...]:
    """Return the steps for the files that are ready.

    A picture that is exported anew replaces the copy that this watch has made of it.
    """
    try:
        steps = [step for step in make_plan().steps if step.input in ready]
    except WatermarkError as error:
        return tuple(Outcome(input=path, failure=Failure.of(error)) for path in sorted(ready))
    return tuple(
        replace(step, overwrite=True) if isinstance(step, Marking) and step.output in ours else step
        for step in steps
    )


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
