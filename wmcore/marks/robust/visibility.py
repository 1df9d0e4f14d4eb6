"""How much of a change the eye would notice, with the picture shown at 100%."""

import cv2
import numpy as np

from wmcore.base import Array

# Texture with this variance, in squared 8-bit steps, halves what is seen of a change.
_MASKING_VARIANCE = 40.0
# The eye is keenest for blotches of 20 to 60 pixels, which cells of 3 to 6 pixels make.
_CELL_OCTAVES = (-0.5, 0.0, 0.5, 1.0, 1.4, 2.0, 2.6, 4.0)
_KEENNESS = (0.12, 0.25, 0.48, 0.78, 1.0, 1.2, 1.15, 0.5)


class Eye:
    """For a luminance plane with one pixel to a cell."""

    def __init__(self, plane: Array, cell: float) -> None:
        mean, square = (cv2.blur(values, (7, 7)) for values in (plane, plane * plane))
        keenness = np.float32(np.interp(np.log2(cell), _CELL_OCTAVES, _KEENNESS))
        self._weights = keenness / (1 + np.abs(square - mean * mean) / _MASKING_VARIANCE)

    def visibility(self, change: Array) -> float:
        """The mean square, in 8-bit steps, of the change on flat grey that would show as much."""
        return float(np.mean(change * change * self._weights))
