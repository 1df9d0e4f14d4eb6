"""Every scheme, by the name that the command line, recipes and experiments use."""

from dataclasses import replace

from wmcore.schemes import statistics
from wmcore.schemes.decisions import Decision
from wmcore.schemes.parts import Correlation
from wmcore.schemes.quantisation import CompensatedQuantiser, Quantiser, SpreadTransform
from wmcore.schemes.rejection import Enhanced, Improved, TwoCentroids
from wmcore.schemes.scheme import Scheme
from wmcore.schemes.spread import Additive, Barni, DoubleSided, Multiplicative, Spread


def _double_sided(
    name: str, title: str, summary: str, equations: str, rule: Spread, statistic: Correlation
) -> Scheme:
    informed = DoubleSided(rule, statistic)
    return Scheme(name, title, summary, equations, informed, statistic, Decision.DOUBLE_SIDED)


_DETECTION = (
    Scheme(
        "ass-cor",
        "Additive, correlator",
        "Adds the pattern and correlates: the baseline, which the picture itself disturbs.",
        "(2.20), (3.59)",
        Additive(),
        statistics.Correlator(),
    ),
    Scheme(
        "ass-opt",
        "Additive, GGD optimum",
        "Adds the pattern and detects by the host's law: strong in peaked hosts, until JPEG.",
        "(2.20), (3.58), (8.4)",
        Additive(),
        statistics.AdditiveOptimum(),
    ),
    Scheme(
        "cauchy",
        "Additive, Cauchy detector",
        "Adds the pattern and discounts large coefficients, without knowing the strength.",
        "(2.20), (8.9)",
        Additive(),
        statistics.CauchyCorrelator(),
    ),
    Scheme(
        "mss",
        "Multiplicative",
        "Scales each coefficient up or down, so that the mark hides where there is detail.",
        "(2.21), (3.66), (7.7)",
        Multiplicative(),
        statistics.GeneralisedCorrelator(),
    ),
    Scheme(
        "mss-lrt",
        "Multiplicative, likelihood ratio",
        "Scales each coefficient and detects by the exact test, which needs the strength.",
        "(2.21), (3.64), (7.6)",
        Multiplicative(),
        statistics.LikelihoodRatio(),
    ),
    Scheme(
        "mss-opn",
        "Multiplicative, optimum in noise",
        "Scales each coefficient and detects by the best test for a Gaussian host and noise.",
        "(2.21), (4.23)",
        Multiplicative(),
        statistics.NoisyOptimum(),
    ),
    Scheme(
        "bmss",
        "Barni's multiplicative",
        "Adds the pattern in step with each coefficient's size and simply correlates.",
        "(6.14), (3.59)",
        Barni(),
        statistics.Correlator(),
    ),
    Scheme(
        "emss",
        "Enhanced multiplicative",
        "Scales each coefficient and cancels the host's interference: few misses in light noise.",
        "(4.4), (3.66)",
        Enhanced(rejection=1.0),
        statistics.GeneralisedCorrelator(),
    ),
    Scheme(
        "stdm",
        "Spread-transform dither modulation",
        "Rounds the correlation to a lattice: immune to the host, lost when contrast changes.",
        "(2.31), (8.16)",
        SpreadTransform(dither=1 / 2),
        statistics.Correlator(),
        Decision.LATTICE,
    ),
    _double_sided(
        "ds-ass",
        "Double-sided additive",
        "Adds the pattern with the sign that the host already favours, so that the host helps.",
        "(6.2), (6.4), (8.10)",
        Additive(),
        statistics.Correlator(),
    ),
    _double_sided(
        "ds-bmss",
        "Double-sided Barni",
        "Barni's rule, with the sign that the host already favours.",
        "(6.15), (7.17)",
        Barni(),
        statistics.Correlator(),
    ),
    _double_sided(
        "ds-mss",
        "Double-sided multiplicative",
        "Scales each coefficient, in the direction that the host already favours.",
        "(6.20), (6.22)",
        Multiplicative(),
        statistics.GeneralisedCorrelator(),
    ),
    _double_sided(
        "ds-cauchy",
        "Double-sided Cauchy",
        "Adds the pattern with the sign that the Cauchy detector already sees in the host.",
        "(8.11), (8.9)",
        Additive(),
        statistics.CauchyCorrelator(),
    ),
    Scheme(
        "ds-ass-hir",
        "Double-sided additive, host rejected",
        "Moves the correlation to the nearer of two fixed values, so that only attacks blur it.",
        "(6.26), (6.4)",
        TwoCentroids(),
        statistics.Correlator(),
        Decision.DOUBLE_SIDED,
    ),
)

_HIDING = (
    Scheme(
        "ass-cor",
        "Additive, correlator",
        "Adds or subtracts the pattern for each bit and reads the sign of the correlation.",
        "(2.17), (3.6)",
        Additive(),
        statistics.Correlator(),
    ),
    Scheme(
        "ass-opt",
        "Additive, GGD optimum",
        "Adds or subtracts the pattern and decodes by the host's law, given the strength.",
        "(2.17), (3.5)",
        Additive(),
        statistics.AdditiveOptimumDecoder(),
    ),
    Scheme(
        "mss",
        "Multiplicative",
        "Scales coefficients up or down for each bit, so that the message hides in detail.",
        "(2.18), (3.14)",
        Multiplicative(),
        statistics.GeneralisedCorrelator(),
    ),
    Scheme(
        "mss-lrt",
        "Multiplicative, likelihood ratio",
        "Scales coefficients for each bit and decodes by the exact test, given the strength.",
        "(2.18), (3.11)",
        Multiplicative(),
        statistics.LikelihoodRatioDecoder(),
    ),
    Scheme(
        "bmss",
        "Barni's multiplicative",
        "Adds each bit's pattern in step with the coefficients' size and simply correlates.",
        "(2.19), (3.6)",
        Barni(),
        statistics.Correlator(),
    ),
    Scheme(
        "emss",
        "Enhanced multiplicative",
        "Scales coefficients for each bit and cancels as much interference as pays.",
        "(5.2), (5.16), (3.14)",
        Enhanced(rejection=None),
        statistics.GeneralisedCorrelator(),
    ),
    Scheme(
        "iss",
        "Improved spread spectrum",
        "Adds each bit's pattern after removing the host's own projection on it.",
        "(2.17), §4.1",
        Improved(),
        statistics.Correlator(),
    ),
    Scheme(
        "qim",
        "Quantisation index modulation",
        "Rounds every coefficient to its bit's lattice: exact unattacked, fragile otherwise.",
        "(2.23), (2.24)",
        Quantiser(),
        statistics.NearerLattice(),
    ),
    Scheme(
        "dc-qim",
        "Distortion-compensated QIM",
        "Moves every coefficient part of the way to a wider lattice, which bears more noise.",
        "(2.25)",
        CompensatedQuantiser(),
        statistics.NearerLattice(),
    ),
    Scheme(
        "stdm",
        "Spread-transform dither modulation",
        "Rounds each bit's correlation to that bit's lattice: immune to the host, good in noise.",
        "(2.30), (9.7)",
        SpreadTransform(dither=1 / 4),
        statistics.Correlator(),
        Decision.LATTICE,
    ),
)

DETECTION = {scheme.name: scheme for scheme in _DETECTION}
HIDING = {scheme.name: replace(scheme, hides_data=True) for scheme in _HIDING}
