"""How much of a change the eye would notice, with the picture shown at 100%."""

import cv2
import numpy as np

from wmcore.base import Array

# Set with `benchmarks/robust_visibility.py`.

# Texture with this variance, in squared 8-bit steps, halves what is seen of a change. Larger relies
# less on texture to hide the mark.
_MASKING_VARIANCE = 40.0
# Cell sizes, as the logarithm to base 2 of their pixels, at which the next table is given.
_CELL_OCTAVES = (-0.5, 0.0, 0.5, 1.0, 1.4, 2.0, 2.6, 4.0)
# The eye's sensitivity there. It is greatest for blotches of 20 to 60 pixels, which cells of 3 to 6
# pixels make. Larger gives pictures of that size a fainter mark.
_SENSITIVITIES = (0.12, 0.25, 0.48, 0.78, 1.0, 1.2, 1.15, 0.5)


class VisibilityModel:
    """For a luminance plane with one pixel to a cell."""

    def __init__(self, plane: Array, cell: float) -> None:
        mean, square = (cv2.blur(values, (7, 7)) for values in (plane, plane * plane))
        sensitivity = np.float32(np.interp(np.log2(cell), _CELL_OCTAVES, _SENSITIVITIES))
        self._weights = sensitivity / (1 + np.abs(square - mean * mean) / _MASKING_VARIANCE)

    def visibility(self, change: Array) -> float:
        """The mean square, in 8-bit steps, of the change on flat grey that would show as much."""
        return float(np.mean(change * change * self._weights))
