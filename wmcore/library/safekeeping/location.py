"""Where the library lies by default, and whether a place is safe for it."""

import contextlib
import os
import re
import sys
from pathlib import Path

from wmcore.base import data_folder

VARIABLE = "WMSTUDIO_LIBRARY"
_NAME = "library.wmlib"
_SYNCED = re.compile(
    r"(Dropbox|OneDrive|iCloud ?Drive|Google ?Drive|Nextcloud|ownCloud)( ?[-(].*)?"
    r"|Mobile Documents|CloudStorage|My Drive",
    re.IGNORECASE,
)
_NETWORKED = re.compile(r"nfs\d?|cifs|smb\w*|afpfs|webdav|davfs|fuse\.(sshfs|rclone|gvfsd-fuse)")


def default_path() -> Path:
    """Wherever a library already is, among the places that a Python here may have chosen."""
    if named := os.environ.get(VARIABLE):
        return Path(named)
    paths = [folder / _NAME for folder in _folders()]
    return next((path for path in paths if os.path.lexists(path)), paths[0])


def _folders() -> list[Path]:
    """The first is where a new library goes."""
    usual, system = data_folder(), str(sys.platform)
    if system == "darwin":
        # Later versions of platformdirs follow XDG_DATA_HOME here, and earlier ones do not.
        xdg = [Path(folder, "wmstudio")] if (folder := os.environ.get("XDG_DATA_HOME")) else []
        return [Path.home() / "Library/Application Support/wmstudio", usual, *xdg]
    if system == "win32":
        # The Microsoft Store's Python writes to a private copy of AppData, which other programs do
        # not see, and which goes when that Python is removed. The home folder is not redirected.
        stores = "Packages/PythonSoftwareFoundation.Python.*/LocalCache/Local/wmstudio"
        private, home = sorted(usual.parent.glob(stores)), Path.home() / ".wmstudio"
        is_store = "PythonSoftwareFoundation" in sys.base_prefix
        return [home, *private, usual] if is_store else [usual, home, *private]
    return [usual]


def caution(path: Path) -> str | None:
    """A warning, if another program may copy or lock the file behind SQLite's back."""
    real = Path(os.path.realpath(path))
    service = sync_service(real.parent)
    if not service and not _is_on_a_share(real):
        return None
    place = f"in a folder that is synced ({service})" if service else "on a network share"
    return (
        f"The library lies {place}, where it can be damaged or lose records. Keep it on this "
        "computer's own disk, and put its backup folder there instead."
    )


def sync_service(folder: Path) -> str | None:
    """Name the service that seems to sync a folder."""
    return next(filter(_SYNCED.fullmatch, Path(os.path.realpath(folder)).parts), None)


def lost_with_python(path: Path) -> str | None:
    if not any(part.startswith("PythonSoftwareFoundation.") for part in path.parts):
        return None
    return (
        "The library lies in the private folder of the Microsoft Store's Python, and goes when "
        f"that is removed. Move it to {Path.home() / '.wmstudio'}, where it is found too."
    )


def _is_on_a_share(path: Path) -> bool:
    import psutil

    if path.drive.startswith("\\\\") and not path.drive.endswith(":"):
        return True
    with contextlib.suppress(OSError):
        mounts = [m for m in psutil.disk_partitions(all=True) if path.is_relative_to(m.mountpoint)]
        if mount := max(reversed(mounts), key=lambda each: len(each.mountpoint), default=None):
            return bool(_NETWORKED.fullmatch(mount.fstype)) or "remote" in mount.opts.split(",")
    return False
