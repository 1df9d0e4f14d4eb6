"""The dissertation's schemes at the level of coefficients: a rule, a statistic and a decision."""

from wmcore.schemes.catalogue import DETECTION, HIDING
from wmcore.schemes.decisions import Decision
from wmcore.schemes.scheme import Scheme, Tuned

__all__ = ["DETECTION", "HIDING", "Decision", "Scheme", "Tuned"]
