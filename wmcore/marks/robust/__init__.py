"""The robust mark: a message that survives cropping, scaling, rotation, screenshots and cameras.

`format` is what every release must read, `embed` adds the mark, `sync` finds where it lies, and
`read` judges and decodes it. docs/internals/algorithms.md describes them. `template` lends
all this to the grid marks.
"""

from wmcore.marks.robust import template
from wmcore.marks.robust.embed.embedder import (
    STRENGTHS,
    applied,
    final_change,
    is_dithered,
    plan_layers,
)
from wmcore.marks.robust.embed.mask import NO_BOOST, Boost, Mask
from wmcore.marks.robust.embed.plan import LayerPlan
from wmcore.marks.robust.embed.visibility import VisibilityModel
from wmcore.marks.robust.format.frame import CAPACITY
from wmcore.marks.robust.format.layout import layer_cells
from wmcore.marks.robust.read.detector import (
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
