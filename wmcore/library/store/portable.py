"""A library's contents as plain values, which mean the same in every library.

A merge, a restore, the backup folder and undoing a `forget` all pass through these. Pictures are
named by their digests and keys by their secrets' hashes, in place of row numbers.
"""

import hashlib
import json
import textwrap
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from sqlite3 import Connection
from typing import Protocol

from wmcore.library.store import (
    checksums,
    descent,
    finds,
    postings,
    queries,
    ties,
    tombstones,
    upkeep,
)
from wmcore.library.store.finds import FindRecord
from wmcore.library.store.queries import ReducedOriginal
from wmcore.library.store.tombstones import Tombstone, name_of
from wmcore.library.store.upkeep import Dated

# The rows that make up the record of the copy `?1`.
_ROWS_OF_A_COPY = {
    "copies": "id = ?1",
    "notes": "id = (SELECT note FROM copies WHERE id = ?1)",
    **dict.fromkeys(("details", "remakes", "ties", "stamped", "further_stamps"), "copy = ?1"),
}


@dataclass(frozen=True, kw_only=True)
class KeyRecord:
    """`secret` and `spellings` are in hexadecimal."""

    name: str
    text: str
    secret: str
    spellings: str
    made: str

    @property
    def label(self) -> str:
        return label_of(bytes.fromhex(self.secret))

    @property
    def secrets(self) -> set[str]:
        """Give its own secret, and those of its other spellings."""
        return {self.secret, *textwrap.wrap(self.spellings, len(self.secret))}


@dataclass(frozen=True, kw_only=True)
class Record:
    """All that is known of one copy.

    `pictures` takes the digest of each that it shows to that picture's ancestors. `remade` has the
    date and hash of each later making, and `stamp` the root, the leaf and the proof of a timestamp.
    `further_stamps` are more of those. `ties` has a picture's digest, its reduced original's hash
    and the name that the copy was made for, for each fingerprint of format 3. `life` counts the
    times that it was brought back after being forgotten.
    """

    id: str
    recipient: str | None
    note: str
    made: str
    key: str
    message: str | None
    carried_id: str | None
    settings: str
    original: str
    original_sha256: str
    output: str
    sha256: str
    pictures: dict[str, list[str]]
    fingerprint: int = 1
    job: str | None = None
    renamed: str | None = None
    former_names: str = "[]"
    remade: tuple[tuple[str, ...], ...] = ()
    has_forgotten_descendants: bool = False
    stamp: tuple[str, ...] = ()
    further_stamps: tuple[tuple[str, ...], ...] = ()
    ties: tuple[tuple[str, str, str | None], ...] = ()
    life: int = 0

    @property
    def stamps(self) -> list[tuple[str, ...]]:
        return [each for each in (self.stamp, *self.further_stamps) if each]

    @property
    def names(self) -> list[str | None]:
        """Each name that its recipient has had, the first first."""
        return [*json.loads(self.former_names), self.recipient]

    def with_news_of(self, other: "Record") -> "Record":
        """Join two versions of a record. Their order decides only which timestamp comes first."""
        first = min(self, other, key=lambda e: (e.made, e.sha256, e.job is None, e.job))
        named = max(self, other, key=lambda each: (each.renamed or "", json.dumps(each.names)))
        deliveries = {*self.remade, *other.remade, *((e.made, e.sha256) for e in (self, other))}
        digests = {**self.pictures, **other.pictures}
        stamp = self.stamp or other.stamp
        return replace(
            first,
            recipient=named.recipient,
            renamed=named.renamed,
            former_names=named.former_names,
            remade=tuple(sorted(deliveries - {(first.made, first.sha256)})),
            pictures={
                d: sorted({*self.pictures.get(d, ()), *other.pictures.get(d, ())}) for d in digests
            },
            has_forgotten_descendants=self.has_forgotten_descendants
            or other.has_forgotten_descendants,
            stamp=stamp,
            further_stamps=tuple(sorted({*self.stamps, *other.stamps} - {stamp})),
            ties=tuple(sorted({*self.ties, *other.ties}, key=lambda each: each[:2])),
            life=max(self.life, other.life),
        )

    def tombstone(self, made: str) -> Tombstone:
        ancestors = {name_of(id) for ids in self.pictures.values() for id in ids}
        lists = tuple(sorted(ancestors)), tuple(sorted(self.pictures))
        return Tombstone(name_of(self.id), self.life, made, *lists)


@dataclass(frozen=True)
class PictureRecord:
    """`codes` are its entries in the index, unless they have yet to be made."""

    original: ReducedOriginal
    recorded: str
    codes: bytes | None


class Source(Protocol):
    """Something that records can be taken from."""

    def keys(self) -> list[KeyRecord]: ...
    def records(self) -> Iterable[Record]: ...
    def picture(self, digest: str) -> PictureRecord | None: ...
    def packing(self, digest: str, sha256: str) -> bytes | None: ...
    def reply(self, root: str) -> bytes | None: ...
    def settings(self) -> dict[str, Dated]: ...
    def tombstones(self) -> list[Tombstone]: ...
    def finds(self) -> list[FindRecord]: ...
    def archive(self, find: str) -> bytes | None: ...


