"""The tasks that use a library: a recorded copy, and a trace."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from wmcore import marks
from wmcore.base import reachable
from wmcore.library import Library, Original, Trace
from wmcore.marks import ROBUST, Detection, Payload, Settings, forms
from wmcore.pictures import Picture
from wmstudio.batch.tasks import Marking, Outcome, Task

_TRACING_BYTES = 250 << 20
# The latest original, so that its further recipients need no new decode or mask.
_PREPARED: dict[object, Original] = {}


@dataclass(frozen=True, kw_only=True)
class Copying(Marking):
    """Marking with a fingerprint and a record. `key_name` is that of `key` in the library."""

    library: Path
    key_name: str
    recipient: str | None
    note: str

    def perform(self) -> Outcome:
        facts = (self.library, self.input, self.key_name, self.settings, self.max_megapixels)
        if facts not in _PREPARED:
            forget_prepared()
            _PREPARED[facts] = Original(*facts)
        original = _PREPARED[facts]
        copy = (
            original.recorded(self.output, self.recipient)
            if self.resume and reachable(self.output).is_file()
            else None
        )
        saved = None
        if copy is None:
            copy, saved = original.copy(
                self.output,
                to=self.recipient,
                note=self.note,
                message=self.message,
                id=self.id,
                overwrite=self.overwrite,
                quality=self.quality,
            )
        carries_own_id = self.settings.scheme == ROBUST and self.message is None
        return Outcome(
            input=self.input,
            output=self.output,
            saved=saved,
            message=copy.message,
            id=Payload.of(id=self.id).id or (copy.id if carries_own_id else None),
            recipient=self.recipient,
            copy=copy.id,
        )

    def failure(self, cause: str) -> Outcome:
        return replace(super().failure(cause), recipient=self.recipient)


@dataclass(frozen=True, kw_only=True)
class Tracing(Task):
    """With one of the dissertation's schemes in `settings`, the library's keys try that too."""

    library: Path
    p_false_alarm: float
    quick: bool

    def memory(self) -> int:
        return self._memory(copies=3) + _TRACING_BYTES

    def perform(self) -> Outcome:
        detect = partial(marks.detect_file, self.input, max_megapixels=self.max_megapixels)
        trace = traced(
            Library(self.library),
            self.input,
            detect,
            self.settings,
            self.p_false_alarm,
            self.quick,
            self.max_megapixels,
        )
        return Outcome(input=self.input, trace=trace, detection=trace.detection)

    def failure(self, cause: str) -> Outcome:
        return Outcome(input=self.input, error=marks.about("trace", self.input, cause))


def traced(
    library: Library,
    suspect: Path | Picture,
    detect: Callable[..., Detection],
    settings: Settings,
    p_false_alarm: float = 1e-6,
    quick: bool = False,
    max_megapixels: float = math.inf,
) -> Trace:
    """`detect` looks at the suspect with a key, and is asked if the settings are a grid mark's."""
    ways = [
        (key.name, form.hides_data)
        for key in library.keys()
        for form in reversed(forms(settings.scheme))
    ]
    # The robust mark and the grid mark each get half of the bound.
    share = p_false_alarm / 2 if ways else p_false_alarm
    trace = library.trace(suspect, p_false_alarm=share, quick=quick, max_megapixels=max_megapixels)
    if ways and trace.detection:
        return replace(trace, detection=marks.one_of([trace.detection], 2))
    for name, decode in ways if trace.verdict in ("nothing", "matched") else ():
        found = detect(
            library.key(name), settings=settings, decode=decode, p_false_alarm=share / len(ways)
        )
        if found.detected:
            verdict = "marked" if trace.verdict == "nothing" else trace.verdict
            return replace(
                trace, verdict=verdict, key=name, detection=marks.one_of([found], 2 * len(ways))
            )
    return trace


def forget_prepared() -> None:
    _PREPARED.clear()
