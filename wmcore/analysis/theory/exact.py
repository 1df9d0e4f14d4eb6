"""True laws of the statistic, without the assumption that it is Gaussian.

They follow from a scheme's own rule and statistic, so a new scheme gets them for nothing.
"""

from collections.abc import Callable

import numpy as np

from wmcore.analysis.laws import Hypotheses, Law, Smooth, Tabulated, moved
from wmcore.analysis.simulation import Model, Synthetic
from wmcore.analysis.theory.sums import Terms, law_of_mean
from wmcore.analysis.theory.terms import terms_of
from wmcore.base import Array, SettingsError
from wmcore.schemes import Correlator, Reach, Tuned

_NODES = 32_768
_PROBED = 1000
_LARGEST_LUMP = 0.005


def exact_of(model: Model) -> Hypotheses | None:
    """H0 for every drawn host, and H1 where it is a sum of independent terms or a function of two.

    A picture's permuted coefficients are not independent, so they have no exact law.
    """
    if model.private or model.null_detector or model.is_only_simulated:
        return None
    if not isinstance(model.source, Synthetic) or not _has_separate_terms(model.detector):
        return None
    if model.scheme.hides_data:
        null = _marked(model, -1)
    else:
        null = law_of_mean(terms_of(model, None, fine=True))
    if null is None:
        return None
    marked = _marked(model, 1)
    if model.channel.steps and any(_is_lumpy(law) for law in (null, marked) if law):
        return None
    return Hypotheses(model.detector, null, marked)


def projection_goal(embedder: Tuned, projections: Array, bit: int) -> Array:
    """s̄ for each x̄, under a rule that looks at nothing else."""
    bits = np.full(projections.size, bit)
    return embedder.embed(projections[:, None], np.ones(1), bits=bits)[:, 0]


def _has_separate_terms(detector: Tuned) -> bool:
    """A statistic that normalises by the whole vector, for one, is no sum of independent terms."""
    received, w = _probe(detector)
    mean = detector.terms(received, w).mean()
    is_their_mean = np.isclose(detector.statistic(received, w), mean, rtol=1e-9, atol=0)
    return bool(is_their_mean) and _takes_each_alone(detector.terms, received, w)


def _probe(tuned: Tuned) -> tuple[Array, Array]:
    """Coefficients with heavy tails, and signs."""
    rng = np.random.default_rng(0)
    values = np.sqrt(tuned.target.power) * rng.standard_t(3, _PROBED)
    return np.abs(values) if tuned.target.magnitudes else values, rng.choice([-1.0, 1.0], _PROBED)


def _takes_each_alone(function: Callable[[Array, Array], Array], values: Array, w: Array) -> bool:
    try:
        with np.errstate(all="ignore"):
            alone = function(values[:, None], w[:, None])[:, 0]
    except SettingsError:
        # A user's scheme may well fail on a vector of one.
        return False
    return np.allclose(function(values, w), alone, rtol=1e-9, atol=0)


def _is_lumpy(law: Law) -> bool:
    """Coarse quantisation can leave so few values that rates hang on how ties are broken."""
    return not isinstance(law, Tabulated) or np.diff(law.below).max() > _LARGEST_LUMP


def _marked(model: Model, bit: int) -> Law | None:
    reach, noise = model.scheme.rule.reach, model.channel.noise
    if reach is Reach.COEFFICIENT:
        is_so = _takes_each_alone(model.embedder.embed, *_probe(model.embedder))
        return law_of_mean(terms_of(model, bit, fine=True)) if is_so else None
    linear = isinstance(model.scheme.statistic, Correlator) and not model.channel.steps
    if reach is not Reach.PROJECTION or not linear:
        return None
    host = _projection(*model.bands[0].nodes(_NODES), model)
    blur = _projection(*noise.nodes(_NODES), model) if noise else None
    return moved(host, lambda x: projection_goal(model.embedder, x, bit), blur)


def _projection(values: Array, weights: Array, model: Model) -> Smooth:
    if model.random_watermark:
        return law_of_mean(
            [Terms(np.r_[values, -values], np.r_[weights, weights] / 2, model.length)]
        )
    return law_of_mean([Terms(w * values, weights, model.length // 2) for w in (1, -1)])
