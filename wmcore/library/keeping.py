"""Keeping a find: its file byte for byte, where it was found, and what became of it."""

import hashlib
import io
import itertools
import json
import zipfile
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from sqlite3 import Connection
from typing import get_args

from wmcore.base import Failure, SettingsError, StorageError, write_bytes
from wmcore.finds import Find, Loose, Member
from wmcore.library import suspects
from wmcore.library.records import FindState, KeptFind, Trace, after, now, storable
from wmcore.library.store import database, descent, finds, queries, tombstones
from wmcore.library.store.finds import FindRecord

STATES: tuple[FindState, ...] = get_args(FindState)
# Bytes. It must fit in one file of the backup folder.
_LARGEST = 250_000_000
# Digits of an id: enough that two finds never share one, and few enough to type.
_ID_DIGITS = 16


class Reopened(Find):
    """A kept find. A page's pictures come from what was kept with it, never from the network."""

    def __init__(self, archive: bytes) -> None:
        with zipfile.ZipFile(io.BytesIO(archive)) as file:
            facts = json.loads(file.read("find.json"))
            own, *others = (
                Loose(each["name"], file.read(str(number)), each["address"])
                for number, each in enumerate(facts["files"])
            )
        super().__init__(own)
        self.address, self.fetched = own.address, facts["fetched"]
        self._beside = dict(
            zip((each["label"] for each in facts["files"][1:]), others, strict=True)
        )

    def __iter__(self) -> Iterator[Member]:
        for label, loose in self._beside.items():
            for each in Find(loose):
                whole = f"{label} > {each.label}" if each.label else label
                yield replace(each, label=whole, loose=loose)
        yield from (each for each in super().__iter__() if each.label not in self._beside)


def keep(library: Path, trace: Trace, found_at: str) -> KeptFind:
    """Keep a traced file. It is the same find as an earlier one of the same bytes and place."""
    file, place = suspects.file_of(trace), storable(found_at.strip()) or trace.address
    sha256, archive = hashlib.sha256(file.data).hexdigest(), _archive(trace, file)
    if len(archive) > _LARGEST:
        cause = f"it is larger than {_LARGEST // 1_000_000} MB"
        raise SettingsError(Failure(cause, "Cannot keep", file.name))
    database.require_sound(library, write=True)
    with database.opened(library, write=True) as rows:
        same = [each for each in _ordered(rows) if each.sha256 == sha256]
        earlier = [each for each in same if each["found_at"] == place]
        earlier += [each for each in same if not (place and each["found_at"])]
        if earlier:
            record = earlier[0].with_values(
                found_at=place or earlier[0]["found_at"], traced=_outcome(trace)
            )
        else:
            # What nobody has entered yields to whatever another computer has.
            entries = {"found_at": ["", place], "note": ["", ""], "state": ["", "open"]}
            record = FindRecord(
                id=_new_id(rows, sha256, place),
                name=storable(file.name),
                sha256=sha256,
                kept=now(),
                entries=entries | {"traced": [after(""), _outcome(trace)]},
            )
        if record not in earlier:
            finds.put(rows, record, archive)
        return _described(rows, record)


def listed(library: Path, sha256: str | None = None) -> list[KeptFind]:
    """List them all, or those of one file, the oldest first."""
    with database.opened(library) as rows:
        return [_described(rows, each) for each in _ordered(rows) if sha256 in (None, each.sha256)]


def reopened(library: Path, id: str) -> Reopened:
    with database.opened(library) as rows:
        archive = finds.archive_of(rows, _record(rows, id).id)
    try:
        return Reopened(archive or b"")
    except zipfile.BadZipFile:
        raise StorageError(Failure("its file is damaged", "Cannot open the find", id)) from None


