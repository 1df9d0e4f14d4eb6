"""The robust mark: a message that survives cropping, scaling, rotation and screenshots."""

from wmcore.robust.detector import detect, wrong_key_scores
from wmcore.robust.embedder import STRENGTHS, design, embed
from wmcore.robust.message import CAPACITY

__all__ = ["CAPACITY", "STRENGTHS", "design", "detect", "embed", "wrong_key_scores"]
