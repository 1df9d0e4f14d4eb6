"""What the backup folder's files say, as it stood when it was listed."""

import contextlib
import io
import json
import zipfile
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from wmcore.library.safekeeping.folder import KINDS, File, Folder, Kind, unwrapped
from wmcore.library.store import ties
from wmcore.library.store.finds import FindRecord
from wmcore.library.store.portable import KeyRecord, PictureRecord, Record
from wmcore.library.store.queries import ReducedOriginal
from wmcore.library.store.tombstones import Tombstone, name_of
from wmcore.library.store.upkeep import Dated

# The one file of format 1 that lies outside the folders of the kinds.
OLD_SETTINGS = "settings.json"


@dataclass(frozen=True)
class Ledger:
    """It is written before the files that it lists, so that a reader knows what has yet to arrive.

    The files that are `written_off` will never arrive, and nothing is lost with them.
    """

    files: list[str]
    written_off: list[str]


class Contents:
    """It is a `Source` of what the files that are not yet `known` say."""

    def __init__(self, folder: Folder, known: Iterable[str] = ()) -> None:
        self.folder = folder
        self._names = {kind: folder.names(kind) for kind in KINDS}
        self.names, known = set[str]().union(*self._names.values()), set(known)
        self.new = [f for f in map(File.named, sorted(self.names - known)) if f and f.has_content]
        self._subjects: dict[str, dict[str, list[File]]] = {}
        self._values: dict[str, Any] = {}

    def files(self, kind: Kind, name: str | None = None) -> list[File]:
        """List those of a kind, or only those about this name. Placeholders are among them."""
        subjects = self._subjects_of(kind)
        if name is None:
            return [file for files in subjects.values() for file in files]
        return subjects.get(self.folder.subject(name), [])

    def note_written(self, file: File) -> None:
        self.disregard(file)
        self.names.add(file.name)
        self._subjects_of(file.kind)[file.subject].append(file)

    def disregard(self, file: File) -> None:
        """Go on as if this file were not there."""
        self.names.discard(file.name)
        self._values.pop(file.name, None)
        with contextlib.suppress(ValueError):
            self._subjects_of(file.kind)[file.subject].remove(file)

    def value(self, file: File) -> Any:
        """Give what a file says, or None if it cannot be read."""
        if file.name in self._values:
            return self._values[file.name]
        value = None
        if file.has_content and (data := self.folder.read(file)):
            # Damage to a zip of format 1, which has no hash, can raise nearly anything.
            with contextlib.suppress(Exception):
                value = _READERS[file.kind](data)
        if file.kind not in ("pictures", "found"):
            self._values[file.name] = value
        return value

    def versions(self, kind: Kind, name: str | None = None) -> Iterator[Any]:
        return filter(None, map(self.value, self.files(kind, name)))

    def news(self, kind: Kind) -> list[Any]:
        return list(filter(None, (self.value(file) for file in self.new if file.kind == kind)))

    @cached_property
    def written_off(self) -> set[str]:
        return {entry for ledger in self.versions("ledgers") for entry in ledger.written_off}

    def keys(self) -> list[KeyRecord]:
        ranked = sorted(self.versions("keys"), key=lambda each: (each[0], each[1].made))
        return [key for _, key in ranked]

    def records(self) -> list[Record]:
        """List them, the oldest first, without those that the folder itself has forgotten."""
        placed = sorted(self.news("copies"), key=lambda each: (each[1].made, each[0]))
        if any(record.life for _, record in placed):
            # The records of its descendants were read while it was forgotten.
            placed += self.versions("copies")
        return [record for _, record in placed if not self._is_forgotten(record.id, record.life)]

    def picture(self, digest: str) -> PictureRecord | None:
        return next(self.versions("pictures", digest), None)

    def packing(self, digest: str, sha256: str) -> bytes | None:
        planes = (each.original.plane for each in self.versions("pictures", digest))
        return next((plane for plane in planes if ties.hash_of(plane) == sha256), None)

    def reply(self, root: str) -> bytes | None:
        return next(self.versions("stamps", root), None)

    def settings(self) -> dict[str, Dated]:
        old = {} if self.folder.seal else self.folder.values_at(OLD_SETTINGS)
        latest: dict[str, Dated] = {name: ("", value) for name, value in old.items()}
        for version in self.versions("settings"):
            latest |= {name: max(new, latest.get(name, new)) for name, new in version.items()}
        return latest

    def tombstones(self) -> list[Tombstone]:
        """List the new ones, but none that was undone. It would end what only this library has."""
        return [each for each in self.news("forgotten") if self._stands(each)]

    def finds(self) -> list[FindRecord]:
        return [each for each in self.news("finds") if not self._is_forgotten(each.id, 0)]

    def archive(self, find: str) -> bytes | None:
        return next(self.versions("found", name_of(find)), None)

    def _is_forgotten(self, id: str, life: int) -> bool:
        tombstones = self.versions("forgotten", name_of(id))
        return any(life <= each.life and self._stands(each) for each in tombstones)

    def _stands(self, tombstone: Tombstone) -> bool:
        records = self.versions("copies", tombstone.name)
        return all(record.life <= tombstone.life for _, record in records)

    def _subjects_of(self, kind: Any) -> dict[str, list[File]]:
        if kind not in self._subjects:
            self._subjects[kind] = defaultdict(list)
            for file in filter(None, map(File.named, sorted(self._names[kind]))):
                self._subjects[kind][file.subject].append(file)
        return self._subjects[kind]


def zipped(picture: PictureRecord) -> bytes:
    original = picture.original
    facts = {"name": original.name, "size": original.size, "recorded": picture.recorded}
    parts = {
        "picture.json": json.dumps(facts).encode(),
        "preview": original.preview,
        "plane": original.plane,
        "codes": picture.codes or b"",
    }
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as file:
        for name, data in parts.items():
            file.writestr(zipfile.ZipInfo(name), data)
    return buffer.getvalue()


def _picture(data: bytes) -> PictureRecord:
    with zipfile.ZipFile(io.BytesIO(data)) as file:
        facts = json.loads(file.read("picture.json"))
        preview, plane, codes = map(file.read, ("preview", "plane", "codes"))
    original = ReducedOriginal(facts["name"], tuple(facts["size"]), preview, plane)
    return PictureRecord(original, facts["recorded"], codes or None)


def _key(data: bytes) -> tuple[int, KeyRecord]:
    values = unwrapped(data)
    return values["place"], KeyRecord(**values["key"])


def _record(data: bytes) -> tuple[int, Record]:
    values = unwrapped(data)
    fields = values["record"]
    tables = ("remade", "further_stamps", "ties")
    rows = {name: tuple(map(tuple, fields.get(name, ()))) for name in tables}
    return values["place"], Record(**fields | rows | {"stamp": tuple(fields["stamp"])})


def _tombstone(data: bytes) -> Tombstone:
    values = unwrapped(data)
    lists = (tuple(values[name]) for name in ("ancestors", "pictures"))
    return Tombstone(values["name"], values["life"], values["made"], *lists)


_READERS: dict[str, Callable[[bytes], Any]] = {
    "keys": _key,
    "ledgers": lambda data: Ledger(**unwrapped(data)),
    "settings": lambda data: {name: tuple(dated) for name, dated in unwrapped(data).items()},
    "forgotten": _tombstone,
    "copies": _record,
    "finds": lambda data: FindRecord(**unwrapped(data)),
    "stamps": lambda data: bytes.fromhex(unwrapped(data)["reply"]),
    "pictures": _picture,
    "found": bytes,
}
