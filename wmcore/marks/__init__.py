"""Marking pictures and reading marks, in memory and in files.

`robust` is the default mark, and `grid` puts the dissertation's schemes into pictures. Keys,
payloads, settings and verdicts are common to both.
"""

from wmcore.marks import robust
from wmcore.marks.detection import Detection, Sighting
from wmcore.marks.every_way import look_every_way
from wmcore.marks.files import Saved, about, detect_file, embed_file, require_other_file, save
from wmcore.marks.keys import Key, generate_key
from wmcore.marks.marking import (
    P_FALSE_ALARM,
    Marked,
    capacity,
    checked_payload,
    detect,
    embed,
    wrong_key_scores,
)
from wmcore.marks.payload import Payload
from wmcore.marks.settings import (
    MEASURES,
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

__all__ = [
    "MEASURES",
    "P_FALSE_ALARM",
    "ROBUST",
    "SCHEME_NAMES",
    "STRENGTH",
    "Detection",
    "Key",
    "Marked",
    "Payload",
    "Saved",
    "Settings",
    "Sighting",
    "about",
    "capacity",
    "carrier_for",
    "checked_payload",
    "detect",
    "detect_file",
    "embed",
    "embed_file",
    "form_of",
    "forms",
    "generate_key",
    "look_every_way",
    "mask_of",
    "positions_of",
    "require_other_file",
    "ring_of",
    "robust",
    "save",
    "wrong_key_scores",
]
