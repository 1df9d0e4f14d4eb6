"""The dissertation's schemes on coefficients.

Each is a rule, a statistic and a decision, on arrays of shape (..., N). `DETECTION` and `HIDING`
list them by name, and the `registry` adds those of the user.
"""

from wmcore.schemes import registry
from wmcore.schemes.catalogue import DETECTION, HIDING
from wmcore.schemes.decisions import Decision
from wmcore.schemes.equations import Equation, equations_of
from wmcore.schemes.own import OwnScheme
from wmcore.schemes.parts import Reach, Rule
from wmcore.schemes.rejection import Enhanced, Projecting
from wmcore.schemes.scheme import Scheme, Tuned
from wmcore.schemes.spread import Additive, Barni, DoubleSided, Multiplicative, Spread
from wmcore.schemes.statistics import Correlator

__all__ = [
    "DETECTION",
    "HIDING",
    "Additive",
    "Barni",
    "Correlator",
    "Decision",
    "DoubleSided",
    "Enhanced",
    "Equation",
    "Multiplicative",
    "OwnScheme",
    "Projecting",
    "Reach",
    "Rule",
    "Scheme",
    "Spread",
    "Tuned",
    "equations_of",
    "registry",
]
