"""The dissertation's figures as a `gallery` of experiments, and any experiment's results as
plots."""

from wmcore.analysis.figures import gallery, overruling, story, thumbnails
from wmcore.analysis.figures.computing import Figure, adapted, computed, drawings_of, figure
from wmcore.analysis.figures.drawings import curve_inks, curve_styles, panel_drawing
from wmcore.analysis.figures.gallery import Preset

__all__ = [
    "Figure",
    "Preset",
    "adapted",
    "computed",
    "curve_inks",
    "curve_styles",
    "drawings_of",
    "figure",
    "gallery",
    "overruling",
    "panel_drawing",
    "story",
    "thumbnails",
]
