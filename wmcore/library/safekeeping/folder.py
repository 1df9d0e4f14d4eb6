"""The backup folder's files: their names, and reading, writing and removing their bytes.

A file is written once, under a name that holds its hash. Several computers can therefore share the
folder through any sync program. docs/internals/formats.md describes the files.
"""

import contextlib
import hashlib
import json
import os
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal, NamedTuple, get_args

from wmcore.base import (
    AlreadyExistsError,
    Failure,
    SettingsError,
    StorageError,
    checkpoint,
    reachable,
    read_bytes,
    remove_abandoned,
    write_bytes,
    write_secret,
)
from wmcore.library.safekeeping.seal import Seal

Kind = Literal[
    "keys", "ledgers", "settings", "forgotten", "copies", "finds", "stamps", "pictures", "found"
]
KINDS: tuple[Kind, ...] = get_args(Kind)
ZIPPED: tuple[Kind, ...] = ("pictures", "found")
# The version of this format.
VERSION = 2
# Bytes. A kept find may come near it.
LARGEST_FILE = 1 << 28
_FEW: tuple[Kind, ...] = ("keys", "ledgers", "settings")
_INNER, _MARKER, _SEALED = "wmstudio-backup", "backup.json", "sealed-"
_STEM = re.compile(r"([0-9a-f]{32,64})(?:-([0-9a-f]{16}|[0-9a-f]{8}))?(?:-by-([0-9a-f]{8}))?")
_SUFFIXES = (".json", ".zip", ".sealed")
_NEEDS_PASSPHRASE = (
    "it is sealed, so give its passphrase: choose the folder in the window, or add "
    "--passphrase-file to `library backup --folder` or `library restore`"
)


class File(NamedTuple):
    """One file, by its `name` within the folder. Those of format 1 have no `hash`.

    `entry` is the same for a sync program's conflicted copy of it, which is not the `original`. A
    placeholder or a temporary file has no content.
    """

    name: str
    kind: str
    subject: str
    hash: str | None
    writer: str | None
    entry: str
    is_original: bool
    has_content: bool

    @classmethod
    def named(cls, name: str) -> "File | None":
        """Give None for a file that has nothing to do with ours."""
        kind, last = name.partition("/")[0], name.rpartition("/")[2]
        if not (stem := _STEM.search(last)):
            return None
        has_content = stem.start() == 0 and last.endswith(_SUFFIXES)
        is_original = has_content and last[stem.end() :] in _SUFFIXES
        subject, hash, writer = stem.groups()
        return cls(name, kind, subject, hash, writer, f"{kind}/{stem[0]}", is_original, has_content)


@dataclass(frozen=True)
class Parcel:
    """A file that is ready to be written."""

    file: File
    data: bytes


