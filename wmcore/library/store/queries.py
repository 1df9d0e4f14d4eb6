"""Reading and changing the library's rows, within a transaction that the caller holds."""

import hashlib
import itertools
import json
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, fields
from sqlite3 import Connection
from typing import Any

from wmcore.base import SettingsError
from wmcore.library.records import Copy, RecordedPicture, Remake, StoredKey, now
from wmcore.library.store import checksums, upkeep
from wmcore.marks import Key

FIRST_KEY = "My key"
COPY_FIELDS = [each.name for each in fields(Copy) if each.name != "remade"]
_COPIES = f"""
    SELECT copies.id, recipient, notes.text, copies.made, keys.name, message, original,
        original_sha256, output, sha256,
        (SELECT group_concat(made || ' ' || sha256) FROM remakes WHERE copy = copies.id),
        {checksums.is_damaged("copies")} OR {checksums.is_damaged("notes")}
    FROM copies JOIN notes ON notes.id = note JOIN keys ON keys.id = key
"""


@dataclass(frozen=True)
class ReducedOriginal:
    """What is kept of a recorded picture, whose own `size` is larger.

    `plane` is a file of its luminance with one pixel to a cell, and `preview` a small JPEG in
    colour.
    """

    name: str
    size: tuple[int, int]
    preview: bytes
    plane: bytes


def keys(database: Connection) -> list[StoredKey]:
    rows = database.execute(
        "SELECT name, made, (SELECT count(*) FROM copies WHERE key = keys.id), backed_up "
        "FROM keys ORDER BY id"
    )
    return [StoredKey(name=n, made=m, copies=c, backed_up=bool(b)) for n, m, c, b in rows]


def secrets(database: Connection) -> dict[str, Key]:
    """By name. Stretching a key takes long, so its spellings are stored stretched."""
    checksums.require(database, ["keys"])
    rows = database.execute("SELECT name, secret, spellings FROM keys ORDER BY id")
    return {name: stored_key(secret, spellings) for name, secret, spellings in rows}


def stored_key(secret: bytes, spellings: bytes) -> Key:
    starts = range(0, len(spellings), len(secret))
    return Key(secret, tuple(spellings[start : start + len(secret)] for start in starts))


def key_text(database: Connection, name: str | None) -> str:
    """Without a name, the first key's."""
    checksums.require(database, ["keys"])
    query = "SELECT text FROM keys WHERE name = coalesce(?, name) ORDER BY id"
    if row := database.execute(query, (name,)).fetchone():
        return str(row[0])
    raise SettingsError(f"The library has no key named “{name}”.")


def key_named(database: Connection, name: str | None) -> tuple[str, Key]:
    """Its name and its secret. Without a name, the first key."""
    key_text(database, name)
    return next(each for each in secrets(database).items() if name in (None, each[0]))


def add_key(database: Connection, text: str, key: Key, name: str, made: str) -> str:
    """Its name. A key that is there already keeps its own, and a taken name gets a number."""
    known = secrets(database)
    for old, other in known.items():
        if other == key:
            if new := [each for each in key.others if each not in other.others]:
                spellings = b"".join((*other.others, *new))
                database.execute("UPDATE keys SET spellings = ? WHERE name = ?", (spellings, old))
            return old
    names = itertools.chain([name], (f"{name} {number}" for number in itertools.count(2)))
    name = next(each for each in names if each not in known)
    query = "INSERT INTO keys (name, text, secret, spellings, made) VALUES (?, ?, ?, ?, ?)"
    database.execute(query, (name, text, key.secret, b"".join(key.others), made))
    return name


def note_backed_up(database: Connection, key_names: Sequence[str]) -> None:
    names = ((name,) for name in key_names)
    database.executemany("UPDATE keys SET backed_up = 1 WHERE name = ?", names)


def pictures(database: Connection, search: str = "") -> list[RecordedPicture]:
    """The newest first. `search` is looked for in names, recipients, notes and copies' ids."""
    wanted = folded(search)
    database.create_function("holds", 1, lambda text: wanted in folded(text or ""))
    rows = database.execute(
        """
        SELECT id, name, width, height, recorded,
            (SELECT count(*) FROM shows WHERE picture = pictures.id)
        FROM pictures
        WHERE ? = '' OR holds(name) OR id IN (
            SELECT picture FROM shows JOIN copies ON copies.id = copy
            WHERE holds(recipient) OR holds(copy) OR holds(original) OR holds(message)
                OR note IN (SELECT id FROM notes WHERE holds(text))
        )
        ORDER BY recorded DESC, id DESC
        """,
        (search,),
    )
    return [
        RecordedPicture(id=id, name=name, size=(width, height), recorded=recorded, copies=count)
        for id, name, width, height, recorded, count in rows
    ]


