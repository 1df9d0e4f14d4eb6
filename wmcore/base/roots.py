"""Root finding that spares the marking path the slow import of scipy.optimize."""

import math
from collections.abc import Callable


def falling_root(
    function: Callable[[float], float], low: float, high: float, *, tolerance: float = 1e-5
) -> float:
    """Find where a function turns negative between two positive bounds, or the nearer bound."""
    while high > low * (1 + tolerance):
        middle = math.sqrt(low * high)
        low, high = (middle, high) if function(middle) > 0 else (low, middle)
    return math.sqrt(low * high)
