"""The library's settings, and what it knows of its backups."""

from collections.abc import Iterable
from sqlite3 import Connection

from wmcore.library.records import after
from wmcore.library.store import checksums

# The names of settings. Those of the owner and the authority are part of every backup.
OWNER, CONTACT, AUTHORITY = PORTABLE = ("owner", "contact", "authority")
BACKUP_FOLDER, LAST_BACKUP, SEAL = "backup folder", "last backup", "seal"
# The ledgers that the next one must list, and how many records the folder was last seen to lack.
LATEST_LEDGERS, AWAITED = "latest ledgers", "awaited"
# When a portable setting was changed, and its value.
Dated = tuple[str, str]


def setting(database: Connection, name: str) -> str | None:
    checksums.require(database, {"settings": "name = ?1"}, (name,))
    row = database.execute("SELECT value FROM settings WHERE name = ?", (name,)).fetchone()
    return row and row[0]


def put_setting(database: Connection, name: str, value: str | None) -> None:
    if value is None:
        database.execute("DELETE FROM settings WHERE name = ?", (name,))
    else:
        database.execute("INSERT OR REPLACE INTO settings VALUES (?, ?)", (name, value))


def portable_settings(database: Connection) -> dict[str, Dated]:
    return {
        name: (setting(database, f"{name} changed") or "", value)
        for name in PORTABLE
        if (value := setting(database, name)) is not None
    }


def put_portable(database: Connection, name: str, dated: Dated) -> None:
    put_setting(database, f"{name} changed", dated[0])
    put_setting(database, name, dated[1])


def change_portable(database: Connection, name: str, value: str) -> None:
    """Set it, so that it also takes the place of the other computers' value."""
    changed, old = portable_settings(database).get(name, ("", None))
    if value != old:
        put_portable(database, name, (after(changed), value))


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


def note_unsent(database: Connection) -> None:
    """The backup folder's finds and tombstones must be compared again."""
    for table in ("finds", "tombstones"):
        database.execute(f"UPDATE {table} SET is_sent = 0")


def change_folder(database: Connection, folder: str | None, seal: str | None) -> None:
    """Name the backup folder, of which nothing is known yet."""
    database.execute("DELETE FROM in_backup_folder")
    database.execute("DELETE FROM folder_files")
    note_unsent(database)
    settings = {BACKUP_FOLDER: folder, SEAL: seal, LATEST_LEDGERS: None, AWAITED: None}
    for name, value in settings.items():
        put_setting(database, name, value)


def due_for_folder(database: Connection) -> list[str]:
    query = """
        SELECT id FROM copies WHERE id NOT IN (SELECT copy FROM in_backup_folder WHERE is_current)
        ORDER BY rowid
    """
    return [id for (id,) in database.execute(query)]


def is_folder_behind(database: Connection) -> bool:
    """Tell whether anything is still to be written to the backup folder."""
    query = """
        SELECT (SELECT count(*) FROM copies)
                > (SELECT count(*) FROM in_backup_folder WHERE is_current)
            OR EXISTS (SELECT 1 FROM tombstones WHERE NOT is_sent)
            OR EXISTS (SELECT 1 FROM finds WHERE NOT is_sent)
    """
    return bool(database.execute(query).fetchone()[0])


def known_files(database: Connection) -> set[str]:
    """List the backup folder's files that the library has written, or taken in whole."""
    [names] = database.execute("SELECT group_concat(name, '//') FROM folder_files").fetchone()
    return set(names.split("//")) if names else set()


def note_known(database: Connection, names: Iterable[str]) -> None:
    database.executemany("INSERT OR IGNORE INTO folder_files VALUES (?)", ((n,) for n in names))


def note_unknown(database: Connection, names: Iterable[str]) -> None:
    database.executemany("DELETE FROM folder_files WHERE name = ?", ((n,) for n in names))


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
