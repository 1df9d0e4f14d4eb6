"""Each scheme's rule, statistic and decision as text to show, with the dissertation's numbers.

In a formula, _i is a subscript, and ^ξ or ^{−ξ} a superscript. ⟨·⟩ is the mean over all N.
"""

import re
from typing import NamedTuple

from wmcore.schemes.catalogue import DETECTION, HIDING
from wmcore.schemes.decisions import Decision
from wmcore.schemes.scheme import Scheme


class Equation(NamedTuple):
    formula: str
    number: str


# This factor, and the second of two numbers, apply only where there is a mask.
_MASK = re.compile("m_i(/⟨m⟩)? ")
_CORRELATOR = ("L = ⟨y_i w_i⟩", "3.59")
_GENERALISED = ("L = ⟨|y_i|^ξ w_i⟩", "3.66")
_CAUCHY = ("L = ⟨y_i w_i / (γ^2 + y_i^2)⟩", "8.9")
_ADDITIVE = ("s_i = x_i + a m_i w_i", "2.20", "8.3")
_MULTIPLICATIVE = ("s_i = x_i (1 + a w_i)", "2.21")
_DETECTION = {
    "ass-cor": (_ADDITIVE, _CORRELATOR),
    "ass-opt": (_ADDITIVE, ("L = ⟨|y_i|^ξ − |y_i − a m_i w_i|^ξ⟩", "3.58", "8.4")),
    "cauchy": (_ADDITIVE, _CAUCHY),
    "mss": (_MULTIPLICATIVE, _GENERALISED),
    "mss-lrt": (_MULTIPLICATIVE, ("L = ⟨|y_i|^ξ (1 − (1 + a w_i)^{−ξ})⟩", "3.64")),
    "mss-opn": (
        _MULTIPLICATIVE,
        ("L = ⟨y_i^2/(σ_X^2 + σ_V^2) − y_i^2/(σ_X^2 (1 + a w_i)^2 + σ_V^2)⟩", "4.23"),
    ),
    "bmss": (("s_i = x_i + a |x_i|^ξ w_i", "6.14"), _CORRELATOR),
    "emss": (("s_i = x_i (1 + a w_i − λ η w_i / γ)", "4.4"), _GENERALISED),
    "stdm": (("s_i = x_i + (q(L(x)) − L(x)) m_i/⟨m⟩ w_i", "2.31", "2.31, 8.16"), _CORRELATOR),
    "ds-ass": (("s_i = x_i + sign(L(x)) a m_i w_i", "6.2", "8.10"), _CORRELATOR),
    "ds-bmss": (("s_i = x_i + sign(L(x)) a |x_i|^ξ w_i", "6.15"), _CORRELATOR),
    "ds-mss": (("s_i = x_i (1 + sign(L(x)) a w_i)", "6.20"), (_GENERALISED[0], "6.22")),
    "ds-cauchy": (("s_i = x_i + sign(L(x)) a m_i w_i", "8.11"), _CAUCHY),
    "ds-ass-hir": (
        ("s_i = x_i + (sign(L(x)) l − L(x)) m_i/⟨m⟩ w_i", "6.26", "6.26, 8.16"),
        _CORRELATOR,
    ),
}
_BIT_CORRELATOR = (_CORRELATOR[0], "3.6")
_BIT_GENERALISED = (_GENERALISED[0], "3.14")
_BIT_ADDITIVE = ("s_i = x_i + b a m_i w_i", "2.17", "2.17, 8.3")
_BIT_MULTIPLICATIVE = ("s_i = x_i (1 + b a w_i)", "2.18")
_NEARER_LATTICE = ("L = ⟨(Δ/4 − |y_i − q_1(y_i)|) w_i⟩", "2.24")
_HIDING = {
    "ass-cor": (_BIT_ADDITIVE, _BIT_CORRELATOR),
    "ass-opt": (
        _BIT_ADDITIVE,
        ("L = ⟨|y_i + a m_i w_i|^ξ − |y_i − a m_i w_i|^ξ⟩", "3.5", "3.5, 8.3"),
    ),
    "mss": (_BIT_MULTIPLICATIVE, _BIT_GENERALISED),
    "mss-lrt": (
        _BIT_MULTIPLICATIVE,
        ("L = ⟨|y_i|^ξ ((1 − a w_i)^{−ξ} − (1 + a w_i)^{−ξ})⟩", "3.11"),
    ),
    "bmss": (("s_i = x_i + b a |x_i|^ξ w_i", "2.19"), _BIT_CORRELATOR),
    "emss": (("s_i = x_i (1 + b a w_i − λ η w_i / γ)", "5.2"), _BIT_GENERALISED),
    "iss": (("s_i = x_i + (b a − λ L(x)) m_i/⟨m⟩ w_i", "§4.1"), _BIT_CORRELATOR),
    "qim": (("s_i = q_{bw}(x_i)", "2.23"), _NEARER_LATTICE),
    "dc-qim": (("s_i = x_i + λ (q_{bw}(x_i) − x_i)", "2.25"), _NEARER_LATTICE),
    "stdm": (("s_i = x_i + (q_b(L(x)) − L(x)) m_i/⟨m⟩ w_i", "2.30", "2.30, 9.7"), _BIT_CORRELATOR),
}
_ONE_SIDED, _DOUBLE_SIDED = Equation("marked if L > ψ", "6.1"), Equation("marked if |L| > ψ", "6.4")


def equations_of(scheme: Scheme, *, masked: bool) -> list[Equation]:
    """The rule, the statistic and the decision. A user's own scheme has only the last.

    A detector that is not told a lattice's step takes the likeliest, and so is double-sided.
    """
    catalogue, table = (HIDING, _HIDING) if scheme.hides_data else (DETECTION, _DETECTION)
    equations = [
        Equation(formula, numbers[-1]) if masked else Equation(_MASK.sub("", formula), numbers[0])
        for formula, *numbers in (table[scheme.name] if scheme.name in catalogue else ())
    ]
    if not scheme.hides_data:
        return [*equations, _ONE_SIDED if scheme.decision is Decision.ONE_SIDED else _DOUBLE_SIDED]
    is_lattice = scheme.decision is Decision.LATTICE
    return [*equations, Equation("b = the nearer lattice" if is_lattice else "b = sign(L)", "")]