def copies(database: Connection, condition: str = "1", values: Sequence[Any] = ()) -> list[Copy]:
    """List those that meet a condition in SQL, the oldest first."""
    query = f"{_COPIES} WHERE {condition} ORDER BY copies.made, copies.rowid"
    rows = database.execute(query, values).fetchall()
    if any(is_damaged for *_, is_damaged in rows):
        raise checksums.damage()
    return [
        Copy(**dict(zip(COPY_FIELDS, row, strict=True)), remade=_remakes(remade))
        for *row, remade, _ in rows
    ]


def _remakes(listed: str | None) -> tuple[Remake, ...]:
    pairs = sorted(each.split() for each in listed.split(",")) if listed else ()
    return tuple(Remake(made=made, sha256=sha256) for made, sha256 in pairs)


def copy_with_id(database: Connection, id: str | None) -> Copy | None:
    return next(iter(copies(database, "copies.id = ?", (id,))), None)


def place_of(database: Connection, copy: str) -> int:
    """Give a number that orders the copies of one second."""
    return int(database.execute("SELECT rowid FROM copies WHERE id = ?", (copy,)).fetchone()[0])


def copies_with_hash(database: Connection, sha256: str) -> list[Copy]:
    remade = "copies.id IN (SELECT copy FROM remakes WHERE sha256 = ?)"
    return copies(database, f"sha256 = ? OR {remade}", (sha256, sha256))


def copies_of(database: Connection, picture: int) -> list[Copy]:
    return copies(database, "copies.id IN (SELECT copy FROM shows WHERE picture = ?)", (picture,))


def pictures_of(database: Connection, copy: str | None) -> list[int]:
    return [row[0] for row in database.execute("SELECT picture FROM shows WHERE copy = ?", (copy,))]


def knows_id(database: Connection, id: str) -> bool:
    """Whether it is a copy's own id, or the one that a copy was given to carry."""
    if copy_with_id(database, id):
        return True
    return bool(database.execute("SELECT 1 FROM copies WHERE carried_id = ?", (id,)).fetchone())


def is_carried(
    database: Connection, key: str, message: str | None, id: str | None, among: Sequence[str] | None
) -> bool:
    """Tell whether one of these copies, or else any, was given this message or id with this key."""
    chosen = "1" if among is None else "copies.id IN (SELECT value FROM json_each(:among))"
    query = f"""
        SELECT 1 FROM copies JOIN keys ON keys.id = key
        WHERE {chosen} AND keys.name = :key AND (message = :message OR carried_id = :id)
    """
    values = {"key": key, "message": message, "id": id, "among": json.dumps(among)}
    return database.execute(query, values).fetchone() is not None


def outputs_among(database: Connection, paths: Sequence[str]) -> list[str]:
    query = "SELECT output FROM copies WHERE output IN (SELECT value FROM json_each(?))"
    return [path for (path,) in database.execute(query, (json.dumps(paths),))]


def outputs_within(database: Connection, folder: str) -> list[tuple[str, str]]:
    """The path and the recipient of each copy whose path begins so."""
    query = (
        "SELECT output, recipient FROM copies WHERE output BETWEEN ? AND ? AND recipient NOTNULL"
    )
    return database.execute(f"{query} ORDER BY rowid", (folder, folder + "\U0010ffff")).fetchall()


def recipients(database: Connection) -> list[str]:
    query = "SELECT DISTINCT recipient FROM copies WHERE recipient IS NOT NULL"
    return [name for (name,) in database.execute(query)]


def reduced_original(database: Connection, picture: int) -> ReducedOriginal | None:
    checksums.require(database, {"pictures": "id = ?1", "looks": "picture = ?1"}, (picture,))
    query = "SELECT name, width, height, preview, plane FROM pictures JOIN looks ON picture = id"
    row = database.execute(f"{query} WHERE id = ?", (picture,)).fetchone()
    return row and ReducedOriginal(row[0], (row[1], row[2]), row[3], row[4])


def preview(database: Connection, picture: int) -> bytes:
    row = database.execute("SELECT preview FROM looks WHERE picture = ?", (picture,)).fetchone()
    return row[0] if row else b""


