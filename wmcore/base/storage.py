"""The one way to write a file, and the one way to read a user's text file."""

import codecs
import contextlib
import errno
import os
import re
import secrets
import stat
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any, TypeAlias

from wmcore.base.errors import WatermarkError

PathLike: TypeAlias = str | os.PathLike[str]

TEXT_LIMIT = 1 << 20
TEMPORARY_PATTERN = ".wmstudio-*.part"
_TEMPORARY_OWNER = re.compile(r"\.wmstudio-([0-9]{1,9})-[0-9a-f]{16}\.part")

# UTF-32 comes first because its little-endian mark begins with that of UTF-16.
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_CAUSES = {
    errno.ENOENT: "there is no such file",
    errno.EACCES: "permission is denied",
    errno.EPERM: "permission is denied",
    errno.ENOSPC: "the disk is full",
    errno.EDQUOT: "the disk quota is used up",
    errno.EFBIG: "the file is too large for this disk",
    errno.EROFS: "the disk is read-only",
    errno.EISDIR: "it is a folder",
    errno.ENOTDIR: "part of its path is a file, not a folder",
    errno.ENAMETOOLONG: "its name is too long",
}


class StorageError(WatermarkError):
    """A file cannot be read, understood or written."""


class AlreadyExistsError(StorageError):
    """Writing would replace a file, and nobody asked for that."""


def cause_of(error: OSError | ValueError) -> str:
    """Why the operating system refused, as the end of a sentence."""
    if not isinstance(error, OSError):
        return "its name is not valid"
    return _CAUSES.get(error.errno or 0) or (error.strerror or str(error)).lower().rstrip(".")


def read_bytes(path: PathLike, limit: int) -> bytes:
    """A small file's content. Pipes are welcome, so the size is found by reading."""
    try:
        if Path(path).is_dir():
            raise IsADirectoryError(errno.EISDIR, "")
        with Path(path).open("rb") as file:
            data = file.read(limit + 1)
    except (OSError, ValueError) as error:
        raise StorageError(f"Cannot read {path}: {cause_of(error)}.") from None
    if len(data) > limit:
        raise StorageError(f"Cannot read {path}: it is larger than {limit:,} bytes.")
    return data


def read_text(path: PathLike, *, limit: int = TEXT_LIMIT, errors: str = "strict") -> str:
    """Text in UTF-8, UTF-16 or UTF-32, without its byte-order mark and with "\\n" for line ends."""
    data = read_bytes(path, limit)
    try:
        text = data.decode(_encoding_of(data), errors)
    except UnicodeDecodeError:
        raise StorageError(
            f"Cannot read {path}: it is not UTF-8 or UTF-16 text, so save it as UTF-8."
        ) from None
    if "\0" in text:
        raise StorageError(f"Cannot read {path}: it is not a text file.")
    return text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n")


def read_document(path: PathLike, kind: str, version: int) -> dict[str, Any]:
    """A TOML file that says `format = "wmstudio-<kind>"`, less its `format` and `version`."""
    return parse_document(read_text(path), path, kind, version)


def parse_document(text: str, path: PathLike, kind: str, version: int) -> dict[str, Any]:
    """Like `read_document`, for text that has been read from `path` already."""
    failure = f"Cannot read {path}"
    try:
        document = tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        # The parser may quote the file, which could be a key file given by mistake.
        _, found, place = str(error).rpartition(" (at ")
        where = f" (at {place}" if found else ""
        raise StorageError(f"{failure}: it is not valid TOML{where}.") from None
    if document.pop("format", None) != f"wmstudio-{kind}":
        raise StorageError(f'{failure}: it lacks the line format = "wmstudio-{kind}".')
    stored = document.pop("version", None)
    if type(stored) is not int or not 1 <= stored < 2**31:
        raise StorageError(f"{failure}: it lacks a line such as version = {version}.")
    if stored > version:
        raise StorageError(
            f"{failure}: this {kind} has version {stored}, which needs a newer Watermark Studio."
        )
    return document


def write_document(
    path: PathLike,
    kind: str,
    version: int,
    content: Mapping[str, Any],
    *,
    overwrite: bool = False,
    private: bool = False,
) -> None:
    """The inverse of `read_document`. TOML has no null, so entries that are None are left out."""
    import tomli_w

    document = {"format": f"wmstudio-{kind}", "version": version, **_without_none(content)}
    data = tomli_w.dumps(document).encode(errors="replace")
    write_bytes(path, data, overwrite=overwrite, private=private)


