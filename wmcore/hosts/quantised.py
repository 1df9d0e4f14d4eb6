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
# Slopes are measured over this change of ln c and of ln width.
_NUDGE = 1e-6
_NUDGES = _NUDGE * np.array([[0, 0], [1, 0], [0, 1]])
_FIT_TOLERANCE, _MOST_STEPS = 1e-4, 100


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
    """The shape c and the width 1/β of (2.7) under which these intervals are likeliest.

    It uses Fisher's scoring on the logarithms of both. A reader fits every band of every picture,
    and a general minimiser takes ten times as long.
    """
    levels = np.rint(np.abs(values, dtype=float) / step)
    seen, counts = np.unique(levels, return_counts=True)
    # The intervals that were seen, the gaps between them, and the tail.
    edges = np.unique(np.r_[0, np.maximum(seen - 0.5, 0), seen + 0.5, np.inf])
    observed = np.zeros(edges.size - 1)
    observed[np.searchsorted(edges, seen, "right") - 1] = counts
    pull, limits = np.diag([_SHAPE_SPREAD**-2, 0]), np.log(shapes)

    def scored(logs: Array) -> tuple[float, Array, Array]:
        """The log-likelihood, its gradient and Fisher's information."""
        shape, width = np.exp(logs + _NUDGES).T[..., None]
        beyond = scipy.special.gammaincc(1 / shape, (edges * step / width) ** shape)
        chances = np.maximum(-np.diff(beyond), 1e-300)
        slopes = np.log(chances[1:] / chances[0]) / _NUDGE
        return (
            observed @ np.log(chances[0]) - logs @ pull @ logs / 2,
            slopes @ observed - pull @ logs,
            levels.size * (slopes * chances[0]) @ slopes.T + pull + 1e-9 * np.eye(2),
        )

    logs = np.array([-0.3, math.log(max(float(np.abs(values).mean()) / 2, step / 20))])
    likelihood, gradient, information = scored(logs)
    stride = 1.0
    for _ in range(_MOST_STEPS):
        move = np.linalg.solve(information, gradient)
        # The shape stops at its limits, and the width does the best that it then can.
        move[0] = np.clip(logs[0] + move[0], *limits) - logs[0]
        move[1] = (gradient[1] - information[1, 0] * move[0]) / information[1, 1]
        move *= stride / max(np.abs(move).max(), 1)
        if np.abs(move).max() < _FIT_TOLERANCE:
            break
        tried = scored(logs + move)
        if tried[0] > likelihood:
            logs, (likelihood, gradient, information) = logs + move, tried
            stride = min(2 * stride, 1)
        else:
            stride /= 3
    return math.exp(logs[0]), math.exp(logs[1])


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
