"""The one way to write a file, and the words for why a file cannot be used."""

import contextlib
import errno
import hashlib
import io
import os
import re
import secrets
import stat
import sys
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import BinaryIO, TypeAlias

from wmcore.base import windows
from wmcore.base.errors import Failure, WatermarkError
from wmcore.base.windows import patiently, reachable

PathLike: TypeAlias = str | os.PathLike[str]

_LONGEST_NAME = 255
_COMPARED_AT_ONCE = 1 << 20
TEMPORARY_PATTERN = ".wmstudio-*.part"
_TEMPORARY_OWNER = re.compile(r"\.wmstudio-([0-9]{1,9})-[0-9a-f]{16}\.part")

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
    """Say why the operating system refused, as the end of a sentence."""
    if not isinstance(error, OSError):
        return "its name is not valid"
    if getattr(error, "winerror", None) == windows.IN_USE:
        return "it is open in another program, so close it there"
    # Windows reports such a name as one that it cannot find, or cannot parse.
    if any(len(name) > _LONGEST_NAME for name in Path(str(error.filename or "")).parts):
        return _CAUSES[errno.ENAMETOOLONG]
    return _CAUSES.get(error.errno or 0) or (error.strerror or str(error)).lower().rstrip(".")


def open_to_read(path: PathLike) -> io.BufferedReader:
    file = reachable(path)
    return patiently(lambda: file.open("rb"), file)


def read_bytes(path: PathLike, limit: int) -> bytes:
    """Read a small file's content. Pipes are welcome, so the size is found by reading."""
    try:
        if reachable(path).is_dir():
            raise IsADirectoryError(errno.EISDIR, "")
        with open_to_read(path) as file:
            data = file.read(limit + 1)
    except (OSError, ValueError) as error:
        raise StorageError(Failure(cause_of(error), "Cannot read", path)) from None
    if len(data) > limit:
        raise StorageError(Failure(f"it is larger than {limit:,} bytes", "Cannot read", path))
    return data


def sha256_of(path: PathLike) -> str:
    try:
        with open_to_read(path) as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except (OSError, ValueError) as error:
        raise StorageError(Failure(cause_of(error), "Cannot read", path)) from None


def is_same_file(a: PathLike, b: PathLike) -> bool:
    """Whether two names, through links or a disk that ignores case, are one existing file."""
    try:
        return reachable(a).samefile(reachable(b))
    except (OSError, ValueError):
        return False


def remove_abandoned(folder: PathLike) -> None:
    """Delete the temporary files that killed processes left in a folder."""
    import psutil

    with contextlib.suppress(OSError, ValueError):
        for path in reachable(folder).glob(TEMPORARY_PATTERN):
            if (owned := _TEMPORARY_OWNER.fullmatch(path.name)) and not psutil.pid_exists(
                int(owned[1])
            ):
                path.unlink(missing_ok=True)


def require_writable(path: PathLike, *, overwrite: bool = False) -> None:
    """Raise now what `write_bytes` would foreseeably raise after the work is done."""
    try:
        if "\0" in (text := os.fspath(path)):
            raise ValueError("embedded null byte")
        if any(len(name) > _LONGEST_NAME for name in Path(path).parts):
            raise OSError(errno.ENAMETOOLONG, "")
        if sys.platform == "win32" and (objection := windows.objection_to(text)):
            raise StorageError(Failure(objection, "Cannot write", path))
        target = reachable(path)
        if target.is_dir():
            raise IsADirectoryError(errno.EISDIR, "")
        if target.exists() and not target.is_file():
            raise StorageError(Failure("it is not an ordinary file", "Cannot write", path))
        if not overwrite and os.path.lexists(target):
            raise _already_exists(path)
        folder = next((parent for parent in target.absolute().parents if parent.exists()), None)
        if folder is None:
            raise StorageError(Failure("there is no such drive", "Cannot write", path))
        if not folder.is_dir():
            raise NotADirectoryError(errno.ENOTDIR, "")
        if not os.access(folder, os.W_OK | os.X_OK):
            raise StorageError(
                Failure(f"the folder {folder} is not writable", "Cannot write", path)
            )
    except (OSError, ValueError) as error:
        raise StorageError(Failure(cause_of(error), "Cannot write", path)) from None