def change(library: Path, id: str, **values: str | None) -> KeptFind:
    """Enter those of `state`, `note` and `found_at` that are not None."""
    given = {name: value for name, value in values.items() if value is not None}
    if not all(isinstance(value, str) for value in given.values()):
        raise SettingsError("A find's state, note and place must be text.")
    if given.get("state", "open") not in STATES:
        raise SettingsError(f"A find's state is one of {', '.join(STATES)}.")
    database.require_sound(library, write=True)
    with database.opened(library, write=True) as rows:
        record = _record(rows, id).with_values(**{n: storable(v.strip()) for n, v in given.items()})
        finds.put(rows, record)
        return _described(rows, record)


def note_traced(library: Path, id: str, trace: Trace) -> bool:
    """Keep a find's latest verdict, and tell whether that has changed."""
    with database.opened(library) as rows:
        if _record(rows, id)["traced"] == _outcome(trace):
            return False
    with database.opened(library, write=True) as rows:
        finds.put(rows, _record(rows, id).with_values(traced=_outcome(trace)))
    return True


def require_kept(library: Path, id: str) -> KeptFind:
    with database.opened(library) as rows:
        return _described(rows, _record(rows, id))


def save(library: Path, id: str, path: Path, *, overwrite: bool = False) -> None:
    """Write a find's file as it was found."""
    database.require_other(library, path)
    write_bytes(path, reopened(library, id).data or b"", overwrite=overwrite)


def _record(rows: Connection, id: str) -> FindRecord:
    if record := finds.with_id(rows, storable(id)):
        return record
    raise SettingsError(
        f"The library has no find “{storable(id)}”: `wmstudio library finds` lists them."
    )


def _ordered(rows: Connection) -> list[FindRecord]:
    return sorted(finds.every(rows), key=lambda each: each.kept)


def _new_id(rows: Connection, sha256: str, place: str) -> str:
    """Give the id that another computer would give it too. A removed find's is never used again."""
    facts = (json.dumps([sha256, place, count]).encode() for count in itertools.count())
    ids = (hashlib.sha256(each).hexdigest()[:_ID_DIGITS] for each in facts)
    return next(id for id in ids if not (finds.with_id(rows, id) or tombstones.of(rows, id)))


def _outcome(trace: Trace) -> dict[str, object]:
    """Sum a trace up by its copies' ids, so that it follows a rename and forgets a name."""
    is_doubted = any(each.unexplained for each in trace.findings) or any(
        each.passed_on_to for each in trace.copies
    )
    return {
        "verdict": trace.verdict,
        "copies": sorted(each.copy.id for each in trace.copies),
        "in_doubt": bool(trace.copies) and (is_doubted or trace.backup_incomplete),
    }


def _described(rows: Connection, record: FindRecord) -> KeptFind:
    traced = record["traced"]
    copies = list(filter(None, (queries.copy_with_id(rows, id) for id in traced["copies"])))
    has_descendants = any(descent.is_passed_on(rows, each.id) for each in copies)
    return KeptFind(
        id=record.id,
        name=record.name,
        sha256=record.sha256,
        found_at=record["found_at"],
        kept=record.kept,
        note=record["note"],
        state=record["state"],
        verdict="nothing" if traced["copies"] and not copies else traced["verdict"],
        recipients=tuple(sorted({each.recipient for each in copies if each.recipient})),
        in_doubt=bool(copies) and (traced["in_doubt"] or has_descendants),
    )


def _archive(trace: Trace, file: Loose) -> bytes:
    """Zip the file, with each picture that it only names and in which something was found."""
    files = {"": file}
    for finding in trace.findings:
        if finding._loose:
            loose, inner = finding._loose
            label = finding.part
            if inner:
                label = label.removesuffix(f" > {inner}").removesuffix(f", {inner}")
            files[label] = loose
    listed = [{"label": label, "name": e.name, "address": e.address} for label, e in files.items()]
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as archive:
        facts = json.dumps({"fetched": trace.fetched, "files": listed})
        archive.writestr(zipfile.ZipInfo("find.json"), facts)
        for number, each in enumerate(files.values()):
            archive.writestr(zipfile.ZipInfo(str(number)), each.data)
    return buffer.getvalue()
