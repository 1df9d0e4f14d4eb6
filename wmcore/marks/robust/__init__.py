"""The robust mark: a message that survives cropping, scaling, rotation, screenshots and cameras."""

from wmcore.marks.robust import layout
from wmcore.marks.robust.detector import Find, detect, locate, reads_in_place, wrong_key_scores
from wmcore.marks.robust.embedder import (
    STRENGTHS,
    applied,
    design,
    embed,
    finished,
    is_dithered,
    stencil,
)
from wmcore.marks.robust.mask import Mask
from wmcore.marks.robust.message import CAPACITY
from wmcore.marks.robust.tuning import Stencil
from wmcore.marks.robust.visibility import Eye
from wmcore.marks.robust.wording import undone

__all__ = [
    "CAPACITY",
    "STRENGTHS",
    "Eye",
    "Find",
    "Mask",
    "Stencil",
    "applied",
    "design",
    "detect",
    "embed",
    "finished",
    "is_dithered",
    "layout",
    "locate",
    "reads_in_place",
    "stencil",
    "undone",
    "wrong_key_scores",
]
