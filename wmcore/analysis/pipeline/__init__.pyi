from . import inspection, stages
from .all_keys import RAREST, AllKeys, false_alarms_of
from .breaking import EDGE_MISS, Breaking, edge_psnr, sweep
from .comparison import MOST_SCHEMES, Comparison, keys_for, roc_of
from .forms import Unpredictable
from .pipeline import Pipeline, trial_generator
from .roc import WITHDRAWN, Roc, is_beyond_chance, is_refuted
from .stages import WITH_TEMPLATE, Contender, Response, is_intact, name_of, settings_named

__all__ = [
    "EDGE_MISS",
    "MOST_SCHEMES",
    "RAREST",
    "WITHDRAWN",
    "WITH_TEMPLATE",
    "AllKeys",
    "Breaking",
    "Comparison",
    "Contender",
    "Pipeline",
    "Response",
    "Roc",
    "Unpredictable",
    "edge_psnr",
    "false_alarms_of",
    "inspection",
    "is_beyond_chance",
    "is_intact",
    "is_refuted",
    "keys_for",
    "name_of",
    "roc_of",
    "settings_named",
    "stages",
    "sweep",
    "trial_generator",
]
