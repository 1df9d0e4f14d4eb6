"""How worker processes start.

This imports nothing heavy, so that a command can set the workers' imports going before its own.
"""

import contextlib
import multiprocessing
import os
import sys
import threading
from collections.abc import Iterator
from typing import Any

_PRELOADED = ["wmstudio.batch.plan", "wmcore.pictures.formats.jpeg", "imagecodecs._jpeg8"]
_ENVIRONMENT = {
    # Each worker has one core.
    "OPENBLAS_NUM_THREADS": "1",
    "OMP_NUM_THREADS": "1",
    # Left to itself, glibc gives each plane back to the system and then faults it in again.
    "MALLOC_MMAP_THRESHOLD_": str(16 << 20),
    "MALLOC_TRIM_THRESHOLD_": str(64 << 20),
    # A script in the current folder must not pass for a library.
    "PYTHONSAFEPATH": "1",
}
_ENVIRONMENT_LOCK = threading.Lock()


@contextlib.contextmanager
def starting() -> Iterator[Any]:
    """Give a multiprocessing context, under the environment that workers should inherit.

    On Linux one server imports the libraries once and forks every worker. Forking this process
    instead would not be safe, since it may have threads and a window.
    """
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
    """Start the server now, without waiting for it."""
    with starting():
        pass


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
