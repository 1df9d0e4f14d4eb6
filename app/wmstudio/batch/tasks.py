"""The work on one input, as it is sent to a worker, and what comes of it."""

from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Literal

import cv2

from wmcore import files, finds, marks
from wmcore.base import Failure, SettingsError, WatermarkError, reachable
from wmcore.files import Saved, Signing, SourceFile, resuming
from wmcore.marks import ROBUST, Detection, Key, Payload, Settings, Unchecked
from wmcore.pictures import read_header

if TYPE_CHECKING:
    from wmcore.analysis.bench import Measured
    from wmcore.library import Trace

Status = Literal["marked", "skipped", "found", "nothing", "traced", "untraced", "failed"]

_FIXED_BYTES = 100 << 20
# What a document holds is not known before it is opened.
_DOCUMENT_BYTES = 600 << 20
# The dissertation's schemes hold several floating-point planes at full size.
_GRID_BYTES_PER_PIXEL = 48


@dataclass(frozen=True, kw_only=True)
class Outcome:
    """`message` and `id` are what was embedded. One that was skipped has its `scheme`.

    A recorded copy has its `copy` id, and perhaps a `recipient`.
    """

    input: Path
    output: Path | None = None
    saved: Saved | None = None
    detection: Detection | None = None
    message: str | None = None
    id: str | None = None
    failure: Failure | None = None
    recipient: str | None = None
    copy: str | None = None
    trace: "Trace | None" = None
    measured: "Measured | None" = None
    address: str = ""
    scheme: str | None = None

    @property
    def source(self) -> str:
        """The input, as the user gave it."""
        return self.address or str(self.input)

    @property
    def error(self) -> str | None:
        """The failure as a sentence."""
        return None if self.failure is None else str(self.failure)

    @property
    def unchecked(self) -> tuple[Unchecked, ...]:
        result = self.trace or self.detection
        return result.unchecked if result else ()

    @property
    def status(self) -> Status:
        if self.error is not None:
            return "failed"
        if self.output is not None:
            return "marked" if self.saved else "skipped"
        if self.trace:
            return "traced" if self.trace.verdict == "traced" else "untraced"
        return "found" if self.detection and self.detection.detected else "nothing"


@dataclass(frozen=True, kw_only=True)
class Task:
    input: Path
    settings: Settings
    max_megapixels: float
    address: str = ""

    def memory(self) -> int:
        """About the most bytes that `perform` will need."""
        return self._memory(copies=3)

    def perform(self) -> Outcome:
        raise NotImplementedError

    def failed(self, failure: Failure) -> Outcome:
        raise NotImplementedError

    def again(self) -> "Task":
        """Return what to do after a worker died in the middle of this."""
        return self

    def _memory(self, copies: int) -> int:
        if self.address or finds.is_document(self.input):
            return _DOCUMENT_BYTES
        try:
            header = read_header(self.input, self.max_megapixels)
        except WatermarkError:
            return _FIXED_BYTES
        planes = 0 if self.settings.scheme == ROBUST else _GRID_BYTES_PER_PIXEL
        return _FIXED_BYTES + header.pixels * (copies * header.bytes_per_pixel + planes)


@dataclass(frozen=True, kw_only=True)
class Checking(Task):
    key: Key
    decode: bool
    p_false_alarm: float
    quick: bool
    original: Path | None = None

    def perform(self) -> Outcome:
        found = files.detect_file(
            self.address or self.input,
            self.key,
            settings=self.settings,
            decode=self.decode,
            p_false_alarm=self.p_false_alarm,
            quick=self.quick,
            original=self.original,
            max_megapixels=self.max_megapixels,
        )
        return Outcome(input=self.input, address=self.address, detection=found)

    def failed(self, failure: Failure) -> Outcome:
        failure = failure.about("Cannot check", self.address or self.input)
        return Outcome(input=self.input, address=self.address, failure=failure)


@dataclass(frozen=True, kw_only=True)
class Marking(Task):
    key: Key
    output: Path
    message: str | None
    id: str | None
    overwrite: bool
    resume: bool
    quality: int | None
    sign: Path | Signing | None = None
    # Whether to replace the copy of an earlier version of the input.
    renews: bool = False

    def memory(self) -> int:
        return self._memory(copies=5)

    def perform(self) -> Outcome:
        is_stale = self.renews and reachable(self.output).is_file() and self._has_stale_copy()
        return (replace(self, overwrite=True) if is_stale else self)._mark()

    def _has_stale_copy(self) -> bool:
        """Tell whether the output has our mark, and the input has changed since it was made."""
        try:
            source, copy = (reachable(path).stat() for path in (self.input, self.output))
            if self.settings.keep_dates:
                has_changed = source.st_mtime_ns != copy.st_mtime_ns
            else:
                # A file that was moved into the folder keeps its old time of change.
                has_changed = max(source.st_mtime_ns, source.st_ctime_ns) > copy.st_mtime_ns
            decode = self.settings.scheme != ROBUST and bool(self.message or self.id)
            look = partial(files.detect_file, settings=self.settings, decode=decode, quick=True)
            return has_changed and look(self.output, self.key).detected
        except (OSError, WatermarkError):
            return False

    def _mark(self) -> Outcome:
        payload = Payload.of(self.message, self.id)
        outcome = Outcome(input=self.input, output=self.output, message=self.message, id=payload.id)
        outcome = replace(outcome, message=payload.message if self.message else self.message)
        if self.resume and reachable(self.output).is_file():
            if not (difference := self._difference()):
                return replace(outcome, scheme=self.settings.scheme)
            if not self.overwrite:
                raise resuming.taken(self.output, difference)
        saved = files.embed_file(
            self.input,
            self.output,
            self.key,
            message=self.message,
            id=self.id,
            settings=self.settings,
            overwrite=self.overwrite,
            quality=self.quality,
            sign=self.sign,
            max_megapixels=self.max_megapixels,
        )
        return replace(outcome, output=saved.output, saved=saved)

    def failed(self, failure: Failure) -> Outcome:
        failure = failure.about("Cannot mark", self.input)
        return Outcome(input=self.input, output=self.output, failure=failure)

    def again(self) -> "Marking":
        """Return this task set to resume, since the worker that died may have finished its file."""
        return replace(self, resume=self.resume or not self.overwrite)

    def _difference(self) -> str:
        """Say how the existing output differs from the copy that is wanted.

        With no record to ask, the copy is made again in memory and compared with the output.
        """
        file = SourceFile(self.input, self.settings, self.max_megapixels, self.sign)
        mark = partial(
            marks.embed, key=self.key, message=self.message, id=self.id, settings=self.settings
        )
        wanted = file.encoded(file.target(self.output), mark, self.quality).data
        return resuming.between_files(self.output, wanted, is_signed=self.sign is not None)


def attempt(task: Task) -> Outcome:
    """Whatever goes wrong with one input, the batch goes on."""
    try:
        return task.perform()
    except SettingsError as error:
        return task.failed(Failure.of(error))
    except WatermarkError as error:
        return replace(task.failed(failure := Failure.of(error)), failure=failure)
    except Exception as error:
        if _is_lack_of_memory(error):
            return task.failed(Failure("There is not enough memory"))
        detail = " ".join(f"{type(error).__name__}: {error}".split())
        return task.failed(Failure(f"Something unexpected went wrong ({detail})"))


def _is_lack_of_memory(error: Exception) -> bool:
    is_opencvs = isinstance(error, cv2.error) and error.code == cv2.Error.StsNoMem
    return is_opencvs or isinstance(error, MemoryError)
