from . import template
from .embed.embedder import (
    STRENGTHS,
    applied,
    final_change,
    is_dithered,
    plan_layers,
)
from .embed.mask import NO_BOOST, Boost, Mask
from .embed.plan import LayerPlan
from .embed.visibility import VisibilityModel
from .format.frame import CAPACITY
from .format.layout import layer_cells
from .read.detector import (
    LocatedMark,
    detect,
    locate,
    payloads_in,
    reads_in_place,
    wrong_key_scores,
)

__all__ = [
    "CAPACITY",
    "NO_BOOST",
    "STRENGTHS",
    "Boost",
    "LayerPlan",
    "LocatedMark",
    "Mask",
    "VisibilityModel",
    "applied",
    "detect",
    "final_change",
    "is_dithered",
    "layer_cells",
    "locate",
    "payloads_in",
    "plan_layers",
    "reads_in_place",
    "template",
    "wrong_key_scores",
]
