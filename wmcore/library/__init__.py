"""The owner's keys and records: handing out copies, finding an original, and tracing a leak.

`store` is the file, `safekeeping` its backups, `matching` lines an original up, `tracing` turns
that into findings, `report` writes the PDF, and `proof` makes and checks timestamps and cases. The
modules beside them are the short stories that use those.
"""

from wmcore.library import lookups, suspects
from wmcore.library.copying import Copier, Order, require_text
from wmcore.library.library import Library, is_case, verify
from wmcore.library.records import (
    Change,
    Client,
    Copy,
    Finding,
    Job,
    LibraryStatus,
    Named,
    PassedOn,
    RecordedPicture,
    Remake,
    Restored,
    Stamped,
    StoredKey,
    Trace,
    UnexplainedMark,
    Verification,
    VerifiedCopy,
    holds_against_owner,
)
from wmcore.library.report import odds
from wmcore.library.report.exhibits import with_original
from wmcore.library.report.fonts import FONT
from wmcore.library.safekeeping import forgetting, location
from wmcore.library.safekeeping.forgetting import Forgotten
from wmcore.library.store.database import LibraryError, require_sound

__all__ = [
    "FONT",
    "Change",
    "Client",
    "Copier",
    "Copy",
    "Finding",
    "Forgotten",
    "Job",
    "Library",
    "LibraryError",
    "LibraryStatus",
    "Named",
    "Order",
    "PassedOn",
    "RecordedPicture",
    "Remake",
    "Restored",
    "Stamped",
    "StoredKey",
    "Trace",
    "UnexplainedMark",
    "Verification",
    "VerifiedCopy",
    "forgetting",
    "holds_against_owner",
    "is_case",
    "location",
    "lookups",
    "odds",
    "require_sound",
    "require_text",
    "suspects",
    "verify",
    "with_original",
]
