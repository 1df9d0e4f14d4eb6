"""The owner's keys and records: handing out copies, finding an original, and tracing a leak.

`store` is the file, `matching` finds and lines up an original, and `report` writes the evidence.
The modules beside them are the short stories that use those three.
"""

from wmcore.library.copying import Copier, Order, require_text
from wmcore.library.library import Library
from wmcore.library.records import Copy, Named, RecordedPicture, StoredKey, Trace
from wmcore.library.report.fonts import FONT
from wmcore.library.store.database import LibraryError, default_path, require_sound

__all__ = [
    "FONT",
    "Copier",
    "Copy",
    "Library",
    "LibraryError",
    "Named",
    "Order",
    "RecordedPicture",
    "StoredKey",
    "Trace",
    "default_path",
    "require_sound",
    "require_text",
]
