"""How much change each part of a picture hides, in 8-bit steps."""

import cv2
import numpy as np

from wmcore.base import Array

# Beyond this activity more mark buys little: the picture drowns it faster than it hides it.
_BUSIEST = 4.0
_NEAREST = np.ones((3, 3), np.uint8)
_TEXTURE_GAIN = 0.7
_FLAT_GAIN = 0.66
# The eye finds mottle of a few dozen pixels sooner than finer grain or broader shading.
_CELL_OCTAVES = (0.0, 1.0, 2.0, 2.5, 3.0, 4.0)
_CELL_GAINS = (1.0, 0.78, 0.62, 0.6, 0.66, 0.8)


class Mask:
    """For a luminance plane with one pixel to a cell. Unless `textured`, all counts as flat."""

    def __init__(self, plane: Array, cell: float, *, textured: bool) -> None:
        self._plane = plane
        self._flat = _FLAT_GAIN * np.interp(np.log2(cell), _CELL_OCTAVES, _CELL_GAINS)
        self._activity = _activity(plane) if textured else np.zeros_like(plane)

    def shaped(self, pattern: Array, gain: float) -> Array:
        """The change for a pattern of unit variance. Texture takes most of any extra `gain`."""
        flat = np.float32(self._flat * gain**0.5)
        amplitude = np.maximum(self._activity * np.float32(_TEXTURE_GAIN * gain), flat)
        # Pure white and black would clip half the pattern, so they step back to make room.
        room = 0.8 * flat
        return pattern * amplitude + (self._plane.clip(room, 255 - room) - self._plane)


def _activity(plane: Array) -> Array:
    detail = cv2.absdiff(plane, cv2.GaussianBlur(plane, (9, 9), 1.5))
    # An edge's detail spills onto its flat neighbours, where the mark would show as a halo.
    # The range of the nearest pixels does not, and eroding takes back what blurring spreads.
    spread = cv2.morphologyEx(plane, cv2.MORPH_GRADIENT, _NEAREST) / np.float32(3)
    activity = np.minimum(cv2.GaussianBlur(detail, (7, 7), 1.3), np.minimum(spread, _BUSIEST))
    return cv2.erode(cv2.GaussianBlur(activity, (5, 5), 0.8), _NEAREST)
