"""How much of the machine this process may use, and where it keeps things."""

import ctypes
import math
import os
import sys
from pathlib import Path

_CONTAINER = Path("/sys/fs/cgroup")
_M_TRIM_THRESHOLD, _M_MMAP_MAX, _M_ARENA_MAX = -1, -4, -8
_PR_SET_THP_DISABLE = 41
# About what marking a phone's photo takes. Larger speeds up bigger ones, and idles more memory.
_KEPT_BYTES = 192 << 20


def cores() -> int:
    count = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    quota = _container_numbers("cpu.max")
    return min(count or 1, math.ceil(quota[0] / quota[1])) if len(quota) == 2 else count or 1


def memory_budget() -> int:
    """Half of the memory that is free, or of a container's limit."""
    import psutil

    return min([psutil.virtual_memory().available, *_container_numbers("memory.max")]) // 2


def share_heaps() -> None:
    """Make all threads share their heaps, since glibc never trims a thread's own.

    Call this early.
    """
    _ask_glibc("mallopt", _M_ARENA_MAX, 1)


def keep_free_memory() -> None:
    """Keep freed planes for the next ones. glibc would give each back, and fault it in again."""
    _ask_glibc("mallopt", _M_MMAP_MAX, 0)
    _ask_glibc("mallopt", _M_TRIM_THRESHOLD, _KEPT_BYTES)
    # Huge pages gain nothing on memory that is kept, and are slow to come by in a virtual machine.
    _ask_glibc("prctl", _PR_SET_THP_DISABLE, 1, 0, 0, 0)


def return_free_memory() -> None:
    """Give freed memory back to the system.

    glibc would keep it, and the process would only grow.
    """
    _ask_glibc("malloc_trim", 0)


def _ask_glibc(name: str, *arguments: int) -> None:
    if sys.platform == "linux" and (function := getattr(ctypes.CDLL(None), name, None)):
        function(*arguments)


def data_folder() -> Path:
    """Return where this system keeps an application's data for the user."""
    import platformdirs

    return platformdirs.user_data_path("wmstudio", appauthor=False)


def _container_numbers(name: str) -> list[int]:
    """Read the numbers of one of a container's limits.

    There are none where it has no such limit.
    """
    try:
        return [int(word) for word in (_CONTAINER / name).read_text().split()]
    except (OSError, ValueError):
        return []


def version() -> str:
    """Return the installed version. Looking it up is slow enough to leave until it is wanted."""
    from importlib import metadata

    return metadata.version("wmstudio")
