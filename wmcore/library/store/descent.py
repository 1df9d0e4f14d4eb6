"""The rows that say which copies a picture was made from.

A picture's ancestors are the copies whose fingerprints it already held when it was recorded. It is
`examined` once they have been looked for. Pictures of a library of version 1 never were.
"""

from collections.abc import Iterable
from sqlite3 import Connection

from wmcore.library.store import tombstones


def is_examined(database: Connection, picture: int) -> bool:
    query = "SELECT 1 FROM examined WHERE picture = ?"
    return database.execute(query, (picture,)).fetchone() is not None


def are_all_examined(database: Connection) -> bool:
    query = "SELECT (SELECT count(*) FROM examined) = (SELECT count(*) FROM pictures)"
    return bool(database.execute(query).fetchone()[0])


def ancestors_of(database: Connection, picture: int) -> set[str]:
    query = "SELECT copy FROM ancestors WHERE picture = ?"
    return {copy for (copy,) in database.execute(query, (picture,))}


def pictures_made_from(database: Connection, copy: str) -> set[int]:
    query = "SELECT picture FROM ancestors WHERE copy = ?"
    return {picture for (picture,) in database.execute(query, (copy,))}


def has_forgotten_descendants(database: Connection, copy: str) -> bool:
    """Tell whether it must never be named as if nobody had come after."""
    return was_marked_as_passed_on(database, copy) or tombstones.descend_from(database, copy)


def is_passed_on(database: Connection, copy: str) -> bool:
    return bool(pictures_made_from(database, copy)) or has_forgotten_descendants(database, copy)


def was_marked_as_passed_on(database: Connection, copy: str) -> bool:
    """A library of version 2 left no tombstone of a forgotten copy, but marked its ancestors."""
    query = "SELECT 1 FROM forgotten_descendants WHERE copy = ?"
    return database.execute(query, (copy,)).fetchone() is not None


def add_ancestors(
    database: Connection, picture: int, copies: Iterable[str], *, examined: bool
) -> None:
    """A copy that has been forgotten meanwhile is passed over."""
    query = "INSERT OR IGNORE INTO ancestors SELECT ?, id FROM copies WHERE id = ?"
    database.executemany(query, ((picture, copy) for copy in copies))
    if examined:
        database.execute("INSERT OR IGNORE INTO examined VALUES (?)", (picture,))


def relatives_of(database: Connection, copies: Iterable[str]) -> set[str]:
    """The copies that these were made from, and those that were made from these."""
    query = """
        SELECT ancestors.copy FROM shows JOIN ancestors USING (picture) WHERE shows.copy = :id
        UNION SELECT shows.copy FROM shows JOIN ancestors USING (picture) WHERE ancestors.copy = :id
    """
    return {other for id in copies for (other,) in database.execute(query, {"id": id})}


def note_unexamined(database: Connection) -> None:
    """After copies have come from elsewhere, of which any picture may have been made."""
    database.execute("DELETE FROM examined")
