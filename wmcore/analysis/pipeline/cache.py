"""Remembering the results of stages, and the random draws of attacks, within a budget of memory."""

import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from typing import Any, TypeVar

import numpy as np

T = TypeVar("T")
_MISSING: Any = object()


@dataclass
class _Entry:
    size: int
    value: Any = _MISSING
    lock: threading.Lock = field(default_factory=threading.Lock)


class Cache:
    """Keeps the results that were used last. Two threads that want the same one compute it once.

    It also finds what its `parent` has, but adds nothing there.
    """

    def __init__(self, budget: int, parent: "Cache | None" = None) -> None:
        self._budget, self._used, self._parent = budget, 0, parent
        self._entries: OrderedDict[Hashable, _Entry] = OrderedDict()
        self._lock = threading.Lock()

    def get(self, key: Hashable, compute: Callable[[], T], size: int) -> T:
        """The result for `key`, which takes about `size` bytes. A failure is not remembered."""
        if self._parent and (value := self._parent._peek(key)) is not _MISSING:
            return value
        with self._lock:
            if key not in self._entries:
                self._entries[key] = _Entry(size)
                self._used += size
            self._entries.move_to_end(key)
            entry = self._entries[key]
            while self._used > self._budget:
                self._used -= self._entries.popitem(last=False)[1].size
        with entry.lock:
            if entry.value is _MISSING:
                entry.value = compute()
            return entry.value

    def _peek(self, key: Hashable) -> Any:
        with self._lock:
            entry = self._entries.get(key)
        if entry is None and self._parent:
            return self._parent._peek(key)
        return _MISSING if entry is None else entry.value


class CachedDraws(np.random.Generator):
    """Gives what `default_rng(seed)` gives, but draws each array of normal values only once.

    Drawing a picture's noise takes four times as long as compressing it.
    """

    def __init__(self, seed: int, cache: Cache) -> None:
        super().__init__(np.random.PCG64(seed))
        self._cache = cache

    def standard_normal(self, size: Any = None, dtype: Any = np.float64, out: None = None) -> Any:  # type: ignore[override]
        def draw() -> tuple[Any, Any]:
            values = np.random.Generator.standard_normal(self, size, dtype)
            return values, self.bit_generator.state

        key = ("draws", repr(self.bit_generator.state), size, dtype)
        size_in_bytes = int(np.prod(size or 1)) * np.dtype(dtype).itemsize
        values, self.bit_generator.state = self._cache.get(key, draw, size_in_bytes)
        if isinstance(values, np.ndarray):
            values.flags.writeable = False
        return values
