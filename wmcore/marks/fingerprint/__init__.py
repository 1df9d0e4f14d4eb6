"""A recorded copy's own mark: a pattern that never repeats, and is read beside the original."""

from wmcore.marks.fingerprint.pattern import FORMAT, amplitude, drawn, plane_of
from wmcore.marks.fingerprint.reading import evidence_in, probability, responses

__all__ = ["FORMAT", "amplitude", "drawn", "evidence_in", "plane_of", "probability", "responses"]
