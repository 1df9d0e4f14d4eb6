"""Which values of a statistic speak for the mark."""

from enum import Enum

import numpy as np

from wmcore.base import Array


class Decision(Enum):
    ONE_SIDED = "one-sided"  # large values (6.1)
    DOUBLE_SIDED = "double-sided"  # large values of either sign (6.4)
    LATTICE = "lattice"  # values near a centroid (4.21)


def nearest_centroid(values: Array, step: float, dither: Array | float) -> Array:
    """The quantiser (2.24): the nearest point of step·ℤ + dither."""
    return step * np.floor((values - dither) / step + 0.5) + dither


def lattice_distance(values: Array, step: float, dither: float) -> Array:
    return np.abs(values - nearest_centroid(values, step, dither))
