"""The tasks that use a library: a recorded copy, and a trace."""

from dataclasses import dataclass, replace
from functools import lru_cache, partial
from pathlib import Path

from wmcore import library as libraries
from wmcore.base import Failure, sha256_of
from wmcore.marks import ROBUST, Payload
from wmstudio.batch.tasks import Marking, Outcome, Task

# What the planes of a trace need, beside the picture itself.
_TRACING_BYTES = 250 << 20


@dataclass(frozen=True, kw_only=True)
class Copying(Marking):
    """Marking with a fingerprint and a record. `key_name` is that of `key` in the library."""

    library: Path
    key_name: str
    recipient: str | None
    note: str
    job: str

    def _has_stale_copy(self) -> bool:
        """Tell whether the output is this recipient's recorded copy of another file."""
        source = sha256_of(self.input)
        return any(
            copy.recipient == self.recipient and copy.original_sha256 != source
            for copy in libraries.lookups.copies_with_hash(self.library, sha256_of(self.output))
        )

    def _mark(self) -> Outcome:
        copy, saved = _copier(self.library).hand_out(
            libraries.Order(
                source=self.input,
                output=self.output,
                to=self.recipient,
                note=self.note,
                job=self.job,
                sign=self.sign,
                key_name=self.key_name,
                message=self.message,
                id=self.id,
                settings=self.settings,
                overwrite=self.overwrite,
                resume=self.resume,
                quality=self.quality,
                max_megapixels=self.max_megapixels,
            )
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

    def failed(self, failure: Failure) -> Outcome:
        return replace(super().failed(failure), recipient=self.recipient)


@dataclass(frozen=True, kw_only=True)
class Tracing(Task):
    """With one of the dissertation's schemes in `settings`, the library's keys try that too.

    It traces the kept `find` with this id, if one is given. What it traces is kept, if `kept_at`
    says where that was found or is empty.
    """

    library: Path
    p_false_alarm: float
    quick: bool
    find: str | None = None
    kept_at: str | None = None

    def memory(self) -> int:
        return self._memory(copies=3) + _TRACING_BYTES

    def perform(self) -> Outcome:
        library = libraries.Library(self.library)
        run = partial(library.trace, self.address or self.input)
        trace = (partial(library.trace_find, self.find) if self.find else run)(
            settings=self.settings,
            p_false_alarm=self.p_false_alarm,
            quick=self.quick,
            max_megapixels=self.max_megapixels,
        )
        if self.kept_at is not None:
            trace = replace(trace, finds=(library.keep(trace, found_at=self.kept_at),))
        return Outcome(
            input=self.input, address=self.address, trace=trace, detection=trace.detection
        )

    def failed(self, failure: Failure) -> Outcome:
        failure = failure.about("Cannot trace", self.address or self.input)
        return Outcome(input=self.input, address=self.address, failure=failure)


@lru_cache(maxsize=1)
def _copier(library: Path) -> "libraries.Copier":
    """Return the process's one copier, so that a source's further recipients need no new decode."""
    return libraries.Copier(library)


def forget_prepared() -> None:
    _copier.cache_clear()
