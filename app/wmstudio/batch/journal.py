"""Notes from which an interrupted check goes on. Marking needs none: its outputs are its record.

Each line is a fingerprint and a result. The fingerprint covers the file, the key and the settings,
so a line is used only where checking again would give the same result. Any other is ignored.
"""

import contextlib
import json
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

from wmcore.marks import Detection, Sighting, Unchecked
from wmstudio.batch.plan import Plan
from wmstudio.batch.tasks import Checking, Outcome, Task


class Journal:
    """Lives beside a report until that is complete. A disk that fails it costs only time."""

    def __init__(self, report: Path, plan: Plan) -> None:
        self._path = report.with_name(f".wmstudio-{report.name}.journal")
        self._plan = plan
        self._fingerprints = {
            step.input: _fingerprint(step) for step in plan.steps if isinstance(step, Checking)
        }

    def remaining(self) -> Plan:
        """Return the plan, with the noted results in place of their tasks."""
        noted = self._noted()

        def recalled(step: Task | Outcome) -> Task | Outcome:
            found = noted.get(self._fingerprints.get(step.input))
            return Outcome(input=step.input, detection=found) if found else step

        return replace(self._plan, steps=tuple(map(recalled, self._plan.steps)))

    def note(self, outcome: Outcome) -> None:
        fingerprint = self._fingerprints.get(outcome.input)
        if fingerprint is None or outcome.detection is None:
            return
        with contextlib.suppress(OSError):
            self._path.parent.mkdir(parents=True, exist_ok=True)
            with self._path.open("a") as file:
                # The line break comes first, to end any line that a kill cut short.
                file.write("\n" + json.dumps([fingerprint, asdict(outcome.detection)]))

    def discard(self) -> None:
        with contextlib.suppress(OSError):
            self._path.unlink()

    def _noted(self) -> dict[str | None, Detection]:
        noted: dict[str | None, Detection] = {}
        with contextlib.suppress(OSError), self._path.open("rb") as file:
            for line in file:
                with contextlib.suppress(ValueError, TypeError, KeyError, RecursionError):
                    fingerprint, values = json.loads(line)
                    noted[str(fingerprint)] = _detection(**values)
        return noted


def _detection(
    marks: list[dict[str, Any]], unchecked: list[dict[str, str]], **values: Any
) -> Detection:
    for mark in marks:
        mark["region"] = tuple(map(tuple, mark["region"]))
    return Detection(
        **values,
        marks=tuple(Sighting(**mark) for mark in marks),
        unchecked=tuple(Unchecked(**each) for each in unchecked),
    )


def _fingerprint(task: Checking) -> str | None:
    if task.address:
        return None
    try:
        status = task.input.stat()
    except (OSError, ValueError):
        return None
    facts = ascii((task, status.st_size, status.st_mtime_ns))
    return task.key.stream(f"journal/{facts}", 16).hex()
