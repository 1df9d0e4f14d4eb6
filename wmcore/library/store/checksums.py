"""Noticing a row that has changed by itself, as when a bit flips on the disk.

SQLite checks the structure of its pages, but not the values in them. So the table `checksums` is
the set of the hashes of all the rows that matter, and a row is sound if its hash is in that set.
Triggers keep the set in step with each change that this program makes.
"""

import hashlib
import json
import sqlite3
import zlib
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

# The columns that are covered. What is left out is bookkeeping, or can be computed again.
COVERED = {
    "keys": "id name text secret spellings",
    "pictures": "id digest name width height",
    "looks": "picture preview plane",
    "packings": "sha256 picture plane",
    "notes": "id text",
    "copies": "id recipient note made key message carried_id settings original original_sha256 "
    "output sha256",
    "details": "copy fingerprint job renamed former_names",
    "remakes": "copy made sha256",
    "ties": "copy picture sha256 recipient",
    "stamps": "root reply",
    "stamped": "copy root leaf proof",
    "further_stamps": "copy root leaf proof",
    "tombstones": "name life made ancestors pictures",
    "finds": "id facts",
    "found_files": "find archive",
    "settings": "name value",
}
# The tables that hold nearly all of a library's bytes.
BULKY = ("looks", "packings", "found_files")


def of(*values: Any) -> int:
    """Hash a table's name and a row's values. This is part of the library's format."""
    text = json.dumps(values, default=zlib.crc32)
    return int.from_bytes(hashlib.sha256(text.encode()).digest()[:8], signed=True)


def define(database: sqlite3.Connection) -> None:
    database.create_function("checksum", -1, of, deterministic=True)


def add_all(database: sqlite3.Connection) -> None:
    """Vouch for the rows of an older library, which had no checksums."""
    for table in COVERED:
        database.execute(f"INSERT OR IGNORE INTO checksums SELECT {_call(table)} FROM {table}")


def maintain(database: sqlite3.Connection) -> None:
    """Follow this connection's changes. A damaged row stays damaged when it is updated."""
    for table, columns in COVERED.items():
        old, new = _call(table, "old"), _call(table, "new")
        actions = {
            "INSERT": f"INSERT OR IGNORE INTO checksums VALUES ({new})",
            f"UPDATE OF {columns.replace(' ', ', ')}": "UPDATE OR REPLACE checksums "
            f"SET value = {new} WHERE value = {old}",
            "DELETE": f"DELETE FROM checksums WHERE value = {old}",
        }
        for event, action in actions.items():
            name = f"{table}_{event.split()[0]}"
            database.execute(
                f"CREATE TEMP TRIGGER {name} AFTER {event} ON main.{table} BEGIN {action}; END"
            )


def is_damaged(table: str) -> str:
    """Give a condition in SQL for a row of this table. An older library has no damaged rows."""
    return f"(EXISTS (SELECT 1 FROM checksums) AND {_call(table)} NOT IN checksums)"


def require(
    database: sqlite3.Connection,
    conditions: Mapping[str, str] | Iterable[str],
    values: Sequence[Any] = (),
) -> None:
    """Refuse a damaged row of these tables, or of those rows that meet each table's condition."""
    chosen = conditions if isinstance(conditions, Mapping) else dict.fromkeys(conditions, "1")
    query = " UNION ALL ".join(
        f"SELECT 1 FROM {table} WHERE {condition} AND {is_damaged(table)}"
        for table, condition in chosen.items()
    )
    if database.execute(f"{query} LIMIT 1", values).fetchone():
        raise damage()


def damage() -> sqlite3.Error:
    """Make the error that `database.opened` reports as a damaged library."""
    return sqlite3.DatabaseError("a row does not match its checksum")


def _call(table: str, row: str = "") -> str:
    columns = ", ".join(f"{row or table}.{name}" for name in COVERED[table].split())
    return f"checksum('{table}', {columns})"
