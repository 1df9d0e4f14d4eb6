from . import keeping, lookups, summaries, suspects
from .copying import Copier, Order, require_text
from .library import Library, is_case, verify
from .records import (
    Change,
    Client,
    Copy,
    Finding,
    Job,
    KeptFind,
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
from .report import odds
from .report.exhibits import with_original
from .report.fonts import FONT
from .safekeeping import forgetting, location
from .safekeeping.forgetting import Forgotten
from .store.database import LibraryError, require_sound

__all__ = [
    "FONT",
    "Change",
    "Client",
    "Copier",
    "Copy",
    "Finding",
    "Forgotten",
    "Job",
    "KeptFind",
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
    "keeping",
    "location",
    "lookups",
    "odds",
    "require_sound",
    "require_text",
    "summaries",
    "suspects",
    "verify",
    "with_original",
]
