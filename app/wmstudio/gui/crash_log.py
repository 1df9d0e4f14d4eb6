"""A file that says where the program was when it crashed, for the user to send if they wish.

It holds versions and tracebacks, which may name files. It never holds a key or a picture.
"""

import faulthandler
import logging
import platform
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import UTC, datetime
from pathlib import Path

import platformdirs
from PySide6.QtCore import qVersion

from wmcore.base import version

_STARTED, _CLOSED = "Started ", "Closed "
# How the fault handler begins its report, on Windows and elsewhere.
_FATAL = ("Windows fatal exception", "Fatal Python error")
# Characters of earlier runs that are kept.
_MOST_KEPT = 200_000


def path() -> Path:
    """Not beside the library, so that nobody sends their keys along with it."""
    return platformdirs.user_log_path("wmstudio", appauthor=False) / "crash.log"


@contextmanager
def recording(log: Path) -> Iterator[bool]:
    """Gives whether the last run crashed. A log that cannot be written stops nothing."""
    try:
        log.parent.mkdir(parents=True, exist_ok=True)
        earlier = log.read_text("utf-8", "replace") if log.exists() else ""
        if len(earlier) > 2 * _MOST_KEPT:
            log.write_text(earlier[-_MOST_KEPT:], "utf-8")
        file = log.open("a", 1, "utf-8", "backslashreplace")
    except OSError:
        yield False
        return
    versions = f"Python {platform.python_version()}, Qt {qVersion()}, {platform.platform()}"
    handler, logger = logging.StreamHandler(file), logging.getLogger("wmstudio")
    with file:
        _note(handler, f"\n{_STARTED}{_now()}: Watermark Studio {version()}, {versions}")
        faulthandler.enable(file)
        logger.addHandler(handler)
        try:
            yield _ended_in_a_crash(earlier)
        finally:
            _note(handler, f"{_CLOSED}{_now()}")
            logger.removeHandler(handler)
            faulthandler.disable()


def _ended_in_a_crash(text: str) -> bool:
    """Windows also reports faults that the system goes on to handle, so a clean end counts."""
    last_run = text.rpartition(f"\n{_STARTED}")[2]
    return any(sign in last_run for sign in _FATAL) and f"\n{_CLOSED}" not in last_run


def _note(handler: logging.Handler, line: str) -> None:
    handler.emit(logging.makeLogRecord({"msg": line}))


def _now() -> str:
    return f"{datetime.now(UTC):%Y-%m-%d %H:%M} UTC"
