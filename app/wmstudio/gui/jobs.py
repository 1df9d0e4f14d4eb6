"""All of the window's threading.

A `Lane` runs one job at a time, off the GUI thread. Requests are numbered: a newer one cancels
the older, and whatever the older still produces is dropped, so a stale result is never shown.
"""

import logging
import os
import sys
import threading
import weakref
from collections.abc import Callable, Generator, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import closing, suppress
from dataclasses import dataclass, field
from functools import partial
from typing import Any, ClassVar

from PySide6.QtCore import QObject, Qt, QThread, Signal

from wmcore.base import Failure, WatermarkError, cancellable
from wmstudio.presenters import in_the_window

# Returns a result, or is a generator of results. It should stop soon after the event is set.
Work = Callable[[threading.Event], Any]
_NICENESS = 10


@dataclass
class _Job:
    work: Work
    on_result: Callable[[Any], None]
    on_error: Callable[[str], None]
    cancel: threading.Event = field(default_factory=threading.Event)


class Lane(QObject):
    busy_changed = Signal(bool)
    _arrived = Signal(int, str, object)

    _all: ClassVar["weakref.WeakSet[Lane]"] = weakref.WeakSet()

    def __init__(self, parent: QObject, *, lossless: bool = False) -> None:
        """With `lossless`, a job that is asked to stop still delivers all that it has done."""
        super().__init__(parent)
        self.busy = False
        self._lossless = lossless
        self._number = 0
        self._job: _Job | None = None
        self._next: _Job | None = None
        self._future: Future[None] | None = None
        self._thread = ThreadPoolExecutor(
            max_workers=1, thread_name_prefix="lane", initializer=_give_way
        )
        self._arrived.connect(self._deliver, Qt.ConnectionType.QueuedConnection)
        Lane._all.add(self)

    def submit(
        self, work: Work, on_result: Callable[[Any], None], on_error: Callable[[str], None]
    ) -> None:
        if self not in Lane._all:
            return  # the window has closed, and a late timer fired
        self._abandon()
        self._job = _Job(work, on_result, on_error)
        self._future = self._thread.submit(self._run, self._number, work, self._job.cancel)
        self._set_busy(True)

    def follow(
        self, work: Work, on_result: Callable[[Any], None], on_error: Callable[[str], None]
    ) -> None:
        """Like `submit`, but a running job ends first, and only the latest request waits for it.

        A slider that is dragged would otherwise cancel every job before its result.
        """
        if self.busy:
            self._next = _Job(work, on_result, on_error)
        else:
            self.submit(work, on_result, on_error)

    def stop(self) -> None:
        if self._lossless and self._job:
            self._job.cancel.set()
        else:
            self.abandon()

    def abandon(self) -> None:
        """Stop, and drop whatever the job still produces."""
        self._abandon()
        self._set_busy(False)

    @classmethod
    def any_busy(cls) -> bool:
        return any(lane.busy for lane in cls._all)

    @classmethod
    def close_all(cls) -> None:
        """Cancel every job and wait for the threads, so that none outlives its widgets."""
        lanes = list(cls._all)
        cls._all.clear()
        for lane in lanes:
            lane._abandon()
        for lane in lanes:
            lane._thread.shutdown()

    def _abandon(self) -> None:
        self._number += 1
        if self._job and self._future:
            self._job.cancel.set()
            self._future.cancel()
        self._job = self._next = self._future = None

    def _run(self, number: int, work: Work, cancel: threading.Event) -> None:
        send = partial(self._arrived.emit, number)
        try:
            with cancellable(cancel):
                result = work(cancel)
                for part in self._parts(result, cancel):
                    send("result", [part])
        except Exception as error:
            send("error", [sentence_for(error)])
        send("done", [None])

    def _parts(self, result: object, cancel: threading.Event) -> Iterator[object]:
        if not isinstance(result, Generator):
            yield result
            return
        with closing(result):
            for part in result:
                if cancel.is_set() and not self._lossless:
                    break
                yield part

    def _deliver(self, number: int, kind: str, box: list[Any]) -> None:
        if number != self._number or self._job is None:
            return
        if kind == "result":
            self._job.on_result(box[0])
        elif kind == "error":
            self._job.on_error(box[0])
        elif waiting := self._next:
            self.submit(waiting.work, waiting.on_result, waiting.on_error)
        else:
            self._job = self._future = None
            self._set_busy(False)

    def _set_busy(self, busy: bool) -> None:
        if busy != self.busy:
            self.busy = busy
            self.busy_changed.emit(busy)


def _give_way() -> None:
    """With more busy threads than cores, the GUI thread must still come first."""
    if sys.platform.startswith("linux"):
        # Only here does this apply to the calling thread alone, and Qt's priorities do nothing.
        with suppress(OSError):
            os.nice(_NICENESS)
    else:
        QThread.currentThread().setPriority(QThread.Priority.LowPriority)


def sentence_for(error: BaseException) -> str:
    """What to tell the user. Only a fault of ours also goes to the log, with its traceback."""
    if isinstance(error, WatermarkError):
        return in_the_window(Failure.of(error))
    if isinstance(error, MemoryError):
        return "There is not enough memory for this: close other programs or use a smaller picture."
    logging.getLogger("wmstudio").error("Unexpected error", exc_info=error)
    return f"Watermark Studio hit a fault of its own ({type(error).__name__}: {error})."
