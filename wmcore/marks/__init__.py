"""Marking pictures and reading marks, in memory and in files.

`robust` is the default mark, and `grid` puts the dissertation's schemes into pictures. Keys,
payloads, settings and verdicts are common to both.
"""

from wmcore.marks import documents, fingerprint, parts, resuming, robust
from wmcore.marks.budget import Budget
from wmcore.marks.detection import Detection, Sighting, Unchecked
from wmcore.marks.encoding import Saved, as_saved
from wmcore.marks.files import DETECTION_PIXELS, detect_file, detect_in, embed_file, save
from wmcore.marks.keys import Key, generate_key
from wmcore.marks.marking import (
    P_FALSE_ALARM,
    Marked,
    capacity,
    checked_payload,
    checked_settings,
    detect,
    embed,
    noting_earlier,
    require_private,
    uncorrected_id,
    wrong_key_scores,
)
from wmcore.marks.master import Master
from wmcore.marks.payload import Payload
from wmcore.marks.settings import (
    EXPORT,
    FIT,
    LEVEL,
    MEASURES,
    METADATA,
    QUALITY,
    ROBUST,
    SCHEME_NAMES,
    STRENGTH,
    Settings,
    carrier_for,
    form_of,
    forms,
    mask_of,
    positions_of,
    ring_of,
)
from wmcore.marks.signing import Signer
from wmcore.marks.source import Source, require_format, require_other_file, suffix_for_copies

__all__ = [
    "DETECTION_PIXELS",
    "EXPORT",
    "FIT",
    "LEVEL",
    "MEASURES",
    "METADATA",
    "P_FALSE_ALARM",
    "QUALITY",
    "ROBUST",
    "SCHEME_NAMES",
    "STRENGTH",
    "Budget",
    "Detection",
    "Key",
    "Marked",
    "Master",
    "Payload",
    "Saved",
    "Settings",
    "Sighting",
    "Signer",
    "Source",
    "Unchecked",
    "as_saved",
    "capacity",
    "carrier_for",
    "checked_payload",
    "checked_settings",
    "detect",
    "detect_file",
    "detect_in",
    "documents",
    "embed",
    "embed_file",
    "fingerprint",
    "form_of",
    "forms",
    "generate_key",
    "mask_of",
    "noting_earlier",
    "parts",
    "positions_of",
    "require_format",
    "require_other_file",
    "require_private",
    "resuming",
    "ring_of",
    "robust",
    "save",
    "suffix_for_copies",
    "uncorrected_id",
    "wrong_key_scores",
]
