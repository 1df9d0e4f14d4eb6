"""Array types shared across the package."""

from typing import Any, TypeAlias

from numpy.typing import NDArray

# Precision is the caller's choice (float32 for speed, float64 for tails), so it is left open.
Array: TypeAlias = NDArray[Any]
