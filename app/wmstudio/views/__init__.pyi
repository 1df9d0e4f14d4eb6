from . import (
    attacking,
    drawing,
    figures,
    gallery,
    lab_edits,
    lab_plots,
    safekeeping,
    scenes,
    verdicts,
    wording,
)
from .attacking import Contenders
from .drawing import Band, Drawing, Ink, Line, Style
from .figures import Figure, Sheet
from .gallery import Preset
from .lab_edits import attack_experiment, schemes_of
from .lab_plots import curve_inks, curve_styles, panel_drawing
from .paths import suggested_target, typed_path
from .request import Request
from .saving import Saving
from .scenes import Outline, Scale, Scene
from .schemes import describe, switched
from .stress_plots import growth_drawing, histogram_drawing
from .wording import decibels, explanation, headline, in_the_window, power_of_ten, tally

__all__ = [
    "Band",
    "Contenders",
    "Drawing",
    "Figure",
    "Ink",
    "Line",
    "Outline",
    "Preset",
    "Request",
    "Saving",
    "Scale",
    "Scene",
    "Sheet",
    "Style",
    "attack_experiment",
    "attacking",
    "curve_inks",
    "curve_styles",
    "decibels",
    "describe",
    "drawing",
    "explanation",
    "figures",
    "gallery",
    "growth_drawing",
    "headline",
    "histogram_drawing",
    "in_the_window",
    "lab_edits",
    "lab_plots",
    "panel_drawing",
    "power_of_ten",
    "safekeeping",
    "scenes",
    "schemes_of",
    "suggested_target",
    "switched",
    "tally",
    "typed_path",
    "verdicts",
    "wording",
]
