"""Measured values with their 95% confidence intervals."""

from typing import NamedTuple

import numpy as np
import scipy

from wmcore.base import Array

# The chance that the truth lies beyond one end of an interval.
RISK = 0.025


class Estimate(NamedTuple):
    """Values with their intervals. NaN marks those that the trials cannot tell."""

    value: Array
    low: Array
    high: Array


def binomial(events: Array, trials: int) -> Estimate:
    """The observed rate and Clopper and Pearson's interval."""
    others = trials - events
    low = scipy.special.betaincinv(np.maximum(events, 1), others + 1, RISK)
    high = scipy.special.betaincinv(events + 1, np.maximum(others, 1), 1 - RISK)
    return Estimate(events / trials, np.where(events > 0, low, 0), np.where(others > 0, high, 1))
