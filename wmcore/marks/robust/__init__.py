"""The robust mark: a message that survives cropping, scaling, rotation and screenshots."""

from wmcore.marks.robust.detector import detect, wrong_key_scores
from wmcore.marks.robust.embedder import STRENGTHS, design, embed
from wmcore.marks.robust.message import CAPACITY

__all__ = ["CAPACITY", "STRENGTHS", "design", "detect", "embed", "wrong_key_scores"]
