"""The dissertation's schemes in real pictures, read with nothing but the key and the settings."""

from wmcore.blind.embedding import embed
from wmcore.blind.frame import LONGEST
from wmcore.blind.hiding import Decoder, capacity
from wmcore.blind.presence import Detector

__all__ = ["LONGEST", "Decoder", "Detector", "capacity", "embed"]
