"""What can still be read of a damaged library.

Its small tables are copied row by row, without their indexes, into sound temporary ones of the same
names. So one bad page costs only the rows that are on it. A row that does not match its
checksum yields to the backup's.
"""

import contextlib
import re
import sqlite3
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

from wmcore.base import StorageError, checkpoint
from wmcore.library.matching import reduction
from wmcore.library.store import checksums, database, schema, upkeep
from wmcore.library.store.finds import FindRecord
from wmcore.library.store.portable import KeyRecord, PictureRecord, Record, Rows
from wmcore.library.store.tombstones import Tombstone

# Row numbers in a row that may be missing before a table's end is taken to be reached.
_LONGEST_GAP = 5000
_DAMAGE = (sqlite3.Error, StorageError, ValueError, TypeError, AttributeError, MemoryError)
_COPIED = (
    "keys pictures notes copies shows details remakes ancestors forgotten_descendants stamps "
    "stamped further_stamps ties settings tombstones lives finds checksums"
)
UNKNOWN = "Unknown (damaged record)"
_Value = TypeVar("_Value")


class Salvage(Rows):
    """A `Source` that passes over whatever is damaged. `lost` says that something was.

    So many `doubted` records do not match their checksums, and are in no backup.
    """

    def __init__(self, connection: sqlite3.Connection, sound: sqlite3.Connection) -> None:
        """`sound` is the restored library, which may know what this has lost."""
        super().__init__(connection)
        self.lost, self.doubted = False, 0
        self._partial: set[str] = set()
        known = {name for (name,) in connection.execute("SELECT name FROM sqlite_master")}
        for statement in ";".join(schema.MIGRATIONS).split(";"):
            match = re.search(r"CREATE TABLE (\w+)", statement)
            if match and (table := match[1]) in _COPIED.split():
                connection.execute(statement.replace("CREATE TABLE", "CREATE TEMP TABLE"))
                if table in known:
                    self._copy(table)
        connection.execute("CREATE INDEX temp.salvaged_shows ON shows (copy)")
        self._sift(sound)
        self._mend(sound)

    def keys(self) -> list[KeyRecord]:
        return self._or(super().keys, [])

    def records(self) -> Iterator[Record]:
        for (id,) in self._database.execute("SELECT id FROM copies ORDER BY rowid").fetchall():
            record = self._or(partial(self.record, id), None)
            if record and re.fullmatch("[0-9a-f]{32}", str(id)):
                yield record

    def picture(self, digest: str) -> PictureRecord | None:
        def whole() -> PictureRecord | None:
            if found := Rows.picture(self, digest):
                reduction.decoded(found.original.plane)
            return found

        return self._or(whole, None)

    def packing(self, digest: str, sha256: str) -> bytes | None:
        return self._or(partial(super().packing, digest, sha256), None)

    def tombstones(self) -> list[Tombstone]:
        return self._or(super().tombstones, [])

    def finds(self) -> list[FindRecord]:
        return self._or(super().finds, [])

    def archive(self, find: str) -> bytes | None:
        return self._or(partial(super().archive, find), None)

    def _codes(self, picture: int) -> None:
        """They cannot be checked, so they are made anew."""

    def _copy(self, table: str) -> None:
        """A scan stops at the first bad page, so then the rows are asked for by their numbers."""
        scan = f"SELECT * FROM main.{table} NOT INDEXED"
        if self._or(partial(self._insert, table, scan), None) is not None:
            return
        self._partial.add(table)
        if table == "shows":
            # It is stored twice, in these two orders, and either may be whole.
            for way in ("ORDER BY picture, copy", "INDEXED BY shows_by_copy ORDER BY copy"):
                query = f"SELECT picture, copy FROM main.shows {way}"
                self._or(partial(self._insert, table, query), None)
        number = latest = 0
        while (number := number + 1) < latest + _LONGEST_GAP:
            query = f"SELECT * FROM main.{table} WHERE rowid = {number}"
            latest = number if self._or(partial(self._insert, table, query), 0) else latest

    def _insert(self, table: str, query: str) -> int:
        count = 0
        for row in self._database.execute(query):
            checkpoint()
            places = ", ".join("?" * len(row))
            self._database.execute(f"INSERT OR IGNORE INTO temp.{table} VALUES ({places})", row)
            count += 1
        return count

    def _sift(self, sound: sqlite3.Connection) -> None:
        """Drop the rows that do not match their checksums, but no key or copy without a backup."""
        ask = self._database.execute
        if "checksums" not in self._partial:
            for table in set(checksums.COVERED) & set(_COPIED.split()) - {"keys", "copies"}:
                if ask(f"DELETE FROM {table} WHERE {checksums.is_damaged(table)}").rowcount:
                    self._partial.add(table)
            query = f"SELECT id, text, secret FROM keys WHERE {checksums.is_damaged('keys')}"
            for id, *clues in ask(query).fetchall():
                query = "SELECT text, secret, spellings FROM keys WHERE text = ? OR secret = ?"
                if key := sound.execute(query, clues).fetchone():
                    ask(
                        "UPDATE keys SET (text, secret, spellings) = (?, ?, ?) WHERE id = ?",
                        (*key, id),
                    )
            for (id,) in ask(
                f"SELECT id FROM copies WHERE {checksums.is_damaged('copies')}"
            ).fetchall():
                self._doubt(id, sound)
        ask("DELETE FROM checksums")

    def _doubt(self, copy: str, sound: sqlite3.Connection) -> None:
        """Leave a damaged record to the backup. Without one, only its tie can give the name."""
        ask = self._database.execute
        is_real = ask("SELECT 1 FROM shows WHERE copy = ?", (copy,)).fetchone()
        if not is_real or sound.execute("SELECT 1 FROM copies WHERE id = ?", (copy,)).fetchone():
            ask("DELETE FROM copies WHERE id = ?", (copy,))
            return
        self.doubted += 1
        tied = ask("SELECT recipient FROM ties WHERE copy = ?", (copy,)).fetchone()
        ask("UPDATE copies SET recipient = ? WHERE id = ?", (tied[0] if tied else UNKNOWN, copy))

    def _mend(self, sound: sqlite3.Connection) -> None:
        """Fill in what a record needs: an empty note, its key, its format and its picture."""
        ask = self._database.execute
        ask("INSERT OR IGNORE INTO notes SELECT DISTINCT note, note, '' FROM copies")
        if not ask("SELECT 1 FROM keys").fetchone():
            keys = sound.execute("SELECT * FROM keys").fetchall()
            self._database.executemany("INSERT INTO keys VALUES (?, ?, ?, ?, ?, ?, ?)", keys)
        if "details" in self._partial:
            # A copy with a tie has format 3, and most likely so has one whose tie may be lost.
            ask(
                "INSERT OR IGNORE INTO details (copy, fingerprint) SELECT id, "
                "iif(? OR id IN (SELECT copy FROM ties), 3, 2) FROM copies",
                ("ties" in self._partial,),
            )
        shown = (
            "SELECT DISTINCT digest FROM shows JOIN pictures ON pictures.id = picture JOIN "
            "copies ON copies.id = copy"
        )
        bare = (
            "SELECT id, original_sha256 FROM copies WHERE id NOT IN (SELECT copy FROM shows JOIN "
            "pictures ON pictures.id = picture)"
        )
        for id, original in ask(bare).fetchall():
            digests: list[Any] = sound.execute(
                f"{shown} WHERE original_sha256 = ?", (original,)
            ).fetchall()
            for digest in digests:
                ask("INSERT OR IGNORE INTO pictures VALUES (NULL, ?, '', 0, 0, '')", digest)
                ask(
                    "INSERT OR IGNORE INTO shows SELECT id, ? FROM pictures WHERE digest = ?",
                    (id, *digest),
                )

    def _or(self, read: Callable[[], _Value], otherwise: _Value) -> _Value:
        try:
            return read()
        except _DAMAGE:
            self.lost = True
            return otherwise


