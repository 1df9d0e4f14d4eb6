from .attacks import attack
from .base import (
    AlreadyExistsError,
    PictureError,
    SettingsError,
    StorageError,
    VerificationError,
    WatermarkError,
)
from .marks import (
    Detection,
    Marked,
    Saved,
    Settings,
    Sighting,
    capacity,
    detect,
    detect_file,
    embed,
    embed_file,
    generate_key,
    save,
)
from .pictures import Picture, read, write

__all__ = [
    "AlreadyExistsError",
    "Detection",
    "Marked",
    "Picture",
    "PictureError",
    "Saved",
    "Settings",
    "SettingsError",
    "Sighting",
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
