"""How worker processes start.

This imports nothing heavy, so that a command can set the workers' imports going before its own.
"""

import contextlib
import multiprocessing
import os
import sys
import threading
from collections.abc import Iterator
from pathlib import Path
from typing import Any

_PRELOADED = [
    "wmstudio.batch.plan",
    "wmcore.library.library",
    "wmcore.marks.robust.embed.embedder",
    "wmcore.pictures.formats.jpeg",
    "imagecodecs._jpeg8",
]
# A window's or a database's connection must not be carried into another process.
_UNSAFE_TO_FORK = ("PySide6", "sqlite3")
_ENVIRONMENT = {
    # Each worker has one core.
    "OPENBLAS_NUM_THREADS": "1",
    "OMP_NUM_THREADS": "1",
    # A script in the current folder must not pass for a library.
    "PYTHONSAFEPATH": "1",
}
_ENVIRONMENT_LOCK = threading.Lock()


@contextlib.contextmanager
def starting() -> Iterator[Any]:
    """Give a multiprocessing context, under the environment that workers should inherit.

    On Linux a worker is a fork of this process where that is safe, and so has nothing to import.
    Otherwise one server imports the libraries once and forks every worker. On Windows and macOS
    each starts afresh.
    """
    if _may_fork():
        yield multiprocessing.get_context("fork")
        return
    with _afresh() as context:
        yield context


@contextlib.contextmanager
def _afresh() -> Iterator[Any]:
    with _ENVIRONMENT_LOCK:
        changes = {name: text for name, text in _ENVIRONMENT.items() if os.getenv(name) != text}
        usual = {name: os.getenv(name) for name in changes}
        os.environ.update(changes)
        try:
            yield multiprocessing.get_context("forkserver" if _server_runs() else "spawn")
        finally:
            for name, value in usual.items():
                if value is None:
                    del os.environ[name]
                else:
                    os.environ[name] = value


def adopt_environment() -> None:
    """Take on the workers' variables for good, so that starting one changes nothing.

    A process with threads needs this first: C code that reads a variable while another thread sets
    one can crash.
    """
    os.environ.update(_ENVIRONMENT)


def warm_up() -> None:
    """Start the server now, without waiting for it, for a process that will be unsafe to fork."""
    with _afresh():
        pass


def _may_fork() -> bool:
    """Tell whether this process has no connection, and no other thread that might hold a lock."""
    if sys.platform != "linux" or any(name in sys.modules for name in _UNSAFE_TO_FORK):
        return False
    # Python knows only its own threads, and not those of OpenCV or OpenBLAS.
    return len(list(Path("/proc/self/task").glob("*"))) == 1


def _server_runs() -> bool:
    if sys.platform != "linux":
        return False
    from multiprocessing import forkserver

    forkserver.set_forkserver_preload(_PRELOADED)
    try:
        forkserver.ensure_running()
    except OSError:
        # Its socket needs a temporary folder that is writable and has a short name.
        return False
    return True
