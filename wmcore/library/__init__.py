"""The owner's keys and records: handing out copies, finding an original, and tracing a leak.

`store` is the file, `matching` lines an original up, `tracing` turns that into findings, and
`report` writes the evidence. The modules beside them are the short stories that use those four.
"""

from wmcore.library.copying import Copier, Order, require_text
from wmcore.library.library import Library
from wmcore.library.records import (
    Change,
    Copy,
    Finding,
    Named,
    PassedOn,
    RecordedPicture,
    StoredKey,
    Trace,
)
from wmcore.library.report.exhibits import with_original
from wmcore.library.report.fonts import FONT
from wmcore.library.store.database import LibraryError, default_path, require_sound

__all__ = [
    "FONT",
    "Change",
    "Copier",
    "Copy",
    "Finding",
    "Library",
    "LibraryError",
    "Named",
    "Order",
    "PassedOn",
    "RecordedPicture",
    "StoredKey",
    "Trace",
    "default_path",
    "require_sound",
    "require_text",
    "with_original",
]
