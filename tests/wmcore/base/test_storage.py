import errno
import os
import signal
import subprocess
import sys

import pytest

from wmcore.base import storage
from wmcore.base.storage import AlreadyExistsError, StorageError

posix = pytest.mark.skipif(os.name != "posix", reason="needs POSIX")


def in_child(script, *arguments):
    prelude = "import os, resource, signal, sys\nfrom wmcore.base import storage\n"
    command = [sys.executable, "-c", prelude + script, *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True)


def failing(code):
    def fail(*_):
        raise OSError(code, os.strerror(code))

    return fail


@pytest.fixture
def old(tmp_path):
    (path := tmp_path / "a.png").write_bytes(b"old")
    return path


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def test_an_existing_file_is_replaced_only_on_request(old):
    old.chmod(0o640)
    mode = old.stat().st_mode
    with pytest.raises(AlreadyExistsError):
        storage.write_bytes(old, b"new")
    storage.write_bytes(old, b"new", overwrite=True)
    assert (contents(old.parent), old.stat().st_mode) == ({"a.png": b"new"}, mode)


@pytest.mark.parametrize("has_links", [True, False])
def test_of_two_writers_the_first_wins(tmp_path, monkeypatch, has_links):
    monkeypatch.setattr(os, "fsync", lambda _: (tmp_path / "a").write_bytes(b"rival"))
    if not has_links:
        monkeypatch.setattr(os, "link", failing(errno.EPERM))
    with pytest.raises(AlreadyExistsError):
        storage.write_bytes(tmp_path / "a", b"mine")
    storage.write_bytes(tmp_path / "b", b"mine")
    assert contents(tmp_path) == {"a": b"rival", "b": b"mine"}


def test_a_full_disk_leaves_the_old_file(old, monkeypatch):
    monkeypatch.setattr(os, "fsync", failing(errno.ENOSPC))
    with pytest.raises(StorageError, match="the disk is full"):
        storage.write_bytes(old, b"new", overwrite=True)
    assert contents(old.parent) == {"a.png": b"old"}


@posix
def test_a_write_that_stops_half_way_leaves_the_old_file(old):
    script = "resource.setrlimit(resource.RLIMIT_FSIZE, (5000, 5000))\n"
    done = in_child(script + "storage.write_bytes(sys.argv[1], bytes(99999), overwrite=True)", old)
    assert "too large for this disk" in done.stderr
    assert contents(old.parent) == {"a.png": b"old"}


@posix
def test_a_kill_in_mid_write_leaves_only_a_temporary_file_that_is_swept_up(old):
    script = "os.fsync = lambda _: os.kill(os.getpid(), signal.SIGKILL)\n"
    done = in_child(script + "storage.write_bytes(sys.argv[1], b'new', overwrite=True)", old)
    assert (done.returncode, len(contents(old.parent))) == (-signal.SIGKILL, 2)
    (living := old.with_name(f".wmstudio-{os.getpid()}-{'0' * 16}.part")).touch()
    storage.remove_abandoned(old.parent)
    assert contents(old.parent) == {"a.png": b"old", living.name: b""}


@posix
def test_an_unwritable_folder_is_named(tmp_path):
    tmp_path.chmod(0o555)
    # The superuser may write anywhere, so the child becomes nobody.
    script = "os.chdir(sys.argv[1])\nos.getuid() or os.setuid(65534)\n"
    done = in_child(script + "storage.write_bytes('a.png', b'new')", tmp_path)
    tmp_path.chmod(0o755)
    assert "StorageError: Cannot write a.png" in done.stderr
    assert "not writable" in done.stderr or "permission is denied" in done.stderr
    assert contents(tmp_path) == {}


@pytest.mark.parametrize(
    ("name", "cause"),
    [("a.png/b.png", "is a file"), (".", "is a folder"), ("x" * 300, "too long"), ("\0", "valid")],
)
def test_impossible_names(old, name, cause):
    with pytest.raises(StorageError, match=cause):
        storage.write_bytes(old.parent / name, b"new", overwrite=True)
    assert contents(old.parent) == {"a.png": b"old"}
