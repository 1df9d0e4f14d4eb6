"""The dissertation's schemes on coefficients.

Each is a rule, a statistic and a decision, on arrays of shape (..., N). `DETECTION` and `HIDING`
list them by name, and the `registry` adds those of the user.
"""

from wmcore.schemes import registry
from wmcore.schemes.catalogue import DETECTION, HIDING
from wmcore.schemes.decisions import Decision
from wmcore.schemes.own import OwnScheme
from wmcore.schemes.parts import Reach
from wmcore.schemes.scheme import Scheme, Tuned
from wmcore.schemes.statistics import Correlator

__all__ = [
    "DETECTION",
    "HIDING",
    "Correlator",
    "Decision",
    "OwnScheme",
    "Reach",
    "Scheme",
    "Tuned",
    "registry",
]
