"""What can still be read of a damaged library."""

import contextlib
import sqlite3
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

from wmcore.base import StorageError, checkpoint
from wmcore.library.matching import reduction
from wmcore.library.store import database, queries
from wmcore.library.store.portable import KeyRecord, PictureRecord, Record, Rows, label_of
from wmcore.marks import fingerprint

# Row numbers in a row that may be missing before the end is taken to be reached.
_LONGEST_GAP = 20_000
# What reading a damaged row can raise.
_DAMAGE = (sqlite3.Error, StorageError, ValueError, TypeError, AttributeError, MemoryError)
_PLAIN = (
    "id, recipient, made, message, carried_id, settings, original, original_sha256, output, sha256"
)
_Value = TypeVar("_Value")


class Salvage(Rows):
    """A `Source` that passes over whatever is damaged. `lost` says that something was."""

    def __init__(self, connection: sqlite3.Connection, sound: sqlite3.Connection) -> None:
        """`sound` is the restored library, which may know what this has lost."""
        super().__init__(connection)
        self._sound, self.lost = sound, False

    def keys(self) -> list[KeyRecord]:
        return self._or(super().keys, [])

    def records(self) -> Iterator[Record]:
        """By their row numbers, since a scan stops at the first bad page."""
        number = latest = 0
        while (number := number + 1) < latest + _LONGEST_GAP:
            checkpoint()
            if record := self._or(partial(self._numbered, number), None):
                latest = number
                yield record

    def picture(self, digest: str) -> PictureRecord | None:
        def whole() -> PictureRecord | None:
            if found := Rows.picture(self, digest):
                reduction.decoded(found.original.plane)
            return found

        return self._or(whole, None)

    def reply(self, root: str) -> bytes | None:
        return self._or(lambda: Rows.reply(self, root), None)

    def settings(self) -> dict[str, str]:
        return self._or(super().settings, {})

    def _codes(self, picture: int) -> None:
        """They cannot be checked, so they are made anew."""

    def _numbered(self, number: int) -> Record | None:
        query = f"SELECT note, key, {_PLAIN} FROM copies WHERE rowid = ?"
        if (row := self._database.execute(query, (number,)).fetchone()) is None:
            return None
        note, key, *plain = row
        values = dict(zip(_PLAIN.split(", "), plain, strict=True))
        if (
            not all(isinstance(value, str | None) for value in plain)
            or len(bytes.fromhex(values["id"])) != 16
        ):
            raise ValueError
        if queries.copy_with_id(self._sound, values["id"]):
            return self._or(lambda: self.record(values["id"]), None)
        return self._or(lambda: self.record(values["id"]), None) or self._pieced(values, note, key)

    def _pieced(self, values: dict[str, str], note: int, key: int) -> Record:
        """A record from its own row, and from whatever else of it either library has."""

        def one(connection: sqlite3.Connection, query: str, value: object) -> Any:
            return self._or(lambda: connection.execute(query, (value,)).fetchone()[0], None)

        secrets = "SELECT secret FROM keys WHERE id = ?"
        shown = "SELECT digest FROM shows JOIN pictures ON pictures.id = picture"
        digest = one(self._database, f"{shown} WHERE copy = ?", values["id"]) or one(
            self._sound,
            f"{shown} JOIN copies ON copies.id = copy WHERE original_sha256 = ?",
            values["original_sha256"],
        )
        details = "SELECT coalesce((SELECT fingerprint FROM details WHERE copy = ?), 1)"
        return Record(
            **values,  # type: ignore[arg-type]
            note=one(self._database, "SELECT text FROM notes WHERE id = ?", note) or "",
            key=label_of(one(self._database, secrets, key) or one(self._sound, secrets, key)),
            pictures={digest.hex(): []} if digest else {},
            fingerprint=one(self._database, details, values["id"]) or fingerprint.FORMAT,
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
    address = database.address_of(path) + "?mode=ro&immutable=1"
    with contextlib.closing(sqlite3.connect(address, uri=True, isolation_level=None)) as connection:
        try:
            # With this, SQLite opens a file that is shorter than its header says.
            connection.execute("PRAGMA writable_schema = ON")
            connection.execute("PRAGMA trusted_schema = OFF")
            connection.execute("SELECT count(*) FROM sqlite_master").fetchone()
            database.migrate(connection, in_file=False)
        except _DAMAGE:
            yield None
        else:
            yield Salvage(connection, sound)
