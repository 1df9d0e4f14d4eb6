"""What a trace takes from the library. Each read is a transaction of its own, so none is long."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, lru_cache, partial
from pathlib import Path
from sqlite3 import Connection
from typing import Concatenate, ParamSpec, TypeVar

import numpy as np

from wmcore.base import Array
from wmcore.library.matching import index, keypoints, reduction
from wmcore.library.matching.keypoints import Keypoints
from wmcore.library.store import database, postings, queries
from wmcore.marks import Key

# Keypoints that are matched. Larger lines up smaller crops, and takes longer.
MOST_KEYPOINTS = 2500
# Originals that are kept decoded. Larger spares time on a long document, and needs more memory.
_KEPT = 16

_Arguments = ParamSpec("_Arguments")
_Result = TypeVar("_Result")


@dataclass(frozen=True, eq=False)
class Original:
    """A recorded picture, by its `number` in the library. `plane` has one pixel to a cell."""

    number: int
    name: str
    size: tuple[int, int]
    preview: bytes
    plane: Array

    @cached_property
    def keypoints(self) -> Keypoints:
        return keypoints.keypoints_of(self.plane, MOST_KEYPOINTS)


class Shelf:
    def __init__(self, library: Path) -> None:
        self._library = library
        self.original = lru_cache(_KEPT)(self._original)

    @cached_property
    def keys(self) -> dict[str, Key]:
        return self.ask(queries.secrets)

    def ask(
        self,
        query: Callable[Concatenate[Connection, _Arguments], _Result],
        *values: _Arguments.args,
        **options: _Arguments.kwargs,
    ) -> _Result:
        with database.opened(self._library) as rows:
            return query(rows, *values, **options)

    def poll(self, plane: Array, found: Keypoints, *, fresh: bool = False) -> index.Poll:
        with database.opened(self._library) as rows:
            old = partial(postings.under, rows, old=True) if postings.has_old(rows) else None
            return index.Poll(partial(postings.under, rows), old, plane, found, fresh=fresh)

    def _original(self, number: int) -> Original | None:
        """None if it has just been forgotten."""
        if (stored := self.ask(queries.reduced_original, number)) is None:
            return None
        plane = reduction.decoded(stored.plane).astype(np.float32)
        return Original(number, stored.name, stored.size, stored.preview, plane)
