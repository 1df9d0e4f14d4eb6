"""The law of Σ ε·d / |d| over all random signs ε, for known weights d.

It is normal where many weights share the sum, and has lighter tails where a few dominate.
"""

import numpy as np
from scipy import special

from wmcore.analysis.laws import Tabulated
from wmcore.base import Array

# The largest weights enter one by one, and the others in so many classes of size.
_SINGLE_WEIGHTS, _CLASSES = 64, 64
_TILTS = np.geomspace(0.05, 200, 96)
# Standard deviations, out to a tail of 1e-19.
_KNOTS = np.linspace(-9, 9, 1801)


def effective_count(weights: Array) -> float:
    """How many equal weights would give a sum that is as nearly normal."""
    squares = np.square(weights, dtype=np.float64)
    return float(squares.sum() ** 2 / (np.square(squares).sum() or 1))


def law_of_sum(weights: Array) -> Tabulated:
    """The saddlepoint approximation, in Barndorff-Nielsen's form, from K(t) = Σ ln cosh(t·d)."""
    sizes, counts = _classes(weights)
    tilted = np.outer(_TILTS, sizes)
    slopes = np.tanh(tilted)
    cumulant = (np.logaddexp(tilted, -tilted) - np.log(2)) @ counts
    sums, curvature = slopes @ (counts * sizes), (1 - slopes**2) @ (counts * sizes**2)
    # Close to the largest possible sum, the approximation fails.
    valid = _TILTS**2 * curvature > np.minimum(_TILTS**2 / 2, 1)
    roots = np.sqrt(2 * (_TILTS * sums - cumulant)[valid])
    deviates = roots + np.log((_TILTS * np.sqrt(curvature))[valid] / roots) / roots
    known = np.r_[0, sums[valid], counts @ sizes + 1e-9], np.r_[0, deviates, 40]
    normal = np.sign(_KNOTS) * np.interp(abs(_KNOTS), known[0], np.maximum.accumulate(known[1]))
    return Tabulated(_KNOTS, special.ndtr(normal), special.ndtr(-normal))


def _classes(weights: Array) -> tuple[Array, Array]:
    """Sizes whose squares add up to 1, and how many weights each stands for."""
    squares = np.square(weights.ravel() / np.linalg.norm(weights))
    many = max(squares.size - _SINGLE_WEIGHTS, 0)
    rest, largest = np.split(np.partition(squares, many), [many])
    classes = (np.sqrt(rest / (largest.min() or 1)) * _CLASSES).astype(np.intp)
    counts = np.bincount(classes)
    means = np.bincount(classes, rest)[counts > 0] / counts[counts > 0]
    return np.sqrt(np.r_[means, largest]), np.r_[counts[counts > 0], np.ones(largest.size)]