class Folder:
    """With a `seal` it is the sealed part of the folder, and otherwise the plain part."""

    def __init__(self, path: Path, seal: Seal | None = None) -> None:
        self.path, self.seal = path.parent if path.name == _INNER else path, seal
        self._top = reachable(self.path / _INNER)
        self.root = self._top / f"{_SEALED}{seal.salt}" if seal else self._top
        self._swept: set[Path] = set()

    @property
    def is_there(self) -> bool:
        return os.path.isdir(self._top)  # noqa: PTH112

    @property
    def is_sealed(self) -> bool:
        return bool(self.salts() or self.marker().get("sealed"))

    def create(self) -> None:
        self._top.mkdir(parents=True, exist_ok=True)

    def marker(self) -> dict[str, Any]:
        return self.values_at(_MARKER)

    def values_at(self, name: str) -> dict[str, Any]:
        """Read a JSON file at the top, which is never sealed. One that is damaged has no values."""
        with contextlib.suppress(StorageError, ValueError, KeyError, TypeError, RecursionError):
            return unwrapped(read_bytes(self._top / name, LARGEST_FILE))
        return {}

    def salts(self) -> list[str]:
        """List those of its seals. It has several only if two computers sealed it at once."""
        parts = self._top.glob(_SEALED + "[0-9a-f]" * 32)
        return sorted(p.name.removeprefix(_SEALED) for p in parts if any(p.glob("*/*.sealed")))

    def require_usable(self) -> None:
        cause = None
        if not self.is_there:
            cause = "it holds no backup of a library"
        elif self.marker().get("version", VERSION) not in range(1, VERSION + 1):
            cause = "its backup needs a newer Watermark Studio"
        elif self.is_sealed and not self.seal:
            cause = _NEEDS_PASSPHRASE
        if cause:
            raise StorageError(Failure(cause, "Cannot use", self.path))

    def unlocked(self, passphrase: str | None, remembered: Seal | None) -> "Folder":
        """Give the part that the passphrase opens, or without one the remembered secret."""
        if not self.is_sealed:
            return self
        salts = self.salts()
        if passphrase is None:
            return (
                Folder(self.path, remembered) if remembered and remembered.salt in salts else self
            )
        parts = [Folder(self.path, Seal.of(passphrase, salt)) for salt in salts]
        for part in parts:
            files = (File.named(name) for kind in _FEW for name in part.names(kind))
            if any(file and part.read(file) for file in files):
                return part
        cause = "the passphrase is wrong" if parts else "its sealed files have not arrived yet"
        raise SettingsError(Failure(cause, "Cannot open", self.path))

    def names(self, kind: Kind) -> list[str]:
        """List every file of a kind. This must be quick, since each trace does it."""
        found = []
        with contextlib.suppress(FileNotFoundError), os.scandir(self.root / kind) as entries:
            for each in entries:
                if not each.is_dir():
                    found.append(f"{kind}/{each.name}")
                    continue
                with contextlib.suppress(FileNotFoundError):
                    start = f"{kind}/{each.name}/"
                    found += [start + name for name in os.listdir(each.path)]  # noqa: PTH208
        return found

    def subject(self, name: str) -> str:
        """Give the start of the names of the files about a key, a record or a picture."""
        return self.seal.blinded(name) if self.seal else name

    def read(self, file: File) -> bytes | None:
        """Give None if it is damaged, or has not wholly arrived."""
        checkpoint()
        try:
            data = read_bytes(self.root / file.name, LARGEST_FILE)
        except StorageError:
            return None
        if file.hash and not hashlib.sha256(data).hexdigest().startswith(file.hash):
            return None
        return self.seal.decrypted(data, f"{file.kind}/{file.subject}") if self.seal else data

    def parcel(self, kind: Kind, name: str, data: bytes, writer: str | None = None) -> Parcel:
        subject, suffix = self.subject(name), ".zip" if kind in ZIPPED else ".json"
        if self.seal:
            data, suffix = self.seal.encrypted(data, f"{kind}/{subject}"), ".sealed"
        stem = f"{subject}-{hashlib.sha256(data).hexdigest()[:16]}"
        stem += f"-by-{writer}" if writer else ""
        place = kind if kind in _FEW else f"{kind}/{subject[:2]}"
        file = File.named(f"{place}/{stem}{suffix}")
        assert file
        return Parcel(file, data)

    def write(self, parcel: Parcel) -> None:
        """Write a file. One of that name can only have the same bytes, or be damaged."""
        path = self.root / parcel.file.name
        self._make_ready(path)
        if parcel.file.kind != "keys":
            write_bytes(path, parcel.data, overwrite=True, private=True)
            return
        path.unlink(missing_ok=True)
        with contextlib.suppress(AlreadyExistsError):
            write_secret(path, [parcel.data], [parcel.data])

    def write_marker(self) -> None:
        """Say which format the folder has, unless it says so already."""
        marker = {"format": "wmstudio backup folder", "version": VERSION, "sealed": bool(self.seal)}
        if self.marker() != marker:
            self._make_ready(path := self._top / _MARKER)
            write_bytes(path, wrapped(marker), overwrite=True, private=True)

    def remove(self, file: File) -> None:
        self._make_ready(path := self.root / file.name)
        path.unlink(missing_ok=True)

    def _make_ready(self, path: Path) -> None:
        if not self.is_there:
            raise StorageError(Failure("its drive has gone", "Cannot write", path))
        if path.parent not in self._swept:
            self._swept.add(path.parent)
            remove_abandoned(path.parent)


def wrapped(values: dict[str, Any]) -> bytes:
    """Write values as JSON, with their hash."""
    text = json.dumps(values, sort_keys=True)
    return (
        f'{{"sha256": "{hashlib.sha256(text.encode()).hexdigest()}", "content": {text}}}\n'.encode()
    )


def unwrapped(data: bytes) -> dict[str, Any]:
    whole = json.loads(data)
    if json.loads(wrapped(whole["content"])) != whole:
        raise ValueError("the hash does not match")
    return dict(whole["content"])
