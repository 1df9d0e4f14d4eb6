"""The library's settings, and what it knows of its backups."""

import hashlib
from collections.abc import Iterable
from sqlite3 import Connection

# The names of settings. Those of the owner and the authority are part of every backup.
BACKUP_FOLDER, FOLDER_TOKEN, LAST_BACKUP = "backup folder", "folder token", "last backup"
OWNER, CONTACT, AUTHORITY = PORTABLE = ("owner", "contact", "authority")


def setting(database: Connection, name: str) -> str | None:
    row = database.execute("SELECT value FROM settings WHERE name = ?", (name,)).fetchone()
    return row and row[0]


def put_setting(database: Connection, name: str, value: str | None) -> None:
    if value is None:
        database.execute("DELETE FROM settings WHERE name = ?", (name,))
    else:
        database.execute("INSERT OR REPLACE INTO settings VALUES (?, ?)", (name, value))


def not_backed_up(database: Connection) -> int:
    query = """
        SELECT count(*) FROM copies WHERE id NOT IN (SELECT copy FROM in_backup_folder)
            AND id NOT IN (SELECT copy FROM in_backup_file)
    """
    return int(database.execute(query).fetchone()[0])


def note_in_file(database: Connection, copies: Iterable[str]) -> None:
    query = "INSERT OR IGNORE INTO in_backup_file SELECT id FROM copies WHERE id = ?"
    database.executemany(query, ((copy,) for copy in copies))


def note_in_folder(database: Connection, copies: Iterable[str]) -> None:
    query = "INSERT OR REPLACE INTO in_backup_folder SELECT id, 1 FROM copies WHERE id = ?"
    database.executemany(query, ((copy,) for copy in copies))


def in_folder(database: Connection) -> list[tuple[str, bytes | None]]:
    """Each copy that the backup folder is thought to have, with each of its pictures' digests."""
    query = "SELECT copy, digest FROM in_backup_folder LEFT JOIN shows USING (copy)"
    return database.execute(f"{query} LEFT JOIN pictures ON id = picture").fetchall()


def note_not_in_folder(database: Connection, copies: Iterable[str]) -> None:
    database.executemany("DELETE FROM in_backup_folder WHERE copy = ?", ((c,) for c in copies))


def note_changed(database: Connection, copies: Iterable[str] | None) -> None:
    """The backup folder's records of these copies, or of all, must be compared again."""
    query = "UPDATE in_backup_folder SET is_current = 0"
    if copies is None:
        database.execute(query)
    else:
        database.executemany(f"{query} WHERE copy = ?", ((copy,) for copy in copies))


def change_folder(database: Connection, folder: str | None) -> None:
    """The former one still holds what it had, as a backup file does."""
    database.execute("INSERT OR IGNORE INTO in_backup_file SELECT copy FROM in_backup_folder")
    database.execute("DELETE FROM in_backup_folder")
    database.execute("DELETE FROM to_remove")
    put_setting(database, BACKUP_FOLDER, folder)


def due_for_folder(database: Connection) -> list[str]:
    query = """
        SELECT id FROM copies WHERE id NOT IN (SELECT copy FROM in_backup_folder WHERE is_current)
        ORDER BY rowid
    """
    return [id for (id,) in database.execute(query)]


def may_be_in_a_file(database: Connection, copy: str) -> bool:
    """Version 1 noted only which keys a backup had, and its copies have no job."""
    query = """
        SELECT 1 FROM copies JOIN keys ON keys.id = key WHERE copies.id = ? AND (
            copies.id IN (SELECT copy FROM in_backup_file)
            OR (backed_up AND copies.id NOT IN (SELECT copy FROM details WHERE job NOTNULL)
                AND EXISTS (SELECT 1 FROM settings WHERE name = 'backed up by version 1'))
        )
    """
    return database.execute(query, (copy,)).fetchone() is not None


def name_of(copy: str) -> str:
    """A record's name in the backup folder. It can be kept after the id is forgotten."""
    return hashlib.sha256(copy.encode()).hexdigest()[:32]


def note_to_remove(database: Connection, copies: Iterable[str]) -> None:
    if setting(database, BACKUP_FOLDER):
        names = ((name_of(copy),) for copy in copies)
        database.executemany("INSERT OR IGNORE INTO to_remove VALUES (?)", names)


def to_remove(database: Connection) -> set[str]:
    return {name for (name,) in database.execute("SELECT name FROM to_remove")}


def note_removed(database: Connection, names: Iterable[str]) -> None:
    database.executemany("DELETE FROM to_remove WHERE name = ?", ((name,) for name in names))