def picture_with(database: Connection, digest: bytes) -> int | None:
    row = database.execute("SELECT id FROM pictures WHERE digest = ?", (digest,)).fetchone()
    return row and int(row[0])


def has_picture_named(database: Connection, name: str | None) -> bool:
    return database.execute("SELECT 1 FROM pictures WHERE name = ?", (name,)).fetchone() is not None


def digests(database: Connection) -> set[str]:
    return {digest.hex() for (digest,) in database.execute("SELECT digest FROM pictures")}


def add_picture(
    database: Connection, digest: bytes, original: ReducedOriginal, recorded: str = ""
) -> int:
    """The caller puts it into the index."""
    picture = database.execute(
        "INSERT INTO pictures (digest, name, width, height, recorded) VALUES (?, ?, ?, ?, ?)",
        (digest, original.name, *original.size, recorded or now()),
    ).lastrowid
    assert picture is not None
    files = (picture, original.preview, original.plane)
    database.execute("INSERT INTO looks VALUES (?, ?, ?)", files)
    return picture


def add_copy(
    database: Connection, copy: Copy, shown: Sequence[int], carried_id: str | None, settings: str
) -> None:
    """A copy that is made again keeps its record, which gains the new hash and date."""
    digest = hashlib.sha256(copy.note.encode()).digest()
    database.execute("INSERT OR IGNORE INTO notes VALUES (NULL, ?, ?)", (digest, copy.note))
    database.execute(
        """
        INSERT INTO copies VALUES (
            :id, :recipient, (SELECT id FROM notes WHERE digest = :digest), :made,
            (SELECT id FROM keys WHERE name = :key), :message, :carried_id, :settings, :original,
            :original_sha256, :output, :sha256
        ) ON CONFLICT (id) DO NOTHING
        """,
        vars(copy) | {"digest": digest, "carried_id": carried_id, "settings": settings},
    )
    database.execute(
        """
        INSERT OR IGNORE INTO remakes SELECT id, :made, :sha256 FROM copies
        WHERE id = :id AND (made, sha256) != (:made, :sha256)
        """,
        vars(copy),
    )
    upkeep.note_changed(database, [copy.id])
    pairs = ((picture, copy.id) for picture in shown)
    database.executemany("INSERT OR IGNORE INTO shows VALUES (?, ?)", pairs)


def put_details(database: Connection, copy: str, fingerprint: int, job: str | None) -> None:
    query = "INSERT OR IGNORE INTO details (copy, fingerprint, job) VALUES (?, ?, ?)"
    database.execute(query, (copy, fingerprint, job))


def add_stamp(
    database: Connection, root: str, reply: bytes, leaves: Iterable[tuple[str, str, str]]
) -> int:
    """Keep a timestamp with each copy's id, leaf and proof, and count the copies that gain it."""
    database.execute("INSERT OR IGNORE INTO stamps VALUES (?, ?)", (root, reply))
    rows = [{"id": id, "root": root, "leaf": leaf, "proof": proof} for id, leaf, proof in leaves]
    values = "SELECT id, :root, :leaf, :proof FROM copies WHERE id = :id"
    is_further = ":root != (SELECT root FROM stamped WHERE copy = :id)"
    return sum(
        database.executemany(f"INSERT OR IGNORE INTO {query}", rows).rowcount
        for query in (f"stamped {values}", f"further_stamps {values} AND {is_further}")
    )


def former_names(database: Connection, copy: str) -> list[str]:
    checksums.require(database, {"details": "copy = ?1"}, (copy,))
    query = "SELECT value FROM details, json_each(former_names) WHERE copy = ? ORDER BY key"
    return [name for (name,) in database.execute(query, (copy,))]


def fingerprint_format(database: Connection, copy: str) -> int:
    row = database.execute("SELECT fingerprint FROM details WHERE copy = ?", (copy,)).fetchone()
    return row[0] if row else 1


def has_copies(database: Connection) -> bool:
    return database.execute("SELECT 1 FROM copies LIMIT 1").fetchone() is not None


def counts(database: Connection) -> list[int]:
    """Of keys, pictures and copies."""
    tables = ("keys", "pictures", "copies")
    return [database.execute(f"SELECT count(*) FROM {table}").fetchone()[0] for table in tables]


def folded(text: str) -> str:
    return unicodedata.normalize("NFKC", text).casefold()
