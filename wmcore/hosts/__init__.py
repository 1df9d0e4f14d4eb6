"""A picture as coefficients.

The 8×8 DCT, the whole picture's DFT and DCT, and wavelets lead from luminance to a `Carrier` and
back. Watson's masks say how far each coefficient may move, and fitted laws how they are spread.
"""

from wmcore.hosts import block_dct, dwt, full_dct, watson
from wmcore.hosts.block_dct import ZIGZAG
from wmcore.hosts.carrier import (
    DEFAULT_LEVEL,
    DEFAULT_POSITIONS,
    DEFAULT_RING,
    DOMAINS,
    FIFTH_AC,
    Carrier,
    block_mean_dc,
    carrier_of,
    coefficient_count,
    strips,
)
from wmcore.hosts.laws import (
    GGD,
    SMALLEST_SCALE,
    Cauchy,
    Host,
    Observed,
    Weibull,
    observe,
    shape_by_moments,
)
from wmcore.hosts.quantised import quantisation_step
from wmcore.hosts.watson import MASKS

__all__ = [
    "DEFAULT_LEVEL",
    "DEFAULT_POSITIONS",
    "DEFAULT_RING",
    "DOMAINS",
    "FIFTH_AC",
    "GGD",
    "MASKS",
    "SMALLEST_SCALE",
    "ZIGZAG",
    "Carrier",
    "Cauchy",
    "Host",
    "Observed",
    "Weibull",
    "block_dct",
    "block_mean_dc",
    "carrier_of",
    "coefficient_count",
    "dwt",
    "full_dct",
    "observe",
    "quantisation_step",
    "shape_by_moments",
    "strips",
    "watson",
]
