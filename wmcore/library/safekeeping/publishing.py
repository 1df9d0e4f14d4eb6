"""Writing into the backup folder what it lacks.

The ledger comes first, and a record after all that it needs. So wherever the writing stops, what is
there can be used, and what is missing is known.
"""

import hashlib
import json
import platform
from collections.abc import Iterator
from dataclasses import asdict, replace
from functools import reduce
from pathlib import Path
from sqlite3 import Connection
from typing import Any

from wmcore.base import checkpoint
from wmcore.library.records import now
from wmcore.library.safekeeping.contents import Contents, Ledger, zipped
from wmcore.library.safekeeping.folder import KINDS, VERSION, ZIPPED, File, Kind, Parcel, wrapped
from wmcore.library.store import database, finds, queries, tombstones, upkeep
from wmcore.library.store.finds import FindRecord
from wmcore.library.store.portable import Record, Rows, plane_in
from wmcore.library.store.tombstones import Tombstone, name_of

# Records that are read or noted in one transaction. Larger keeps other programs waiting.
_AT_ONCE = 200


def writer_of(library: Path) -> str:
    """Name this library on this computer. A copy of its file elsewhere is another writer."""
    return hashlib.sha256(ascii((platform.node(), str(library))).encode()).hexdigest()[:8]


class Update:
    """One round of writing. The `lost` files were known, and have gone or are damaged."""

    def __init__(self, library: Path, contents: Contents, lost: set[str]) -> None:
        self._library, self._contents, self._folder = library, contents, contents.folder
        self._writer, self._lost = writer_of(library), lost
        self._written: set[str] = set()
        with database.opened(library) as rows:
            self._keys = [key.name for key in queries.keys(rows) if not key.backed_up]
            self._due = upkeep.due_for_folder(rows) if upkeep.is_folder_behind(rows) else []
            self._tombstones, self._finds = tombstones.unsent(rows), finds.unsent(rows)
            self._first = [*self._of_keys(rows), *self._of_settings(rows), *self._of_tombstones()]

    @property
    def is_needed(self) -> bool:
        work = (self._first, self._keys, self._due, self._tombstones, self._finds, self._lost)
        return any(work) or not self._folder.marker()

    def write(self) -> None:
        records = list(self._of_records())
        kept = [(each, self._of_find(each)) for each in self._finds]
        self._announce([*self._first, *(parcel for _, parcel in (*records, *kept) if parcel)])
        for parcel in self._first:
            self._write(parcel)
        for start in range(0, len(records), _AT_ONCE):
            self._write_records(records[start : start + _AT_ONCE])
        for find, file in kept:
            self._write_find(find, file)
        with database.opened(self._library, write=True) as rows:
            finds.note_sent(rows, self._finds)
            queries.note_backed_up(rows, self._keys)
            upkeep.note_known(rows, self._written)
            if self._written or self._due:
                upkeep.put_setting(rows, upkeep.LAST_BACKUP, now())

    def note_tombstones_done(self) -> None:
        """Call it once their records have been removed from the folder."""
        if self._tombstones:
            with database.opened(self._library, write=True) as rows:
                tombstones.note_sent(rows, self._tombstones)

    def _announce(self, parcels: list[Parcel]) -> None:
        """Write a ledger of the files that are about to be written, and of those that are lost."""
        coming = {each.file.entry for each in parcels}
        lost = [f for f in map(File.named, self._lost) if f and f.is_original]
        gone = {file.entry for file in lost if file.kind not in (*ZIPPED, "stamps")} - coming
        gone = gone and gone - self._contents.written_off
        version, ledger = self._folder.marker().get("version"), None
        if coming or gone:
            with database.opened(self._library) as rows:
                coming.update(json.loads(upkeep.setting(rows, upkeep.LATEST_LEDGERS) or "[]"))
            if version != VERSION or any(file.kind == "ledgers" for file in lost):
                coming.update(self._everything())
            values = asdict(Ledger(sorted(coming - gone), sorted(gone)))
            ledger = self._folder.parcel(
                "ledgers", name_of("ledger"), wrapped(values), self._writer
            )
            self._write(ledger)
        with database.opened(self._library, write=True) as rows:
            upkeep.note_unknown(rows, self._lost - self._contents.names)
            # Any that never gets written is lost the next time, and is then written off.
            upkeep.note_known(rows, [*self._written, *(each.file.name for each in parcels)])
            if ledger:
                upkeep.put_setting(rows, upkeep.LATEST_LEDGERS, json.dumps([ledger.file.entry]))
        if ledger or version is None:
            # An earlier release must learn of this format before it meets a record of it.
            self._folder.write_marker()

    def _everything(self) -> Iterator[str]:
        """List the files that no ledger may list any more, or ever did."""
        for kind in set(KINDS) - {*ZIPPED, "stamps"}:
            yield from (file.entry for file in self._contents.files(kind) if file.is_original)

    def _of_keys(self, rows: Connection) -> Iterator[Parcel]:
        for place, key in enumerate(Rows(rows).keys()):
            held = (each.secrets for _, each in self._contents.versions("keys", key.label))
            if key.secrets.difference(*held):
                yield self._json("keys", key.label, {"place": place, "key": asdict(key)})

    def _of_settings(self, rows: Connection) -> Iterator[Parcel]:
        own, held = Rows(rows).settings(), self._contents.settings()
        if any(name not in held or dated > held[name] for name, dated in own.items()):
            yield self._json("settings", name_of("settings"), own)

    def _of_tombstones(self) -> Iterator[Parcel]:
        for each in self._tombstones:
            if not _says(list(self._contents.versions("forgotten", each.name)), each):
                yield self._json("forgotten", each.name, asdict(each))

    def _of_find(self, find: FindRecord) -> Parcel | None:
        if _says(list(self._contents.versions("finds", name_of(find.id))), find):
            return None
        return self._json("finds", name_of(find.id), asdict(find))

    def _of_records(self) -> Iterator[tuple[Record, Parcel | None]]:
        """Give each record that is due, with a file unless the folder says the same already."""
        for start in range(0, len(self._due), _AT_ONCE):
            with database.opened(self._library) as rows:
                some = filter(None, map(Rows(rows).record, self._due[start : start + _AT_ONCE]))
                placed = [(queries.place_of(rows, each.id), each) for each in some]
            for place, record in placed:
                name, values = name_of(record.id), {"place": place, "record": asdict(record)}
                versions = [held for _, held in self._contents.versions("copies", name)]
                yield (
                    record,
                    None if _says(versions, record) else self._json("copies", name, values),
                )

    def _write_records(self, records: list[tuple[Record, Parcel | None]]) -> None:
        for record, parcel in records:
            checkpoint()
            with database.opened(self._library) as rows:
                needed = list(self._needed_by(Rows(rows), record))
            for each in filter(None, (*needed, parcel)):
                self._write(each)
        with database.opened(self._library, write=True) as rows:
            # Another program may have changed or forgotten one meanwhile.
            present = {each.id: Rows(rows).record(each.id) for each, _ in records}
            upkeep.note_in_folder(rows, [e.id for e, _ in records if present[e.id] == e])
            upkeep.note_known(rows, self._written & {p.file.name for _, p in records if p})
            if None in present.values():
                upkeep.note_unsent(rows)

    def _needed_by(self, source: Rows, record: Record) -> Iterator[Parcel]:
        """Give the pictures and timestamps of a record that the folder lacks.

        A new record never relies on another computer's file of a picture. That computer may remove
        it, if it forgets its own copies before this record reaches it.
        """
        contents = self._contents
        is_new = not contents.files("copies", name_of(record.id))
        for digest in record.pictures:
            files = [file for file in contents.files("pictures", digest) if file.has_content]
            is_there = any(not is_new or file.writer in (None, self._writer) for file in files)
            tied = {sha256 for each, sha256, _ in record.ties if each == digest}
            lacking = [each for each in tied if not (is_there and contents.packing(digest, each))]
            if (lacking or not is_there) and (picture := source.picture(digest)):
                planes = list(filter(None, (plane_in(source, digest, each) for each in lacking)))
                if not (planes or is_there):
                    planes = [picture.original.plane]
                for plane in planes:
                    data = zipped(replace(picture, original=replace(picture.original, plane=plane)))
                    yield self._folder.parcel("pictures", digest, data, self._writer)
        for root, _, _ in record.stamps:
            if not contents.reply(root) and (reply := source.reply(root)):
                yield self._json("stamps", root, {"reply": reply.hex()})

    def _write_find(self, find: FindRecord, parcel: Parcel | None) -> None:
        if not any(file.has_content for file in self._contents.files("found", name_of(find.id))):
            with database.opened(self._library) as rows:
                archive = finds.archive_of(rows, find.id)
            if archive:
                self._write(self._folder.parcel("found", name_of(find.id), archive))
        if parcel:
            self._write(parcel)

    def _json(self, kind: Kind, name: str, values: dict[str, Any]) -> Parcel:
        return self._folder.parcel(kind, name, wrapped(values))

    def _write(self, parcel: Parcel) -> None:
        self._folder.write(parcel)
        self._contents.note_written(parcel.file)
        self._written.add(parcel.file.name)


def _says(versions: list[Any], own: Record | Tombstone | FindRecord) -> bool:
    """Tell whether the folder's versions of something say all that the library's does."""
    if not versions:
        return False
    joined = reduce(type(own).with_news_of, versions)
    return bool(joined.with_news_of(own) == joined)