class Rows:
    """A library as a `Source`."""

    def __init__(self, database: Connection) -> None:
        self._database = database

    def keys(self) -> list[KeyRecord]:
        checksums.require(self._database, ["keys"])
        rows = self._database.execute(
            "SELECT name, text, secret, spellings, made FROM keys ORDER BY id"
        )
        return [
            KeyRecord(name=name, text=text, secret=secret.hex(), spellings=others.hex(), made=made)
            for name, text, secret, others, made in rows
        ]

    def records(self) -> Iterator[Record]:
        ids = self._database.execute("SELECT id FROM copies ORDER BY rowid").fetchall()
        return filter(None, (self.record(id) for (id,) in ids))

    def record(self, id: str) -> Record | None:
        checksums.require(self._database, _ROWS_OF_A_COPY, (id,))
        cursor = self._database.execute(
            """
            SELECT copies.id, recipient, notes.text AS note, copies.made, keys.secret AS key,
                message, carried_id, settings, original, original_sha256, output, sha256,
                coalesce(fingerprint, 1) AS fingerprint, job, renamed,
                coalesce(former_names, '[]') AS former_names,
                coalesce((SELECT life FROM lives WHERE lives.copy = copies.id), 0) AS life
            FROM copies JOIN notes ON notes.id = copies.note JOIN keys ON keys.id = copies.key
                LEFT JOIN details ON copy = copies.id
            WHERE copies.id = ?
            """,
            (id,),
        )
        if (row := cursor.fetchone()) is None:
            return None
        values = {column[0]: value for column, value in zip(cursor.description, row, strict=True)}
        values["key"], ask = label_of(values["key"]), self._database.execute
        shown = ask(
            "SELECT id, digest FROM shows JOIN pictures ON id = picture WHERE copy = ?", (id,)
        )
        further = ask(
            "SELECT root, leaf, proof FROM further_stamps WHERE copy = ? ORDER BY root", (id,)
        )
        tied = ask(
            "SELECT digest, sha256, recipient FROM ties JOIN pictures ON id = picture "
            "WHERE copy = ? ORDER BY digest, sha256",
            (id,),
        )
        return Record(
            **values,
            pictures={d.hex(): sorted(descent.ancestors_of(self._database, n)) for n, d in shown},
            remade=tuple(ask("SELECT made, sha256 FROM remakes WHERE copy = ?", (id,))),
            has_forgotten_descendants=descent.was_marked_as_passed_on(self._database, id),
            stamp=ask("SELECT root, leaf, proof FROM stamped WHERE copy = ?", (id,)).fetchone()
            or (),
            further_stamps=tuple(further),
            ties=tuple((digest.hex(), sha256, name) for digest, sha256, name in tied),
        )

    def picture(self, digest: str) -> PictureRecord | None:
        query = "SELECT id, recorded FROM pictures WHERE digest = ?"
        row = self._database.execute(query, (bytes.fromhex(digest),)).fetchone()
        original = row and queries.reduced_original(self._database, row[0])
        return PictureRecord(original, row[1], self._codes(row[0])) if original else None

    def packing(self, digest: str, sha256: str) -> bytes | None:
        return ties.packing(self._database, sha256)

    def reply(self, root: str) -> bytes | None:
        checksums.require(self._database, {"stamps": "root = ?1"}, (root,))
        row = self._database.execute("SELECT reply FROM stamps WHERE root = ?", (root,)).fetchone()
        return row and row[0]

    def settings(self) -> dict[str, Dated]:
        return upkeep.portable_settings(self._database)

    def tombstones(self) -> list[Tombstone]:
        return tombstones.every(self._database)

    def finds(self) -> list[FindRecord]:
        return finds.every(self._database)

    def archive(self, find: str) -> bytes | None:
        return finds.archive_of(self._database, find)

    def _codes(self, picture: int) -> bytes | None:
        return postings.codes_of(self._database, picture)


class Held:
    """Some records in memory, with all that they need but the keys."""

    def __init__(self, source: Source, records: Iterable[Record], digests: Iterable[str]) -> None:
        self._records = list(records)
        self._pictures = {digest: source.picture(digest) for digest in digests}
        tied = {tie[:2] for each in self._records for tie in each.ties}
        self._packings = {each: source.packing(*each) for each in tied}
        roots = {stamp[0] for each in self._records for stamp in each.stamps}
        self._replies = {root: source.reply(root) for root in roots}

    def keys(self) -> list[KeyRecord]:
        return []

    def records(self) -> list[Record]:
        return self._records

    def picture(self, digest: str) -> PictureRecord | None:
        return self._pictures.get(digest)

    def packing(self, digest: str, sha256: str) -> bytes | None:
        return self._packings.get((digest, sha256))

    def reply(self, root: str) -> bytes | None:
        return self._replies.get(root)

    def settings(self) -> dict[str, Dated]:
        return {}

    def tombstones(self) -> list[Tombstone]:
        return []

    def finds(self) -> list[FindRecord]:
        return []

    def archive(self, find: str) -> None:
        return None


def plane_in(source: Source, digest: str, sha256: str) -> bytes | None:
    """Find the very file of a reduced original that a tie names."""
    picture = source.picture(digest)
    if picture and ties.hash_of(picture.original.plane) == sha256:
        return picture.original.plane
    return source.packing(digest, sha256)


def label_of(secret: bytes) -> str:
    return hashlib.sha256(b"wmstudio/key label/" + secret).hexdigest()[:32]
