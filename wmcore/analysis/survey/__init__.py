"""Which domain suits the multiplicative scheme, by the shapes of a picture's coefficients
(§9.2)."""

from wmcore.analysis.survey.plots import drawings
from wmcore.analysis.survey.shapes import DOMAINS, Shapes, means

__all__ = ["DOMAINS", "Shapes", "drawings", "means"]
