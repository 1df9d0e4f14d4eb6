"""The library's file: making it, opening it only if it is sound, and saying why not."""

import contextlib
import itertools
import os
import re
import sqlite3
import stat
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import BinaryIO, Literal

from wmcore.base import (
    AlreadyExistsError,
    Failure,
    PathLike,
    SettingsError,
    StorageError,
    cause_of,
    is_same_file,
    open_to_read,
    staged,
)
from wmcore.library.records import now
from wmcore.library.store import checksums, queries, schema
from wmcore.marks import Key, generate_key

# How long to wait for another program's lock. Larger outwaits a slow backup, and seems to hang.
_PATIENCE_SECONDS = 10.0
# Bytes. Checking every page of a larger file would hold up each command for seconds.
_LARGEST_CHECKED_WHOLE = 128 << 20
_PRAGMAS = (
    "foreign_keys = ON",
    "secure_delete = ON",
    # So that a row that is replaced takes its checksum with it.
    "recursive_triggers = ON",
    "trusted_schema = OFF",
    # A commit is the journal's deletion, and only EXTRA flushes the folder after that.
    "synchronous = EXTRA",
    # Without this, macOS leaves the data in the drive's own cache.
    "fullfsync = ON",
)
# Kilobytes of pages that a writer may hold. Larger makes a large merge quicker.
_WRITING_CACHE = 200_000
_RESTORE = "bring it back from a backup with `wmstudio library restore`"
_DAMAGED = f"it is damaged, so {_RESTORE}"
_FOREIGN = f"it is damaged or not a library of Watermark Studio; if it was yours, {_RESTORE}"
_CAUSES = {
    sqlite3.SQLITE_BUSY: "another program has locked it, so try again when that is done",
    sqlite3.SQLITE_LOCKED: "another program has locked it, so try again when that is done",
    sqlite3.SQLITE_READONLY: "it or its folder is read-only",
    sqlite3.SQLITE_FULL: "the disk is full",
    sqlite3.SQLITE_IOERR: "the disk failed or is full",
    sqlite3.SQLITE_CANTOPEN: "it or its folder cannot be opened",
    sqlite3.SQLITE_PERM: "permission is denied",
    sqlite3.SQLITE_TOOBIG: "a name or a note is too long",
}


class LibraryError(StorageError):
    """The library is missing, damaged, locked, read-only or from a later release."""


@contextlib.contextmanager
def opened(path: Path, *, write: bool = False) -> Iterator[sqlite3.Connection]:
    """One transaction. Without `write`, the file does not change."""
    with _explained(path), contextlib.closing(connected(path, write=write)) as database:
        if write:
            database.execute(f"PRAGMA cache_size = -{_WRITING_CACHE}")
        database.execute("BEGIN IMMEDIATE" if write else "BEGIN")
        migrate(database, in_file=write)
        yield database
        database.execute("COMMIT")


def connected(path: Path, *, write: bool) -> sqlite3.Connection:
    status = _status(path)
    if write and not (status.st_mode & 0o222 and os.access(path, os.W_OK)):
        raise _refusal(path, "it is read-only")
    # Even a reader may have to roll back what a killed writer left.
    address = address_of(path) + "?mode=rw"
    database = sqlite3.connect(address, _PATIENCE_SECONDS, uri=True)
    try:
        _configured(database)
        identity, version = (
            database.execute(f"PRAGMA {name}").fetchone()[0]
            for name in ("application_id", "user_version")
        )
        if identity != schema.APPLICATION_ID or version < 1:
            raise _refusal(path, _FOREIGN, "damaged")
        if version > len(schema.MIGRATIONS):
            raise _refusal(path, f"it has version {version}, which needs a newer Watermark Studio")
    except BaseException:
        database.close()
        raise
    return database


def address_of(path: Path) -> str:
    """SQLite takes no server in an address, so that of a network path goes into the path."""
    return re.sub("^file://(?!/)", "file:////", path.absolute().as_uri())


def require_sound(path: Path, *, write: bool = False, thorough: bool = False) -> None:
    with opened(path, write=write) as database:
        whole = thorough or _status(path).st_size <= _LARGEST_CHECKED_WHOLE
        # Only the full check compares each index with its table.
        check = "integrity_check" if thorough else "quick_check"
        for table in [""] if whole else ["(keys)", "(pictures)", "(copies)", "(shows)"]:
            if database.execute(f"PRAGMA {check}{table}").fetchone()[0] != "ok":
                raise _refusal(path, _DAMAGED, "damaged")
        # Whatever is left out here is checked when it is read.
        if whole:
            spared = checksums.BULKY if write and not thorough else ()
            checksums.require(database, [each for each in checksums.COVERED if each not in spared])


def require_writable(path: Path) -> None:
    """Unlike opening it to write, this migrates nothing."""
    with _explained(path):
        connected(path, write=True).close()


def require_present(path: Path) -> None:
    _status(path)


def require_other(library: Path, output: PathLike) -> None:
    if is_same_file(output, library):
        cause = "it is the library, so choose another name"
        raise SettingsError(Failure(cause, "Cannot write", output))


