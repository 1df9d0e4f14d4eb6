"""Keyed, invisible watermarks: the mathematics of Watermark Studio.

The names in `__all__` are the public interface, and stay as they are from release to release.
Everything in the submodules is internal.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from wmcore.attacks import attack
    from wmcore.detection import Detection
    from wmcore.errors import PictureError, SettingsError, VerificationError, WatermarkError
    from wmcore.files import Saved, detect_file, embed_file, save
    from wmcore.keys import generate_key
    from wmcore.marking import Marked, capacity, detect, embed
    from wmcore.pictures import Picture, read, write
    from wmcore.settings import Settings
    from wmcore.storage import AlreadyExistsError, StorageError

__all__ = [
    "AlreadyExistsError",
    "Detection",
    "Marked",
    "Picture",
    "PictureError",
    "Saved",
    "Settings",
    "SettingsError",
    "StorageError",
    "VerificationError",
    "WatermarkError",
    "attack",
    "capacity",
    "detect",
    "detect_file",
    "embed",
    "embed_file",
    "generate_key",
    "read",
    "save",
    "write",
]

# Loaded on first use, lightest first, so that `wmstudio --help` need not wait for NumPy.
_HOMES = (
    "errors",
    "storage",
    "detection",
    "keys",
    "pictures",
    "settings",
    "attacks",
    "marking",
    "files",
)


def __getattr__(name: str) -> Any:
    if name in __all__:
        for home in _HOMES:
            module = import_module(f"{__name__}.{home}")
            if hasattr(module, name):
                return globals().setdefault(name, getattr(module, name))
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
