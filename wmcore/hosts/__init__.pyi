from . import block_dct, dwt, full_dct, watson
from .block_dct import ZIGZAG
from .carrier import FIFTH_AC, Carrier, block_mean_dc, carrier_of, coefficient_count, strips
from .choices import DEFAULT_LEVEL, DEFAULT_POSITIONS, DEFAULT_RING, DOMAINS, MASKS
from .laws import (
    GGD,
    SMALLEST_SCALE,
    Cauchy,
    Host,
    Observed,
    Weibull,
    observe,
    shape_by_moments,
)
from .quantised import quantisation_step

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
