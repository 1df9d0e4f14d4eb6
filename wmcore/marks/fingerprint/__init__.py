"""A recorded copy's own mark: a pattern that never repeats, and is read beside the original."""

from wmcore.marks.fingerprint.pattern import (
    FORMAT,
    Signs,
    amplitude,
    drawn,
    fine_amplitude,
    fine_size,
    finely_drawn,
    listed,
    plane_of,
    seed_of,
    seeded,
    signs_of,
)
from wmcore.marks.fingerprint.reading import evidence_in, fine_responses, probability, responses

__all__ = [
    "FORMAT",
    "Signs",
    "amplitude",
    "drawn",
    "evidence_in",
    "fine_amplitude",
    "fine_responses",
    "fine_size",
    "finely_drawn",
    "listed",
    "plane_of",
    "probability",
    "responses",
    "seed_of",
    "seeded",
    "signs_of",
]
