"""Coefficients that JPEG has quantised, and laws fitted to the intervals that they stand for.

Read back from 8-bit pixels, such values lie near the multiples of a step, and half of them may be
smeared zeros. A likelihood of the values themselves would fit the smear.
"""

import math
from collections.abc import Callable

import numpy as np
import scipy

from wmcore.base import Array

_JPEG_STEPS = np.arange(2.0, 256)
# Rounding to pixels moves a coefficient by about 0.3, so larger sizes are seldom zeros.
_SMEAR = 0.9
_MOST_EXAMINED = 600
# A faint pull of ln c towards 0. It decides only where nearly all values share two intervals.
_SHAPE_SPREAD = 1.0


def quantisation_step(values: Array) -> float | None:
    """The step near whose multiples the values lie, if there is one."""
    sizes = np.abs(np.ravel(values))
    nonzero = sizes[sizes > 1e-5 * sizes.max(initial=0)]
    if 0 < nonzero.size < 0.99 * sizes.size:
        multiples = nonzero / (smallest := float(nonzero.min()))
        if np.abs(multiples - np.rint(multiples)).max() < 1e-3:
            return smallest
    large = sizes[sizes > _SMEAR]
    large = large[:: large.size // _MOST_EXAMINED + 1].astype(np.float32)
    turns = large / _JPEG_STEPS[:, None].astype(np.float32)
    # Values that round to zero fit every large step, so they have no say.
    counts = np.count_nonzero(turns > 0.5, axis=1)
    agreement = np.sum(np.cos(2 * np.pi * turns) * (turns > 0.5), axis=1) / np.maximum(counts, 1)
    inner = 1 - counts / max(sizes.size, 1) * (
        np.count_nonzero(sizes > _SMEAR) / max(large.size, 1)
    )
    # The rest must be near zero, and not merely nearer to it than to the step.
    near_zero = np.count_nonzero(sizes < 2 * _SMEAR) / max(sizes.size, 1) >= 0.8 * inner
    plain = (agreement > 0.5) & (agreement**2 * counts > 12) | (agreement > 0.95) & (counts >= 3)
    if not (plain := plain & near_zero).any():
        return None
    best = agreement[plain].max()
    return float(_JPEG_STEPS[plain & (agreement > best - 1e-4)].max())


def fit_ggd(values: Array, step: float, shapes: tuple[float, float]) -> tuple[float, float]:
    """The shape c and the width 1/β of (2.7) under which these intervals are likeliest."""
    misfit = _misfit(values, step)

    def cost(logs: Array) -> float:
        shape, width = np.exp(logs)
        pull = (logs[0] / _SHAPE_SPREAD) ** 2 / 2
        return pull + misfit(
            lambda size: scipy.special.gammaincc(1 / shape, (size / width) ** shape)
        )

    start = [-0.3, math.log(max(float(np.abs(values).mean()) / 2, step / 20))]
    bounds = [np.log(shapes), (None, None)]
    best = scipy.optimize.minimize(cost, start, method="Nelder-Mead", bounds=bounds)
    return math.exp(best.x[0]), math.exp(best.x[1])


def fit_cauchy(values: Array, step: float) -> float:
    """The scale γ of (8.6) under which these intervals are likeliest."""
    misfit = _misfit(values, step)
    best = scipy.optimize.minimize_scalar(
        lambda log: misfit(lambda size: np.arctan2(math.exp(log), size) * 2 / np.pi),
        bounds=(math.log(step / 1e3), math.log(float(np.abs(values).max()) + step)),
    )
    return math.exp(best.x)


def _misfit(values: Array, step: float) -> Callable[[Callable[[Array], Array]], float]:
    """The negative log-likelihood of a law, given as the chance that |X| exceeds a size."""
    levels, counts = np.unique(np.rint(np.abs(values, dtype=float) / step), return_counts=True)
    low, high = np.maximum(levels - 0.5, 0) * step, (levels + 0.5) * step
    return lambda beyond: -float(counts @ np.log(np.maximum(beyond(low) - beyond(high), 1e-300)))
