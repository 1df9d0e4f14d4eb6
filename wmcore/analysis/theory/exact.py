"""True laws of the statistic, without the assumption that it is Gaussian.

They follow from a scheme's own rule and statistic, so a new scheme gets them for nothing.
"""

import numpy as np

from wmcore.analysis.simulation import Model, Synthetic
from wmcore.analysis.theory.laws import Hypotheses, Law, Smooth, Tabulated, moved
from wmcore.analysis.theory.sums import Terms, law_of_mean
from wmcore.analysis.theory.terms import terms_of
from wmcore.base import Array
from wmcore.schemes import Correlator, Reach, Tuned

_NODES = 32_768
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
    received = np.sqrt(detector.target.power) * np.array([0.3, 0.9, 1.4, 2.2])
    w = np.array([1.0, -1.0, -1.0, 1.0])
    alone = detector.terms(received[:, None], w[:, None])
    error = np.abs(detector.statistic(received, w) - alone.mean())
    return bool(error <= 1e-9 * np.abs(alone).max())


def _is_lumpy(law: Law) -> bool:
    """Coarse quantisation can leave so few values that rates hang on how ties are broken."""
    return not isinstance(law, Tabulated) or np.diff(law.below).max() > _LARGEST_LUMP


def _marked(model: Model, bit: int) -> Law | None:
    reach, noise = model.scheme.rule.reach, model.channel.noise
    if reach is Reach.COEFFICIENT:
        return law_of_mean(terms_of(model, bit, fine=True))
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
