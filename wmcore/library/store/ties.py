"""The rows that tie a fingerprint of format 3 to a name and a reduced original.

A tie never changes. Two computers may pack one picture into different bytes, so a library that
takes in another's copies also keeps each other *packing* that a tie names.
"""

import hashlib
from dataclasses import dataclass
from sqlite3 import Connection

from wmcore.library.store import checksums, queries
from wmcore.marks import Key, fingerprint


@dataclass(frozen=True)
class Fingerprint:
    """What gives one copy's signs on one picture, with its key. Only format 3 has a `tie`."""

    copy: str
    format: int
    tie: fingerprint.Tie | None

    def signs(self, key: Key) -> fingerprint.Signs:
        if self.tie is None:
            return fingerprint.signs_of(key, self.copy, self.format)
        nonce = fingerprint.nonce_of(key, self.copy)
        return fingerprint.seeded(fingerprint.tied_seed(nonce, self.copy, self.tie))


def fingerprints_on(database: Connection, picture: int) -> list[Fingerprint]:
    """List those of a picture's copies. One that two computers made may have a tie from each."""
    return _fingerprints(database, "shows.picture", picture)


def fingerprints_of(database: Connection, copy: str) -> list[Fingerprint]:
    """List those on each of a copy's pictures."""
    return _fingerprints(database, "shows.copy", copy)


def _fingerprints(database: Connection, column: str, value: int | str) -> list[Fingerprint]:
    shown = f"copy IN (SELECT copy FROM shows WHERE {column} = ?1)"
    checksums.require(database, {"ties": shown, "details": shown}, (value,))
    query = f"""
        SELECT shows.copy, coalesce(fingerprint, 1), recipient, width, height, sha256
        FROM shows JOIN pictures ON id = shows.picture
            LEFT JOIN details ON details.copy = shows.copy
            LEFT JOIN ties ON ties.copy = shows.copy AND ties.picture = shows.picture
        WHERE {column} = ? AND (sha256 NOTNULL OR coalesce(fingerprint, 1) < ?)
    """
    rows = database.execute(query, (value, fingerprint.TIED_FORMAT))
    return [
        Fingerprint(copy, format, sha256 and fingerprint.Tie(name, (width, height), sha256))
        for copy, format, name, width, height, sha256 in rows
    ]


def add(database: Connection, copy: str, picture: int, recipient: str | None, sha256: str) -> None:
    query = "INSERT OR IGNORE INTO ties VALUES (?, ?, ?, ?)"
    database.execute(query, (copy, picture, sha256, recipient))


def plane_with(database: Connection, picture: int, sha256: str) -> bytes | None:
    """Find the file of a picture's reduced original that has this hash."""
    original = queries.reduced_original(database, picture)
    if original and hash_of(original.plane) == sha256:
        return original.plane
    return packing(database, sha256)


def packing(database: Connection, sha256: str) -> bytes | None:
    checksums.require(database, {"packings": "sha256 = ?1"}, (sha256,))
    row = database.execute("SELECT plane FROM packings WHERE sha256 = ?", (sha256,)).fetchone()
    return row and row[0]


def keep_plane(database: Connection, picture: int, plane: bytes) -> None:
    """Keep it as a packing, unless the library has these very bytes."""
    if plane_with(database, picture, sha256 := hash_of(plane)) is None:
        database.execute("INSERT INTO packings VALUES (?, ?, ?)", (sha256, picture, plane))


def hash_of(plane: bytes) -> str:
    return hashlib.sha256(plane).hexdigest()
