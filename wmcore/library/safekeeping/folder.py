"""The backup folder, format 2: a small file for each key, picture, record and timestamp.

Files are added, and only a record's is ever rewritten. So a backup writes little more than what is
new, a syncing service has little to copy, and no fault of the library can spoil what is there.
docs/internals/formats.md describes the files.
"""

import contextlib
import hashlib
import io
import json
import os
import zipfile
from collections.abc import Iterator
from dataclasses import asdict
from pathlib import Path
from typing import Any

from wmcore.base import (
    AlreadyExistsError,
    Failure,
    StorageError,
    checkpoint,
    read_bytes,
    remove_abandoned,
    write_bytes,
    write_secret,
)
from wmcore.library.store import upkeep
from wmcore.library.store.portable import KeyRecord, PictureRecord, Record
from wmcore.library.store.queries import ReducedOriginal

_INNER = "wmstudio-backup"
_MARKER = "backup.json"
# The version of this format.
_VERSION = 2
# Bytes. No file of ours comes near, unless a note is the length of many books.
_LARGEST_FILE = 1 << 28
# What reading a file that is damaged, or is none of ours, can raise.
_UNREADABLE = (StorageError, ValueError, KeyError, TypeError, RecursionError, zipfile.BadZipFile)


class Folder:
    """It is also a `Source`. `unreadable` gathers the files that were found damaged or missing."""

    def __init__(self, path: Path) -> None:
        self.path = path.parent if path.name == _INNER and (path / _MARKER).exists() else path
        self._root = self.path / _INNER
        self.unreadable: list[Path] = []
        self.skipped: set[str] = set()
        self._swept: set[Path] = set()

    @property
    def is_there(self) -> bool:
        with contextlib.suppress(OSError):
            return (self._root / _MARKER).is_file() or (self._root / "keys").is_dir()
        return False

    def require_readable(self) -> None:
        if not self.is_there:
            raise StorageError(Failure("it holds no backup of a library", "Cannot use", self.path))
        marker = self._read(path) if (path := self._root / _MARKER).exists() else None
        if marker and marker.get("version") not in range(1, _VERSION + 1):
            cause = "its backup needs a newer Watermark Studio"
            raise StorageError(Failure(cause, "Cannot use", self.path))

    def put_marker(self, token: str = "") -> None:
        marker = {"format": "wmstudio backup folder", "version": _VERSION, "token": token}
        self._write(self._root / _MARKER, marker)

    def keys(self) -> list[KeyRecord]:
        found = filter(None, map(self._read, sorted(self._root.glob("keys/*.json"))))
        ranked = sorted(found, key=lambda each: (each["place"], each["key"]["made"]))
        return [KeyRecord(**each["key"]) for each in ranked]

    def records(self) -> list[Record]:
        """The oldest first, without those whose names are `skipped`."""
        paths = (p for p in self._root.glob("copies/*/*.json") if p.stem not in self.skipped)
        found = sorted(
            filter(None, map(self._read, paths)), key=lambda e: (e["record"]["made"], e["place"])
        )
        return [_record(each) for each in found]

    def record(self, name: str) -> Record | None:
        path = self._file("copies", name, ".json")
        values = self._read(path) if path.exists() else None
        return _record(values) if values else None

    def picture(self, digest: str) -> PictureRecord | None:
        path = self._file("pictures", digest, ".zip")
        try:
            with zipfile.ZipFile(io.BytesIO(read_bytes(path, _LARGEST_FILE))) as file:
                facts, (preview, plane, codes) = (
                    json.loads(file.read("picture.json")),
                    map(file.read, ("preview", "plane", "codes")),
                )
            original = ReducedOriginal(facts["name"], tuple(facts["size"]), preview, plane)
            return PictureRecord(original, facts["recorded"], codes or None)
        except (*_UNREADABLE, NotImplementedError, RuntimeError, EOFError):
            self.unreadable.append(path)
            return None

    def packing(self, digest: str, sha256: str) -> bytes | None:
        path = self._file("packings", digest + sha256, "")
        with contextlib.suppress(StorageError):
            if hashlib.sha256(plane := read_bytes(path, _LARGEST_FILE)).hexdigest() == sha256:
                return plane
        self.unreadable.append(path)
        return None

    def reply(self, root: str) -> bytes | None:
        values = self._read(self._file("stamps", root, ".json"))
        return bytes.fromhex(values["reply"]) if values else None

    def settings(self) -> dict[str, str]:
        path = self._root / "settings.json"
        return (self._read(path) if path.exists() else None) or {}

    def names(self, kind: str) -> set[str]:
        """Of its "copies" or its "pictures"."""
        folders = (each for each in self._root.glob(f"{kind}/*") if each.is_dir())
        return {name.partition(".")[0] for each in folders for name in os.listdir(each)} - {""}  # noqa: PTH208

    @property
    def token(self) -> str | None:
        """It changes with each update, and so tells this folder from an older copy of it."""
        path = self._root / _MARKER
        return ((self._read(path) if path.exists() else None) or {}).get("token")

    def has_picture(self, digest: str) -> bool:
        return self._file("pictures", digest, ".zip").exists()

    def put_key(self, key: KeyRecord, place: int) -> bool:
        """Whether anything was written. A key that changes gets a new file before the old goes."""
        data = _sealed({"place": place, "key": asdict(key)})
        path = self._root / "keys" / f"{key.label}-{hashlib.sha256(data).hexdigest()[:8]}.json"
        if path.exists() and self._read(path):
            return False
        path.unlink(missing_ok=True)
        with contextlib.suppress(AlreadyExistsError):
            write_secret(path, [data], [data])
        for older in path.parent.glob(f"{key.label}-*.json"):
            held = self._read(older) if older != path else None
            if (
                held
                and held["key"]["text"] == key.text
                and held["key"]["spellings"] in key.spellings
            ):
                older.unlink()
        return True

    def put_record(self, record: Record, place: int) -> None:
        path = self._file("copies", upkeep.name_of(record.id), ".json")
        self._write(path, {"place": place, "record": asdict(record)})

    def put_picture(self, digest: str, picture: PictureRecord) -> None:
        original = picture.original
        facts = {"name": original.name, "size": original.size, "recorded": picture.recorded}
        parts = {
            "preview": original.preview,
            "plane": original.plane,
            "codes": picture.codes or b"",
        }
        with zipfile.ZipFile(buffer := io.BytesIO(), "w") as file:
            for name, data in ({"picture.json": json.dumps(facts).encode()} | parts).items():
                file.writestr(zipfile.ZipInfo(name), data)
        self._put(self._file("pictures", digest, ".zip"), buffer.getvalue())

    def put_packing(self, digest: str, sha256: str, plane: bytes) -> None:
        self._put(self._file("packings", digest + sha256, ""), plane)

    def put_reply(self, root: str, reply: bytes) -> None:
        self._write(self._file("stamps", root, ".json"), {"reply": reply.hex()})

    def put_settings(self, settings: dict[str, str]) -> bool:
        """Whether anything was written."""
        old = self.settings()
        if is_new := old | settings != old:
            self._write(self._root / "settings.json", old | settings)
        return is_new

    def remove(self, names: set[str]) -> None:
        """Records, and first the pictures that only they show, so that it can be done again."""
        gone = filter(None, map(self.record, names))
        if digests := {digest for record in gone for digest in record.pictures}:
            self.skipped = names
            digests.difference_update(*(record.pictures for record in self.records()))
        packings = (
            path
            for start in self._files("packings", digests, "")
            for path in start.parent.glob(f"{start.name}*")
        )
        for path in (*packings, *self._files("pictures", digests, ".zip")):
            path.unlink(missing_ok=True)
        for path in self._files("copies", names, ".json"):
            remove_abandoned(path.parent)
            path.unlink(missing_ok=True)

    def _files(self, kind: str, names: set[str], suffix: str) -> Iterator[Path]:
        return (self._file(kind, name, suffix) for name in names)

    def _file(self, kind: str, name: str, suffix: str) -> Path:
        """The name is a hash, so what a record says cannot lead out of the folder."""
        name = name if name.isalnum() and name.isascii() else "unknown"
        return self._root / kind / name[:2] / f"{name}{suffix}"

    def _read(self, path: Path) -> dict[str, Any] | None:
        checkpoint()
        with contextlib.suppress(*_UNREADABLE):
            sealed = json.loads(read_bytes(path, _LARGEST_FILE))
            if json.loads(_sealed(sealed["content"])) == sealed:
                return dict(sealed["content"])
        self.unreadable.append(path)
        return None

    def _write(self, path: Path, values: dict[str, Any]) -> None:
        data = _sealed(values)
        with contextlib.suppress(StorageError):
            if path.exists() and read_bytes(path, _LARGEST_FILE) == data:
                return
        self._put(path, data)

    def _put(self, path: Path, data: bytes) -> None:
        if path.name != _MARKER and not self.is_there:
            raise StorageError(Failure("its drive has gone", "Cannot write", path))
        if path.parent not in self._swept:
            self._swept.add(path.parent)
            remove_abandoned(path.parent)
        write_bytes(path, data, overwrite=True, private=True)


def _sealed(values: dict[str, Any]) -> bytes:
    text = json.dumps(values, sort_keys=True)
    return (
        f'{{"sha256": "{hashlib.sha256(text.encode()).hexdigest()}", "content": {text}}}\n'.encode()
    )


def _record(values: dict[str, Any]) -> Record:
    fields = values["record"]
    tables = ("remade", "further_stamps", "ties")
    rows = {name: tuple(map(tuple, fields.get(name, ()))) for name in tables}
    return Record(**fields | rows | {"stamp": tuple(fields["stamp"])})