def is_same_file(a: PathLike, b: PathLike) -> bool:
    """Whether two names, through links or a disk that ignores case, are one existing file."""
    try:
        return Path(a).samefile(b)
    except (OSError, ValueError):
        return False


def remove_abandoned(folder: PathLike) -> None:
    """Delete the temporary files that killed processes left in a folder."""
    import psutil

    with contextlib.suppress(OSError, ValueError):
        for path in Path(folder).glob(TEMPORARY_PATTERN):
            if (owned := _TEMPORARY_OWNER.fullmatch(path.name)) and not psutil.pid_exists(
                int(owned[1])
            ):
                path.unlink(missing_ok=True)


def require_writable(path: PathLike, *, overwrite: bool = False) -> None:
    """Raise now what `write_bytes` would foreseeably raise after the work is done."""
    target = Path(path)
    try:
        if "\0" in str(target):
            raise ValueError("embedded null byte")
        if target.is_dir():
            raise IsADirectoryError(errno.EISDIR, "")
        if target.exists() and not target.is_file():
            raise StorageError(f"Cannot write {path}: it is not an ordinary file.")
        if not overwrite and os.path.lexists(target):
            raise _already_exists(path)
        folder = next(parent for parent in target.absolute().parents if parent.exists())
        if not folder.is_dir():
            raise NotADirectoryError(errno.ENOTDIR, "")
        if not os.access(folder, os.W_OK | os.X_OK):
            raise StorageError(f"Cannot write {path}: the folder {folder} is not writable.")
    except (OSError, ValueError) as error:
        raise StorageError(f"Cannot write {path}: {cause_of(error)}.") from None


def write_bytes(
    path: PathLike, data: bytes, *, overwrite: bool = False, private: bool = False
) -> None:
    """Write all of `data` under `path`, or nothing. Missing folders are made.

    The data goes to a temporary file beside the target, is flushed to the disk and compared, and
    only then takes the final name. A replaced file passes on its permissions; a `private` one is
    for its owner alone.
    """
    require_writable(path, overwrite=overwrite)
    target = Path(os.path.realpath(path))
    unique = f"{os.getpid()}-{secrets.token_hex(8)}"
    temporary = target.with_name(TEMPORARY_PATTERN.replace("*", unique))
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        _write_and_compare(temporary, data, 0o600 if private else 0o666)
        if not overwrite:
            _rename_unless_taken(temporary, target)
            return
        if not private:
            with contextlib.suppress(OSError):
                temporary.chmod(stat.S_IMODE(target.stat().st_mode))
        temporary.replace(target)
    except (OSError, ValueError) as error:
        if isinstance(error, FileExistsError) and os.path.lexists(target):
            raise _already_exists(path) from None
        raise StorageError(f"Cannot write {path}: {cause_of(error)}.") from None
    finally:
        with contextlib.suppress(OSError, ValueError):
            temporary.unlink()


def _write_and_compare(path: Path, data: bytes, mode: int) -> None:
    with open(path, "x+b", opener=lambda name, flags: os.open(name, flags, mode)) as file:
        file.write(data)
        file.flush()
        os.fsync(file.fileno())
        file.seek(0)
        for start in range(0, len(data), TEXT_LIMIT):
            if file.read(TEXT_LIMIT) != data[start : start + TEXT_LIMIT]:
                raise OSError(errno.EIO, "the disk did not keep what was written")


def _rename_unless_taken(temporary: Path, target: Path) -> None:
    """A hard link fails if the name is taken, so two writers cannot both win."""
    try:
        os.link(temporary, target)
    except OSError:
        # Memory cards and some network drives have no hard links.
        if os.path.lexists(target):
            raise FileExistsError(errno.EEXIST, "") from None
        temporary.rename(target)


def _already_exists(path: PathLike) -> AlreadyExistsError:
    return AlreadyExistsError(f"{path} already exists: choose another name, or overwrite it.")


def _encoding_of(data: bytes) -> str:
    for mark, encoding in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return encoding
    # Text has no zero bytes, except as the upper halves of UTF-16 that lacks its mark.
    even, odd = data[0::2].count(0), data[1::2].count(0)
    if even == odd:
        return "utf-8"
    return "utf-16-le" if odd > even else "utf-16-be"


def _without_none(value: Any) -> Any:
    if isinstance(value, Mapping):
        return {name: _without_none(item) for name, item in value.items() if item is not None}
    if isinstance(value, list | tuple):
        return [_without_none(item) for item in value]
    return value
