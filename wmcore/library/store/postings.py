"""The index of keypoints: `postings` by word, and each picture's own `codes`, to find them by."""

from collections.abc import Iterable, Mapping
from sqlite3 import Connection
from typing import Any

import numpy as np

from wmcore.base import Array

_ENTRY = np.dtype([("word", "<i4"), ("checks", "<i8"), ("pose", "<i4")])
# Rows that are turned into Python's numbers at a time. Larger needs more memory.
_ROWS_AT_ONCE = 100_000


def packed(entries: Array) -> bytes:
    """Rows of word, check and pose."""
    return np.rec.fromarrays(list(entries.T), dtype=_ENTRY).tobytes()


def is_well_formed(codes: object) -> bool:
    return isinstance(codes, bytes) and len(codes) > 0 and len(codes) % _ENTRY.itemsize == 0


def add(database: Connection, codes: Mapping[int, bytes]) -> None:
    """For many pictures at once, which in the order of their words is far quicker."""
    if not codes:
        return
    database.executemany("INSERT OR REPLACE INTO codes VALUES (?, ?)", codes.items())
    database.executemany("INSERT OR IGNORE INTO indexed VALUES (?)", ((n,) for n in codes))
    entries = np.frombuffer(b"".join(codes.values()), _ENTRY)
    pictures = np.repeat(list(codes), [len(each) // _ENTRY.itemsize for each in codes.values()])
    order = np.argsort(entries["word"])
    for start in range(0, len(order), _ROWS_AT_ONCE):
        some = order[start : start + _ROWS_AT_ONCE]
        columns = (
            entries["word"][some],
            pictures[some],
            entries["checks"][some],
            entries["pose"][some],
        )
        rows = zip(*(column.tolist() for column in columns), strict=True)
        database.executemany("INSERT OR IGNORE INTO postings VALUES (?, ?, ?, ?)", rows)


def remove(database: Connection, pictures: Iterable[int]) -> None:
    for picture in pictures:
        words = np.frombuffer(codes_of(database, picture) or b"", _ENTRY)["word"].tolist()
        query = "DELETE FROM postings WHERE word = ? AND picture = ?"
        database.executemany(query, ((word, picture) for word in words))


def codes_of(database: Connection, picture: int) -> bytes | None:
    row = database.execute("SELECT entries FROM codes WHERE picture = ?", (picture,)).fetchone()
    return row and row[0]


def under(database: Connection, words: list[int], limit: int, *, old: bool = False) -> list[Any]:
    """See `matching.index.LookUp`."""
    table = "spots" if old else "postings"
    query = f"""
        SELECT asked.key, picture, checks, pose
        FROM json_each(?) AS asked JOIN {table} ON word = asked.value
        WHERE NOT EXISTS (SELECT 1 FROM {table} WHERE word = asked.value LIMIT 1 OFFSET ?)
    """
    return database.execute(query, (str(words), limit)).fetchall()


def has_old(database: Connection) -> bool:
    return database.execute("SELECT 1 FROM spots LIMIT 1").fetchone() is not None


def unindexed(database: Connection) -> list[int]:
    """The pictures that `postings` lacks, the oldest first."""
    query = "SELECT id FROM pictures WHERE id NOT IN (SELECT picture FROM indexed) ORDER BY id"
    return [number for (number,) in database.execute(query)]


def drop_old(database: Connection) -> None:
    database.execute("DELETE FROM spots")