def prepare(path: Path) -> None:
    """Make the library, with a key, if there is none; and refuse one that cannot be added to."""
    if not os.path.lexists(path):
        text = generate_key()
        key = Key.of(text)
        create(path, lambda rows: queries.add_key(rows, text, key, queries.FIRST_KEY, now()))
    require_sound(path, write=True)


def create(path: Path, fill: Callable[[sqlite3.Connection], object]) -> None:
    """It appears whole, for its owner alone. If another process is faster, its library stands."""
    with contextlib.suppress(AlreadyExistsError), staged(path, private=True) as temporary:
        with drafted(temporary, path) as database:
            fill(database)
        if not os.path.lexists(path):
            set_journal_aside(path)


@contextlib.contextmanager
def drafted(temporary: Path, path: Path) -> Iterator[sqlite3.Connection]:
    """One transaction on an empty file or a library's copy, which is to take the name `path`."""
    with _explained(path), contextlib.closing(_configured(sqlite3.connect(temporary))) as database:
        database.execute("PRAGMA journal_mode = MEMORY")
        database.execute(f"PRAGMA application_id = {schema.APPLICATION_ID}")
        database.execute("BEGIN")
        migrate(database)
        yield database
        database.execute("COMMIT")


@contextlib.contextmanager
def frozen(path: Path) -> Iterator[tuple[sqlite3.Connection, BinaryIO]]:
    """The library's rows and its file's bytes, which no writer changes meanwhile."""
    file = None
    try:
        with opened(path) as database:
            database.execute("SELECT count(*) FROM keys").fetchone()
            file = open_to_read(path)
            yield database, file
    finally:
        # On POSIX, closing the file drops the locks of all this process's connections to it. While
        # this one's lock is exclusive, no other has any.
        with contextlib.ExitStack() as stack:
            if file:
                with contextlib.suppress(LibraryError, sqlite3.Error):
                    guard = stack.enter_context(contextlib.closing(connected(path, write=True)))
                    guard.execute("BEGIN EXCLUSIVE")
                file.close()


def journal_of(path: Path) -> Path:
    real = Path(os.path.realpath(path))
    return real.with_name(f"{real.name}-journal")


def spare_name(path: Path, why: str) -> Path:
    """A free name beside a file, such as library.damaged-2026-03-01.wmlib."""
    endings = itertools.chain([""], (f"-{number}" for number in itertools.count(2)))
    names = (path.with_name(f"{path.stem}.{why}-{now()[:10]}{end}{path.suffix}") for end in endings)
    return next(name for name in names if not os.path.lexists(name))


def set_journal_aside(path: Path) -> None:
    """SQLite would play a journal that another file has left into whichever takes its name."""
    if (journal := journal_of(path)).exists():
        journal.rename(spare_name(journal, "left").with_suffix(".journal"))


def compact(path: Path) -> None:
    """Rewrite the file, since pages may keep stray copies of rows that have moved or gone."""
    with _explained(path), contextlib.closing(connected(path, write=True)) as database:
        database.execute("VACUUM")


def _configured(database: sqlite3.Connection) -> sqlite3.Connection:
    database.isolation_level = None
    checksums.define(database)
    for setting in _PRAGMAS:
        database.execute(f"PRAGMA {setting}")
    return database


def migrate(database: sqlite3.Connection, *, in_file: bool = True) -> None:
    """Bring the tables up to date. Unless `in_file`, new ones last as long as the connection."""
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
    if in_file:
        if version < schema.FIRST_WITH_CHECKSUMS:
            checksums.add_all(database)
        checksums.maintain(database)


def _status(path: Path) -> os.stat_result:
    try:
        status = path.stat()
    except FileNotFoundError:
        advice = (
            "if yours has moved or its drive is away, name it; if it is lost, restore it; "
            "otherwise one is made when the first copy is recorded"
        )
        raise LibraryError(
            Failure(advice, "There is no library at", path, kind="missing")
        ) from None
    except (OSError, ValueError) as error:
        raise _refusal(path, cause_of(error)) from None
    if not stat.S_ISREG(status.st_mode):
        raise _refusal(path, "it is not an ordinary file")
    if not status.st_size:
        raise _refusal(path, f"the file is empty, so {_RESTORE}, or remove it", "damaged")
    return status


@contextlib.contextmanager
def _explained(path: Path) -> Iterator[None]:
    try:
        yield
    except sqlite3.Error as error:
        code = getattr(error, "sqlite_errorcode", 0) & 0xFF
        if code in _CAUSES:
            raise _refusal(path, _CAUSES[code]) from error
        cause = _FOREIGN if code == sqlite3.SQLITE_NOTADB else _DAMAGED
        raise _refusal(path, cause, "damaged") from error


def _refusal(path: Path, cause: str, kind: Literal["damaged", "other"] = "other") -> LibraryError:
    return LibraryError(Failure(cause, "Cannot use the library", path, kind=kind))
