"""How much of a change the eye would notice, with the picture shown at 100%.

The change is compared with the picture's own contrast around it, at several sizes. The sizes and
their weights are those that SSIMULACRA 2 (Jon Sneyers, 2022) fitted to people's ratings, for
luminance alone. A visibility of 0.4 scores about 89 there, and one of 0.6 about 86.5.
"""

from dataclasses import dataclass

import cv2

from wmcore.base import Array
from wmcore.pictures import Size, geometry

# Texture with this variance, in squared 8-bit steps, halves what is seen of a change.
_MASKING_VARIANCE = 40.0
# Contrast is measured over this many samples around each one.
_REACH = 1.5
# For samples of so many pixels: the weight of the mean, and that of the worst places.
_WEIGHTS = {1: (0, 3.7), 2: (0, 3.3), 4: (113, 9.6), 8: (88, 12.2), 16: (0, 17.4)}
# Samples that are smaller than this share of a cell see too little of the mark to count.
_SMALLEST_SAMPLE = 0.5


@dataclass(frozen=True)
class _Scale:
    size: Size
    reach: float
    weights: tuple[float, float]
    masking: Array


class VisibilityModel:
    """For a luminance plane with one pixel to a `cell` of so many of the picture's."""

    def __init__(self, plane: Array, cell: float) -> None:
        self._scales = []
        for sample, weights in _WEIGHTS.items():
            if sample >= min(_SMALLEST_SAMPLE * cell, 8):
                size = geometry.divided(geometry.size_of(plane), max(sample / cell, 1))
                reach = _REACH * min(sample / cell, 1)
                masking = _variance(geometry.resized(plane, size), reach) + _MASKING_VARIANCE
                self._scales.append(_Scale(size, reach, weights, masking))

    def visibility(self, change: Array) -> float:
        """Measure how visible a change is. It grows as the square of the change."""
        total = 1e-12
        for scale in self._scales:
            seen = _variance(geometry.resized(change, scale.size), scale.reach) / scale.masking
            worst = cv2.norm(seen * seen) ** 0.5 / seen.size**0.25
            total += scale.weights[0] * cv2.mean(seen)[0] + scale.weights[1] * worst
        return total


def _variance(plane: Array, reach: float) -> Array:
    side = 2 * round(2.5 * reach) + 1
    mean, square = (cv2.GaussianBlur(each, (side, side), reach) for each in (plane, plane * plane))
    return cv2.absdiff(square, mean * mean)
