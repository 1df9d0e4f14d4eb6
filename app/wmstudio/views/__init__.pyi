from . import attacking, gallery, lab_edits, lab_plots, scenes, wording
from .attacking import Contenders
from .drawing import Band, Drawing, Ink, Line, Style
from .gallery import Preset
from .lab_edits import attack_experiment, schemes_of
from .lab_plots import curve_inks, panel_drawing
from .request import Request
from .saving import Saving
from .scenes import Scale, Scene
from .schemes import describe, switched
from .stress_plots import growth_drawing, histogram_drawing
from .wording import decibels, explanation, headline, in_the_window, power_of_ten, tally

__all__ = [
    "Band",
    "Contenders",
    "Drawing",
    "Ink",
    "Line",
    "Preset",
    "Request",
    "Saving",
    "Scale",
    "Scene",
    "Style",
    "attack_experiment",
    "attacking",
    "curve_inks",
    "decibels",
    "describe",
    "explanation",
    "gallery",
    "growth_drawing",
    "headline",
    "histogram_drawing",
    "in_the_window",
    "lab_edits",
    "lab_plots",
    "panel_drawing",
    "power_of_ten",
    "scenes",
    "schemes_of",
    "switched",
    "tally",
    "wording",
]
