"""How much of the machine this process may use, and where it keeps things."""

import ctypes
import math
import os
import sys
from pathlib import Path

_CONTAINER = Path("/sys/fs/cgroup")
_M_ARENA_MAX = -8


def cores() -> int:
    count = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    quota = _container_numbers("cpu.max")
    return min(count or 1, math.ceil(quota[0] / quota[1])) if len(quota) == 2 else count or 1


def memory_budget() -> int:
    """Half of the memory that is free, or of a container's limit."""
    import psutil

    return min([psutil.virtual_memory().available, *_container_numbers("memory.max")]) // 2


def share_heaps() -> None:
    """glibc gives each thread a heap of its own, whose free top it never trims. Call this early."""
    _ask_glibc("mallopt", _M_ARENA_MAX, 1)


def return_free_memory() -> None:
    """glibc keeps what has been freed, so a long-lived process would only ever grow."""
    _ask_glibc("malloc_trim", 0)


def _ask_glibc(name: str, *arguments: int) -> None:
    if sys.platform == "linux" and (function := getattr(ctypes.CDLL(None), name, None)):
        function(*arguments)


def data_folder() -> Path:
    """Where this system keeps an application's data for the user."""
    import platformdirs

    return platformdirs.user_data_path("wmstudio", appauthor=False)


def _container_numbers(name: str) -> list[int]:
    """Empty where there is no such limit."""
    try:
        return [int(word) for word in (_CONTAINER / name).read_text().split()]
    except (OSError, ValueError):
        return []


def version() -> str:
    """The installed version. Looking it up is slow enough to leave until it is wanted."""
    from importlib import metadata

    return metadata.version("wmstudio")
