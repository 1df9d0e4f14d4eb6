"""What files need on Windows. Elsewhere each of these does nothing."""

import ctypes
import ntpath
import os
import re
import sys
import time
from collections.abc import Callable
from pathlib import Path, PureWindowsPath
from typing import TypeVar

T = TypeVar("T")

IN_USE = 32
_LOCKED = 33
# Virus scanners and indexers hold a new file for a moment.
_PAUSES = (0.05, 0.1, 0.2, 0.4, 0.75)
# A folder's path ends here, so that a short name still fits within 260 characters.
_LONGEST_PLAIN_PATH = 200
_DEVICE = re.compile(
    r"(con|prn|aux|nul|conin\$|conout\$|(com|lpt)[0-9¹²³]) *(\..*)?", re.IGNORECASE
)
_FORBIDDEN = re.compile(r'[<>:"|?*\x00-\x1f]')


def is_device_name(name: str) -> bool:
    return bool(_DEVICE.fullmatch(name))


def objection_to(path: str) -> str | None:
    """Why Windows would refuse this path, or write to something that is not the file meant."""
    pure = PureWindowsPath(path)
    for name in pure.parts[1:] if pure.anchor else pure.parts:
        if is_device_name(name):
            return f"Windows keeps the name {name} for a device"
        if sign := _FORBIDDEN.search(name):
            return f"Windows allows no {sign[0]!r} in a name"
        if name != ".." and name.endswith((" ", ".")):
            return "Windows allows no space or full stop at the end of a name"
    return None


def extended(path: str) -> str:
    """Return an absolute path in the form that is not limited to 260 characters."""
    if len(path) < _LONGEST_PLAIN_PATH or path.startswith(("\\\\?\\", "\\\\.\\")):
        return path
    path = ntpath.normpath(path)
    return "\\\\?\\" + (f"UNC{path[1:]}" if path.startswith("\\\\") else path)


def reachable(path: str | os.PathLike[str]) -> Path:
    """Return a path in the form that the system's calls need."""
    if sys.platform != "win32":
        return Path(path)
    whole = os.path.abspath(path)  # noqa: PTH100
    return Path(extended(whole) if len(whole) >= _LONGEST_PLAIN_PATH else path)


def patiently(action: Callable[[], T], *paths: Path) -> T:
    """Try again for a second or two while another program holds one of these files."""
    if sys.platform == "win32":
        for pause in (*_PAUSES, None):
            try:
                return action()
            except PermissionError as error:
                # Opening and replacing both report a file in use as a denied permission.
                if error.winerror not in (IN_USE, _LOCKED) and not any(map(_is_held, paths)):
                    return action()
                if pause is None:
                    raise PermissionError(error.errno, error.strerror, None, IN_USE) from None
                time.sleep(pause)
    return action()


def keep_private(path: Path) -> None:
    """Let only this user open the file. On Windows a mode of 0600 means nothing.

    Memory cards have no permissions at all, and there the file stays as it is.
    """
    if sys.platform != "win32":
        return
    from ctypes import wintypes

    security, kernel = ctypes.WinDLL("advapi32"), ctypes.WinDLL("kernel32")
    token, user = wintypes.HANDLE(), ctypes.create_string_buffer(256)
    name, descriptor = wintypes.LPWSTR(), ctypes.c_void_p()
    this_process, query, of_user, protected_list = wintypes.HANDLE(-1), 8, 1, 0x80000004
    try:
        known = (
            security.OpenProcessToken(this_process, query, ctypes.byref(token))
            and security.GetTokenInformation(
                token, of_user, user, len(user), ctypes.byref(wintypes.DWORD())
            )
            and security.ConvertSidToStringSidW(
                ctypes.c_void_p.from_buffer(user), ctypes.byref(name)
            )
            and security.ConvertStringSecurityDescriptorToSecurityDescriptorW(
                f"D:P(A;;FA;;;{name.value})", 1, ctypes.byref(descriptor), None
            )
        )
        if not known:
            raise OSError(0, "it cannot be made private")
        security.SetFileSecurityW(str(path), wintypes.DWORD(protected_list), descriptor)
    finally:
        kernel.CloseHandle(token)
        kernel.LocalFree(name)
        kernel.LocalFree(descriptor)


def _is_held(path: Path) -> bool:
    """Whether it cannot be opened by itself, because it is open elsewhere."""
    if sys.platform != "win32":
        return False
    from ctypes import wintypes

    kernel, for_reading, existing = ctypes.WinDLL("kernel32", use_last_error=True), 0x80000000, 3
    kernel.CreateFileW.restype = wintypes.HANDLE
    handle = kernel.CreateFileW(str(path), wintypes.DWORD(for_reading), 0, None, existing, 0, None)
    if handle == wintypes.HANDLE(-1).value:
        return ctypes.get_last_error() in (IN_USE, _LOCKED)
    kernel.CloseHandle(wintypes.HANDLE(handle))
    return False
