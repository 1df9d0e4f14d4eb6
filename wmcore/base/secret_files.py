"""Writing a file that holds keys, so that a killed process leaves no stray copy of them."""

import contextlib
import os
from collections.abc import Iterable, Sequence
from pathlib import Path

from wmcore.base.cancelling import checkpoint
from wmcore.base.errors import Failure
from wmcore.base.storage import (
    StorageError,
    cause_of,
    flush,
    flush_folder,
    remove_abandoned,
    require_writable,
    staged,
)


def write_secret(path: Path, chunks: Iterable[bytes], secrets: Sequence[bytes]) -> None:
    """Write a new file for its owner alone. No secret may lie across two chunks.

    On most of Linux's disks the file has no name until it is whole. Elsewhere the chunks with
    secrets are written last, an instant before the file takes its name.
    """
    require_writable(path)
    remove_abandoned(path.parent)
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        if (descriptor := _nameless_file(path.parent)) is not None:
            _write_nameless(descriptor, path, chunks)
            return
    except OSError as error:
        raise StorageError(Failure(cause_of(error), "Cannot write", path)) from None
    with staged(path, private=True) as temporary, temporary.open("r+b") as file:
        withheld = {}
        for chunk in chunks:
            checkpoint()
            if any(secret in chunk for secret in secrets):
                withheld[file.tell()] = chunk
            file.write(bytes(len(chunk)) if file.tell() in withheld else chunk)
        flush(file)
        for offset, chunk in withheld.items():
            file.seek(offset)
            file.write(chunk)
        flush(file)


def _nameless_file(folder: Path) -> int | None:
    with contextlib.suppress(OSError):
        if (flag := getattr(os, "O_TMPFILE", 0)) and Path("/proc/self/fd").is_dir():
            return os.open(folder, flag | os.O_WRONLY, 0o600)
    return None


def _write_nameless(descriptor: int, path: Path, chunks: Iterable[bytes]) -> None:
    with os.fdopen(descriptor, "wb") as file:
        for chunk in chunks:
            checkpoint()
            file.write(chunk)
        flush(file)
        # Only with a folder's descriptor does Python use the call that follows the link in /proc.
        open_files = os.open("/proc/self/fd", os.O_RDONLY)
        try:
            os.link(str(descriptor), path, src_dir_fd=open_files, follow_symlinks=True)
        finally:
            os.close(open_files)
    flush_folder(path.parent)
