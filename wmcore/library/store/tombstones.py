"""What remains of a copy that was forgotten, or of a find that was removed. It names nobody."""

import hashlib
import json
from collections.abc import Iterable
from dataclasses import dataclass, replace
from sqlite3 import Connection

from wmcore.library.store import checksums


@dataclass(frozen=True)
class Tombstone:
    """It ends a record's `life` and all its earlier ones. Each undo begins another.

    `name` is a hash of the id. The `ancestors`, named likewise, were passed on through the copy.
    `pictures` has the digests of those that it showed, which may now be left over in a backup.
    """

    name: str
    life: int
    made: str
    ancestors: tuple[str, ...] = ()
    pictures: tuple[str, ...] = ()

    def with_news_of(self, other: "Tombstone") -> "Tombstone":
        return replace(
            min(self, other, key=lambda each: (-each.life, each.made)),
            ancestors=tuple(sorted({*self.ancestors, *other.ancestors})),
            pictures=tuple(sorted({*self.pictures, *other.pictures})),
        )


def name_of(id: str) -> str:
    """Give a record's name in the backup folder, which can be kept after the id is forgotten."""
    return hashlib.sha256(id.encode()).hexdigest()[:32]


def every(database: Connection) -> list[Tombstone]:
    return _selected(database, "1")


def unsent(database: Connection) -> list[Tombstone]:
    """List those that the backup folder may lack."""
    return _selected(database, "NOT is_sent")


def named(database: Connection, name: str) -> Tombstone | None:
    return next(iter(_selected(database, "name = ?1", name)), None)


def of(database: Connection, id: str) -> Tombstone | None:
    """Give that of the copy or find with this id."""
    return named(database, name_of(id))


def add(database: Connection, tombstone: Tombstone) -> None:
    known = named(database, tombstone.name)
    if (joined := known.with_news_of(tombstone) if known else tombstone) != known:
        lists = map(json.dumps, (joined.ancestors, joined.pictures))
        database.execute(
            "INSERT OR REPLACE INTO tombstones VALUES (?, ?, ?, ?, ?, 0)",
            (joined.name, joined.life, joined.made, *lists),
        )


def remove(database: Connection, name: str) -> None:
    database.execute("DELETE FROM tombstones WHERE name = ?", (name,))


def note_sent(database: Connection, sent: Iterable[Tombstone]) -> None:
    """Pass over any that another program has changed meanwhile."""
    names = [(each.name,) for each in sent if named(database, each.name) == each]
    database.executemany("UPDATE tombstones SET is_sent = 1 WHERE name = ?", names)


def descend_from(database: Connection, copy: str) -> bool:
    """Tell whether a forgotten copy was made from this one."""
    query = "SELECT 1 FROM tombstones WHERE instr(ancestors, ?) LIMIT 1"
    return database.execute(query, (name_of(copy),)).fetchone() is not None


def _selected(database: Connection, condition: str, *values: str) -> list[Tombstone]:
    checksums.require(database, {"tombstones": condition}, values)
    query = f"SELECT name, life, made, ancestors, pictures FROM tombstones WHERE {condition}"
    return [
        Tombstone(name, life, made, tuple(json.loads(ancestors)), tuple(json.loads(pictures)))
        for name, life, made, ancestors, pictures in database.execute(query, values)
    ]
