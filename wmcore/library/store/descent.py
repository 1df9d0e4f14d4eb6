"""The rows that say which copies a picture was made from.

A picture's ancestors are the copies whose fingerprints it already held when it was recorded. It is
`examined` once they have been looked for. Pictures of a library of version 1 never were.
"""

from collections.abc import Iterable
from sqlite3 import Connection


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


def note_forgotten(database: Connection, copies: Iterable[str]) -> None:
    """Before they go. Their ancestors must never be named as if nobody had come after."""
    query = """
        INSERT OR IGNORE INTO forgotten_descendants
        SELECT ancestors.copy FROM shows JOIN ancestors USING (picture) WHERE shows.copy = ?
    """
    database.executemany(query, ((copy,) for copy in copies))


def merge(database: Connection, other: Connection, numbers: dict[int, int]) -> None:
    """`numbers` takes the other library's pictures to this one's."""
    for picture, copy in other.execute("SELECT picture, copy FROM ancestors"):
        add_ancestors(database, numbers[picture], [copy], examined=False)
    query = "INSERT OR IGNORE INTO forgotten_descendants SELECT id FROM copies WHERE id = ?"
    database.executemany(query, other.execute("SELECT copy FROM forgotten_descendants"))


def merge_examined(
    database: Connection, other: Connection, numbers: dict[int, int], *, ours: bool, theirs: bool
) -> None:
    """A picture stays examined only if its library knew all the copies that there are now."""
    if not ours:
        database.execute("DELETE FROM examined")
    if theirs:
        rows = ((numbers[each],) for (each,) in other.execute("SELECT picture FROM examined"))
        database.executemany("INSERT OR IGNORE INTO examined VALUES (?)", rows)
