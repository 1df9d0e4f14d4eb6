from . import (
    benches,
    figures,
    kept,
    lab_edits,
    lab_gallery,
    lab_plots,
    lab_sliders,
    lab_tables,
    rates,
    safekeeping,
    scenes,
    surveys,
    verdicts,
    wording,
)
from .figures import Sheet
from .lab_edits import schemes_of
from .lab_gallery import Card
from .paths import suggested_target, typed_path
from .request import Request
from .saving import Saving
from .scenes import Outline, Scale, Scene
from .schemes import describe, switched
from .wording import decibels, explanation, headline, in_the_window, tally
from .workbench import blocks, comparing, instrument, layers, live, operating, survival

__all__ = [
    "Card",
    "Outline",
    "Request",
    "Saving",
    "Scale",
    "Scene",
    "Sheet",
    "benches",
    "blocks",
    "comparing",
    "decibels",
    "describe",
    "explanation",
    "figures",
    "headline",
    "in_the_window",
    "instrument",
    "kept",
    "lab_edits",
    "lab_gallery",
    "lab_plots",
    "lab_sliders",
    "lab_tables",
    "layers",
    "live",
    "operating",
    "rates",
    "safekeeping",
    "scenes",
    "schemes_of",
    "suggested_target",
    "surveys",
    "survival",
    "switched",
    "tally",
    "typed_path",
    "verdicts",
    "wording",
]
