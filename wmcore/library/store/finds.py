"""The rows of the finds that are kept."""

import json
from collections.abc import Iterable
from dataclasses import asdict, dataclass, replace
from sqlite3 import Connection
from typing import Any

from wmcore.library.records import after
from wmcore.library.store import checksums


@dataclass(frozen=True, kw_only=True)
class FindRecord:
    """All that is known of one find, but its files.

    Each of its `entries` is a time and the value that was entered then. The latest counts, so a
    note from one computer and a state from another are both kept.
    """

    id: str
    name: str
    sha256: str
    kept: str
    entries: dict[str, list[Any]]

    def __getitem__(self, entry: str) -> Any:
        return self.entries[entry][1]

    def with_values(self, **values: Any) -> "FindRecord":
        changed = {
            name: [after(self.entries[name][0]), value]
            for name, value in values.items()
            if value != self[name]
        }
        return replace(self, entries=self.entries | changed)

    def with_news_of(self, other: "FindRecord") -> "FindRecord":
        first = min(self, other, key=lambda each: (each.kept, each.name))
        entries = {
            name: max(entry, other.entries[name], key=lambda e: (e[0], json.dumps(e[1])))
            for name, entry in self.entries.items()
        }
        return replace(first, entries=entries)


def every(database: Connection) -> list[FindRecord]:
    return _selected(database, "1")


def count(database: Connection) -> int:
    return int(database.execute("SELECT count(*) FROM finds").fetchone()[0])


def unsent(database: Connection) -> list[FindRecord]:
    """List those that the backup folder may lack."""
    return _selected(database, "NOT is_sent")


def with_id(database: Connection, id: str) -> FindRecord | None:
    return next(iter(_selected(database, "id = ?1", id)), None)


def archive_of(database: Connection, id: str) -> bytes | None:
    checksums.require(database, {"found_files": "find = ?1"}, (id,))
    row = database.execute("SELECT archive FROM found_files WHERE find = ?", (id,)).fetchone()
    return row and row[0]


def put(database: Connection, record: FindRecord, archive: bytes | None = None) -> None:
    """Add a find with the `archive` of its files, or change one."""
    facts = json.dumps(asdict(record), sort_keys=True)
    query = "UPDATE finds SET facts = ?, is_sent = 0 WHERE id = ?"
    if not database.execute(query, (facts, record.id)).rowcount:
        database.execute("INSERT INTO finds (id, facts) VALUES (?, ?)", (record.id, facts))
        database.execute("INSERT INTO found_files VALUES (?, ?)", (record.id, archive))


def remove(database: Connection, ids: Iterable[str]) -> None:
    database.executemany("DELETE FROM finds WHERE id = ?", ((id,) for id in ids))


def note_sent(database: Connection, sent: Iterable[FindRecord]) -> None:
    """Pass over any that another program has changed meanwhile."""
    ids = [(each.id,) for each in sent if with_id(database, each.id) == each]
    database.executemany("UPDATE finds SET is_sent = 1 WHERE id = ?", ids)


def _selected(database: Connection, condition: str, *values: str) -> list[FindRecord]:
    checksums.require(database, {"finds": condition}, values)
    rows = database.execute(f"SELECT facts FROM finds WHERE {condition}", values)
    return [FindRecord(**json.loads(facts)) for (facts,) in rows]
