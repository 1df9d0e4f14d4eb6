"""Thresholds found by bisection, for laws and for samples alike."""

from collections.abc import Callable

import numpy as np

from wmcore.base import Array


def lowest_where(holds: Callable[[Array], Array], low: float, high: float) -> Array:
    """Where each of several conditions begins to hold.

    The bisection halves the count of floats in between, so it suits values of any scale.
    """

    def flipped(bits: Array) -> Array:
        """Between a float's bits and its rank among all floats."""
        return np.where(bits < 0, bits ^ np.iinfo(np.int64).max, bits)

    lows, highs = flipped(np.array([[low], [high]], float).view(np.int64))
    for _ in range(64):
        middles = (lows >> 1) + (highs >> 1) + (lows & highs & 1)
        met = holds(flipped(middles).view(float))
        lows, highs = np.where(met, lows, middles), np.where(met, middles, highs)
    return flipped(highs).view(float)
