from . import (
    attacking,
    benches,
    figures,
    lab_edits,
    lab_plots,
    safekeeping,
    scenes,
    surveys,
    verdicts,
    wording,
)
from .attacking import Contenders
from .figures import Sheet
from .lab_edits import attack_experiment, schemes_of
from .paths import suggested_target, typed_path
from .request import Request
from .saving import Saving
from .scenes import Outline, Scale, Scene
from .schemes import describe, switched
from .stress_plots import growth_drawing, histogram_drawing
from .wording import decibels, explanation, headline, in_the_window, tally

__all__ = [
    "Contenders",
    "Outline",
    "Request",
    "Saving",
    "Scale",
    "Scene",
    "Sheet",
    "attack_experiment",
    "attacking",
    "benches",
    "decibels",
    "describe",
    "explanation",
    "figures",
    "growth_drawing",
    "headline",
    "histogram_drawing",
    "in_the_window",
    "lab_edits",
    "lab_plots",
    "safekeeping",
    "scenes",
    "schemes_of",
    "suggested_target",
    "surveys",
    "switched",
    "tally",
    "typed_path",
    "verdicts",
    "wording",
]
