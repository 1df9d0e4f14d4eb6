"""The owner's keys and records: handing out copies, finding an original, and tracing a leak."""

from wmcore.library.copying import Original, require_text
from wmcore.library.database import LibraryError, default_path, require_sound
from wmcore.library.fonts import FONT
from wmcore.library.library import Library
from wmcore.library.records import Copy, Named, RecordedPicture, StoredKey, Trace

__all__ = [
    "FONT",
    "Copy",
    "Library",
    "LibraryError",
    "Named",
    "Original",
    "RecordedPicture",
    "StoredKey",
    "Trace",
    "default_path",
    "require_sound",
    "require_text",
]
