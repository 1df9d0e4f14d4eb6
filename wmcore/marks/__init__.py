"""Marking pictures and reading marks in memory.

`robust` is the default mark, and `grid` puts the dissertation's schemes into pictures. Keys,
payloads, settings and verdicts are common to both.
"""

from wmcore.marks import fingerprint, grid, robust
from wmcore.marks.budget import Budget
from wmcore.marks.canvas import Canvas, exported, preparation_of
from wmcore.marks.detection import Detection, Sighting, Unchecked
from wmcore.marks.keys import Key, generate_key
from wmcore.marks.marking import (
    P_FALSE_ALARM,
    Marked,
    blind_check_of,
    capacity,
    change_of,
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
    coefficients_in,
    form_of,
    forms,
    mask_of,
    positions_of,
    ring_of,
)

__all__ = [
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
    "Canvas",
    "Detection",
    "Key",
    "Marked",
    "Master",
    "Payload",
    "Settings",
    "Sighting",
    "Unchecked",
    "blind_check_of",
    "capacity",
    "carrier_for",
    "change_of",
    "checked_payload",
    "checked_settings",
    "coefficients_in",
    "detect",
    "embed",
    "exported",
    "fingerprint",
    "form_of",
    "forms",
    "generate_key",
    "grid",
    "mask_of",
    "noting_earlier",
    "positions_of",
    "preparation_of",
    "require_private",
    "ring_of",
    "robust",
    "uncorrected_id",
    "wrong_key_scores",
]
