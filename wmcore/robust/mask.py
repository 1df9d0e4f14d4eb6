"""How much change each part of a picture hides, in 8-bit steps."""

from dataclasses import dataclass

import cv2
import numpy as np

from wmcore.arrays import Array

# Beyond this activity more mark buys little: the picture drowns it faster than it hides it.
_BUSIEST = 4.0
_TEXTURE_GAIN = 0.7
_FLAT_GAIN = 0.66
# Large cells mottle where small ones only add grain, and the eye finds mottle sooner.
_FLAT_CELL_EXPONENT = -0.3


@dataclass(frozen=True)
class Mask:
    plane: Array
    activity: Array
    cell: float

    @classmethod
    def of(cls, plane: Array, cell: float) -> "Mask":
        detail = cv2.absdiff(plane, cv2.GaussianBlur(plane, (9, 9), 1.5))
        activity = cv2.GaussianBlur(detail, (7, 7), 1.3)
        # Eroding keeps an edge from casting a halo on its flat neighbours.
        activity = cv2.erode(np.minimum(activity, _BUSIEST), np.ones((5, 5), np.uint8))
        return cls(plane, cv2.GaussianBlur(activity, (5, 5), 1.0), cell)

    def shaped(self, pattern: Array, gain: float) -> Array:
        """The change for a pattern of unit variance. Texture takes most of any extra `gain`."""
        flat = _FLAT_GAIN * max(self.cell, 1) ** _FLAT_CELL_EXPONENT * min(gain, gain**0.5)
        amplitude = np.maximum(self.activity * np.float32(_TEXTURE_GAIN * gain), np.float32(flat))
        # Pure white and black would clip half the pattern, so they step back to make room.
        room = np.float32(flat)
        return pattern * amplitude + (self.plane.clip(room, 255 - room) - self.plane)
