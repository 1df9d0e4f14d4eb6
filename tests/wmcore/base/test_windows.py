import ctypes
import sys
import threading

import pytest

from wmcore import base
from wmcore.base import StorageError, windows

on_windows = pytest.mark.skipif(sys.platform != "win32", reason="only Windows behaves so")


@pytest.mark.parametrize(
    "path",
    ["CON", "out/nul.jpg", "com1 .png", "a:b/c:d.jpg", "why?.png", "folder./a.png", "a.png "],
)
def test_names_that_windows_would_misread(path):
    assert windows.objection_to(path)


@pytest.mark.parametrize(
    "path", [r"C:\a\console.jpg", r"..\.hidden.png", r"\\server\share\a.png", r"\\?\C:\a.png"]
)
def test_ordinary_names(path):
    assert windows.objection_to(path) is None


def test_long_paths_get_the_prefix():
    tail = "x" * 250
    assert windows.extended(f"C:/a/../{tail}") == rf"\\?\C:\{tail}"
    assert windows.extended(rf"\\host\share\{tail}") == rf"\\?\UNC\host\share\{tail}"
    assert windows.extended(r"C:\short") == r"C:\short"


def test_a_path_of_over_260_characters_is_written_and_read(tmp_path):
    path = tmp_path.joinpath(*["d" * 90] * 3, "a.bin")
    base.write_bytes(path, b"old")
    base.write_bytes(path, b"new", overwrite=True)
    assert base.read_bytes(path, 9) == b"new"


@on_windows
def test_a_file_in_use_is_waited_for_and_then_named(tmp_path):
    (path := tmp_path / "a.bin").write_bytes(b"old")
    with path.open("rb"), pytest.raises(StorageError, match="open in another program"):
        base.write_bytes(path, b"new", overwrite=True)
    assert [each.read_bytes() for each in tmp_path.iterdir()] == [b"old"]
    threading.Timer(0.2, path.open("rb").close).start()
    base.write_bytes(path, b"new", overwrite=True)
    assert path.read_bytes() == b"new"


@on_windows
def test_a_private_file_is_closed_to_other_users(tmp_path):
    base.write_bytes(path := tmp_path / "a.key", b"secret", private=True)
    security, descriptor = ctypes.WinDLL("advapi32"), ctypes.create_string_buffer(2048)
    size, text, access_list = ctypes.c_ulong(), ctypes.c_wchar_p(), 4
    assert security.GetFileSecurityW(str(path), access_list, descriptor, 2048, ctypes.byref(size))
    assert security.ConvertSecurityDescriptorToStringSecurityDescriptorW(
        descriptor, 1, access_list, ctypes.byref(text), None
    )
    # Everyone, all users, and all who have logged in.
    assert not any(f";{group})" in text.value for group in ("WD", "BU", "AU"))
    assert base.read_bytes(path, 9) == b"secret"
