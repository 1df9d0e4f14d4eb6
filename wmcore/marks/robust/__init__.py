"""The robust mark: a message that survives cropping, scaling, rotation and screenshots."""

from wmcore.marks.robust.detector import detect, wrong_key_scores
from wmcore.marks.robust.embedder import STRENGTHS, applied, design, embed, is_dithered
from wmcore.marks.robust.message import CAPACITY

__all__ = [
    "CAPACITY",
    "STRENGTHS",
    "applied",
    "design",
    "detect",
    "embed",
    "is_dithered",
    "wrong_key_scores",
]
