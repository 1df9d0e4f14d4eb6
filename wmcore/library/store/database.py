"""The library's file: making it, opening it only if it is sound, and saying why not."""

import contextlib
import os
import re
import sqlite3
import stat
from collections.abc import Callable, Iterator
from pathlib import Path

from wmcore.base import (
    AlreadyExistsError,
    Failure,
    PathLike,
    SettingsError,
    StorageError,
    cause_of,
    data_folder,
    is_same_file,
    staged,
)
from wmcore.library.records import now
from wmcore.library.store import queries, schema
from wmcore.marks import Key, generate_key

VARIABLE = "WMSTUDIO_LIBRARY"
# How long to wait for another program's lock. Larger outwaits a slow backup, and seems to hang.
_PATIENCE_SECONDS = 10.0
# Bytes. Checking every page of a larger file would hold up each command for seconds.
_LARGEST_CHECKED_WHOLE = 128 << 20
_PRAGMAS = ("foreign_keys = ON", "secure_delete = ON", "trusted_schema = OFF")
_FIRST_KEY = "My key"
_DAMAGED = "it is damaged, so restore a backup"
_CAUSES = {
    sqlite3.SQLITE_BUSY: "another program has locked it, so try again when that is done",
    sqlite3.SQLITE_LOCKED: "another program has locked it, so try again when that is done",
    sqlite3.SQLITE_READONLY: "it or its folder is read-only",
    sqlite3.SQLITE_FULL: "the disk is full",
    sqlite3.SQLITE_IOERR: "the disk failed or is full",
    sqlite3.SQLITE_CANTOPEN: "it or its folder cannot be opened",
    sqlite3.SQLITE_PERM: "permission is denied",
    sqlite3.SQLITE_NOTADB: "it is damaged, or not a library of Watermark Studio",
    sqlite3.SQLITE_TOOBIG: "a name or a note is too long",
}


class LibraryError(StorageError):
    """The library is missing, damaged, locked, read-only or from a later release."""


def default_path() -> Path:
    return Path(os.environ.get(VARIABLE) or data_folder() / "library.wmlib")


@contextlib.contextmanager
def opened(path: Path, *, write: bool = False) -> Iterator[sqlite3.Connection]:
    """One transaction. Without `write`, the file does not change."""
    with _explained(path), contextlib.closing(connected(path, write=write)) as database:
        database.execute("BEGIN IMMEDIATE" if write else "BEGIN")
        _migrate(database, in_file=write)
        yield database
        database.execute("COMMIT")


def connected(path: Path, *, write: bool) -> sqlite3.Connection:
    status = _status(path)
    if write and not (status.st_mode & 0o222 and os.access(path, os.W_OK)):
        raise _refusal(path, "it is read-only")
    # Even a reader may have to roll back what a killed writer left.
    # SQLite takes no server in an address, so that of a network path goes into the path.
    address = re.sub("^file://(?!/)", "file:////", path.absolute().as_uri()) + "?mode=rw"
    database = _configured(sqlite3.connect(address, _PATIENCE_SECONDS, uri=True))
    try:
        identity, version = (
            database.execute(f"PRAGMA {name}").fetchone()[0]
            for name in ("application_id", "user_version")
        )
        if identity != schema.APPLICATION_ID or version < 1:
            raise _refusal(path, "it is not a library of Watermark Studio")
        if version > len(schema.MIGRATIONS):
            raise _refusal(path, f"it has version {version}, which needs a newer Watermark Studio")
    except BaseException:
        database.close()
        raise
    return database


def require_sound(path: Path, *, write: bool = False, thorough: bool = False) -> None:
    with opened(path, write=write) as database:
        whole = thorough or _status(path).st_size <= _LARGEST_CHECKED_WHOLE
        for table in [""] if whole else ["(keys)", "(pictures)", "(copies)", "(shows)"]:
            if database.execute(f"PRAGMA quick_check{table}").fetchone()[0] != "ok":
                raise _refusal(path, _DAMAGED)


def require_other(library: Path, output: PathLike) -> None:
    if is_same_file(output, library):
        cause = "it is the library, so choose another name"
        raise SettingsError(Failure(cause, "Cannot write", output))


def prepare(path: Path) -> None:
    """Make the library, with a key, if there is none; and refuse one that cannot be added to."""
    if not os.path.lexists(path):
        text = generate_key()
        key = Key.of(text)
        create(path, lambda rows: queries.add_key(rows, text, key, _FIRST_KEY, now()))
    require_sound(path, write=True)


def create(path: Path, fill: Callable[[sqlite3.Connection], object]) -> None:
    """It appears whole, for its owner alone. If another process is faster, its library stands."""
    with (
        contextlib.suppress(AlreadyExistsError),
        staged(path, private=True) as temporary,
        _explained(path),
        contextlib.closing(_configured(sqlite3.connect(temporary))) as database,
    ):
        database.execute("PRAGMA journal_mode = MEMORY")
        database.execute(f"PRAGMA application_id = {schema.APPLICATION_ID}")
        database.execute("BEGIN")
        _migrate(database)
        fill(database)
        database.execute("COMMIT")


def copy_to(path: Path, target: Path) -> None:
    """A consistent copy, even while others write. It never replaces a file."""
    with (
        staged(target, private=True) as temporary,
        opened(path) as database,
        _explained(target),
        contextlib.closing(sqlite3.connect(temporary)) as copy,
    ):
        copy.execute("PRAGMA journal_mode = MEMORY")
        database.backup(copy)


def compact(path: Path) -> None:
    """Rewrite the file, since pages may keep stray copies of rows that have moved or gone."""
    with _explained(path), contextlib.closing(connected(path, write=True)) as database:
        database.execute("VACUUM")


def _configured(database: sqlite3.Connection) -> sqlite3.Connection:
    database.isolation_level = None
    for setting in _PRAGMAS:
        database.execute(f"PRAGMA {setting}")
    return database


def _migrate(database: sqlite3.Connection, *, in_file: bool = True) -> None:
    """Unless `in_file`, the new tables last only as long as the connection."""
    version = database.execute("PRAGMA user_version").fetchone()[0]
    for number, script in enumerate(schema.MIGRATIONS[version:], version + 1):
        # executescript would end the transaction.
        for statement in script.split(";"):
            if in_file:
                database.execute(statement)
            elif "CREATE TABLE" in statement:
                database.execute(statement.replace("CREATE TABLE", "CREATE TEMP TABLE"))
        if in_file:
            database.execute(f"PRAGMA user_version = {number}")


def _status(path: Path) -> os.stat_result:
    try:
        status = path.stat()
    except FileNotFoundError:
        raise LibraryError(
            f"There is no library at {path}: it is made when the first copy is recorded."
        ) from None
    except (OSError, ValueError) as error:
        raise _refusal(path, cause_of(error)) from None
    if not stat.S_ISREG(status.st_mode):
        raise _refusal(path, "it is not an ordinary file")
    if not status.st_size:
        raise _refusal(path, "the file is empty, so restore a backup or remove it")
    return status


@contextlib.contextmanager
def _explained(path: Path) -> Iterator[None]:
    try:
        yield
    except sqlite3.Error as error:
        code = getattr(error, "sqlite_errorcode", 0) & 0xFF
        raise _refusal(path, _CAUSES.get(code, _DAMAGED)) from error


def _refusal(path: Path, cause: str) -> LibraryError:
    return LibraryError(Failure(cause, "Cannot use the library", path))