@contextlib.contextmanager
def opened(path: Path, sound: sqlite3.Connection) -> Iterator[Salvage | None]:
    """It changes nothing in the file. None if not even its list of tables can be read."""
    with _connected(path) as connection:
        remains = None
        with contextlib.suppress(*_DAMAGE):
            remains = Salvage(connection, sound)
        yield remains if remains and remains.keys() else None


def settings_of(path: Path) -> dict[str, str | None]:
    """Read the backup folder and its secret from any library, as far as they are whole."""
    found: dict[str, str | None] = {}
    with contextlib.suppress(*_DAMAGE), _connected(path) as connection:
        database.migrate(connection, in_file=False)
        for name in (upkeep.BACKUP_FOLDER, upkeep.SEAL):
            found[name] = upkeep.setting(connection, name)
    return found


@contextlib.contextmanager
def _connected(path: Path) -> Iterator[sqlite3.Connection]:
    address = database.address_of(path) + "?mode=ro&immutable=1"
    with contextlib.closing(sqlite3.connect(address, uri=True, isolation_level=None)) as connection:
        connection.text_factory = partial(str, encoding="utf-8", errors="replace")
        checksums.define(connection)
        with contextlib.suppress(*_DAMAGE):
            # With this, SQLite opens a file that is shorter than its header says.
            connection.execute("PRAGMA writable_schema = ON")
            connection.execute("PRAGMA trusted_schema = OFF")
        yield connection
