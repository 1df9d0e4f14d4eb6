"""Grid marks: the dissertation's schemes in real pictures, tied to the grid of their pixels.

They are read with nothing but the key and the settings. The labels of their key streams begin
with "blind/", and are part of the stored format.
"""

from wmcore.marks.grid.embedding import embed, painted
from wmcore.marks.grid.evidence import pair_weights, score_needed, sequence
from wmcore.marks.grid.frame import LONGEST
from wmcore.marks.grid.hiding import capacity
from wmcore.marks.grid.presence import Detector, Marker, signs_of
from wmcore.marks.grid.reading import Reading
from wmcore.marks.grid.site import Site

__all__ = [
    "LONGEST",
    "Detector",
    "Marker",
    "Reading",
    "Site",
    "capacity",
    "embed",
    "painted",
    "pair_weights",
    "score_needed",
    "sequence",
    "signs_of",
]