def write_bytes(
    path: PathLike,
    data: bytes,
    *,
    overwrite: bool = False,
    private: bool = False,
    before_naming: Callable[[], object] | None = None,
    changed: int | None = None,
) -> None:
    """Write all of `data` under `path`, or nothing. Missing folders are made.

    The data goes to a temporary file beside the target, is flushed to the disk and compared, and
    only then takes the final name. A replaced file passes on its permissions; a `private` one is
    for its owner alone. If `before_naming` raises, no file appears. `changed` is the time of
    change to give it, in nanoseconds.
    """
    with staged(path, overwrite=overwrite, private=private) as temporary:
        _write_and_compare(temporary, data)
        if changed is not None:
            os.utime(temporary, ns=(changed, changed))
        if before_naming:
            before_naming()


@contextlib.contextmanager
def staged(path: PathLike, *, overwrite: bool = False, private: bool = False) -> Iterator[Path]:
    """Give an empty temporary file, which takes the name `path` if the block ends well."""
    require_writable(path, overwrite=overwrite)
    target = reachable(Path(path).absolute())
    if target.is_symlink():
        target = Path(os.path.realpath(target))
    unique = f"{os.getpid()}-{secrets.token_hex(8)}"
    temporary = target.with_name(TEMPORARY_PATTERN.replace("*", unique))
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        temporary.touch(0o600 if private else 0o666, exist_ok=False)
        if private:
            windows.keep_private(temporary)
        yield temporary
        if overwrite and not private and sys.platform != "win32":
            with contextlib.suppress(OSError):
                temporary.chmod(stat.S_IMODE(target.stat().st_mode))
        if overwrite:
            patiently(partial(temporary.replace, target), temporary, target)
        else:
            patiently(partial(_rename_unless_taken, temporary, target), temporary)
        if private:
            flush_folder(target.parent)
    except (OSError, ValueError) as error:
        if isinstance(error, FileExistsError) and os.path.lexists(target):
            raise _already_exists(path) from None
        raise StorageError(Failure(cause_of(error), "Cannot write", path)) from None
    finally:
        with contextlib.suppress(OSError, ValueError):
            patiently(temporary.unlink, temporary)


def flush(file: BinaryIO) -> None:
    """Write a file through to the disk itself. On macOS, fsync stops at the drive's cache."""
    file.flush()
    os.fsync(file.fileno())
    if sys.platform == "darwin":
        import fcntl

        with contextlib.suppress(OSError):
            fcntl.fcntl(file, fcntl.F_FULLFSYNC)


def flush_folder(folder: Path) -> None:
    """Make a folder's new names outlast a power cut. Windows and some drives cannot do this."""
    with contextlib.suppress(OSError):
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)


def _write_and_compare(path: Path, data: bytes) -> None:
    with path.open("r+b") as file:
        file.write(data)
        flush(file)
        file.seek(0)
        for start in range(0, len(data), _COMPARED_AT_ONCE):
            if file.read(_COMPARED_AT_ONCE) != data[start : start + _COMPARED_AT_ONCE]:
                raise OSError(errno.EIO, "the disk did not keep what was written")


def _rename_unless_taken(temporary: Path, target: Path) -> None:
    """Rename a file, but never over another.

    A hard link fails if the name is taken, so two writers cannot both win.
    """
    try:
        os.link(temporary, target)
    except OSError:
        # Memory cards and some network drives have no hard links.
        if os.path.lexists(target):
            raise FileExistsError(errno.EEXIST, "") from None
        temporary.rename(target)


def _already_exists(path: PathLike) -> AlreadyExistsError:
    advice = "choose another name, or overwrite it"
    return AlreadyExistsError(Failure(f"{path} already exists", advice=advice, kind="name taken"))
