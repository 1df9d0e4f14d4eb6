"""A recorded copy's own mark: a pattern that never repeats, and is read beside the original."""

from wmcore.marks.fingerprint.pattern import amplitude, drawn, plane_of
from wmcore.marks.fingerprint.reading import responses, traces

__all__ = ["amplitude", "drawn", "plane_of", "responses", "traces"]
