"""How much change each part of a picture hides, in 8-bit steps."""

from dataclasses import dataclass

import cv2
import numpy as np

from wmcore.base import Array
from wmcore.pictures import Size, geometry

# Set with `benchmarks/robust_visibility.py` and `robust_survival.py`. Amplitudes, levels and
# activity, which is the local strength of detail, are all in 8-bit steps.

# Activity counts up to this. Larger buys little: the picture drowns the mark faster than it hides
# it.
_BUSIEST = 4.0
# Pixels this near to black or white may step back to make room. Larger only costs time.
_MOST_ROOM = 6
# They step back by this share of the flat amplitude. Larger clips less of the mark, and greys
# white.
_ROOM_SHARE = 0.8
# A pixel and its eight neighbours.
_NEAREST = np.ones((3, 3), np.uint8)
# Cell sizes, as the logarithm to base 2 of their pixels, at which the next five tables are given.
# Grain of a few pixels hides in texture. Blotches of a few dozen show through texture too, so there
# the mark stays thin and even, and calm areas carry it.
_CELL_OCTAVES = (0.0, 0.6, 1.3, 2.5, 4.0)
# The amplitude in flat areas at gain 1. Larger survives more, and mottles skies.
_FLAT_AMPLITUDES = (0.6, 0.47, 0.36, 0.36, 0.5)
# The amplitude for each step of activity. Larger survives codecs that wipe flat areas.
_TEXTURE_SHARES = (0.64, 0.33, 0.085, 0.085, 0.085)
# `Boost.most`.
_DETAIL_BOOSTS = (0.0, 1.0, 4.5, 4.5, 4.5)
# The power of the gain by which flat areas grow. Larger puts more of a high gain there.
_FLAT_GROWTHS = (0.5, 0.7, 1.0, 1.0, 1.0)
# From black to this level, the flat amplitude rises to its full value. In the shadows one step is a
# greater contrast, and a camera's glare drowns the mark anyway.
_LIT_LEVEL = 95
# Its share in black. Larger helps dark crops, at the cost of the lit parts.
_SHADOW_SHARES = (0.6, 0.5, 0.38, 0.38, 0.38)


@dataclass(frozen=True)
class Boost:
    """More amplitude near detail, which is where codecs keep a mark and the eye sees little."""

    # The most that is added to the mark's power, in multiples of it. Larger survives WebP better,
    # and shows as ringing beside edges.
    most: float
    # The power of detail, in squared steps, that doubles the mark's. Larger boosts only plainer
    # detail.
    doubling: float = 3.0
    # Cells over which detail counts. Larger lets the boost spill further onto flat areas.
    reach: float = 2.5

    def on(self, plane: Array) -> Array:
        """The factor on the amplitude. A smooth slope hides nothing, so only fine detail counts."""
        detail = plane - cv2.GaussianBlur(plane, (7, 7), 1.2)
        power = cv2.GaussianBlur(detail * detail, (2 * int(2.5 * self.reach) + 1,) * 2, self.reach)
        return cv2.sqrt(1 + np.minimum(power / np.float32(self.doubling), np.float32(self.most)))


NO_BOOST = Boost(0)
# For a graphic whose flat colour cannot keep the mark: nearly all of it goes onto the lines.
ONTO_LINES = Boost(300, doubling=1, reach=1.2)


class Mask:
    """For a luminance plane with one pixel to a cell.

    `texture` is the amplitude for each step of activity, and `shadows` the share of the flat
    amplitude in black. They and `boost` are by default those that suit the cell.
    """

    def __init__(
        self,
        plane: Array,
        cell: float,
        texture: float | None = None,
        boost: Boost | None = None,
        shadows: float | None = None,
    ) -> None:
        flat, usual_texture, usual_boost, self._flat_growth, usual_shadows = (
            float(np.interp(np.log2(cell), _CELL_OCTAVES, values))
            for values in (
                _FLAT_AMPLITUDES,
                _TEXTURE_SHARES,
                _DETAIL_BOOSTS,
                _FLAT_GROWTHS,
                _SHADOW_SHARES,
            )
        )
        self._plane = plane
        self._extremes = np.flatnonzero((plane < _MOST_ROOM) | (plane > 255 - _MOST_ROOM))
        self._flat = _eased_in_shadows(flat, plane, shadows or usual_shadows)
        texture = usual_texture if texture is None else texture
        self._texture = texture * _activity(plane) if texture else None
        boost = boost or Boost(usual_boost)
        self._boost = boost.on(plane) if boost.most else None

    def amplitude(self, gain: float) -> Array:
        flat: Array = self._flat * np.float32(gain**self._flat_growth)
        if self._texture is not None:
            # OpenCV's `magnitude` rounds by where its arrays lie in memory, so runs would differ.
            flat = cv2.sqrt(np.square(flat) + np.square(self._texture * np.float32(gain)))
        return flat if self._boost is None else flat * self._boost

    def shaped(self, pattern: Array, gain: float) -> Array:
        """The change for a pattern of unit variance, which may be finer than the plane."""
        size = geometry.size_of(pattern)
        change = _stretched(self.amplitude(gain), size)
        change *= pattern
        if self._extremes.size:
            change += _stretched(self._room(gain), size)
        return change

    def _room(self, gain: float) -> Array:
        """Pure white and black would clip half the pattern, so they step back."""
        levels, flat = self._plane.ravel()[self._extremes], self._flat.ravel()[self._extremes]
        room, steps = (
            flat * np.float32(_ROOM_SHARE * gain**self._flat_growth),
            np.zeros_like(self._plane),
        )
        steps.flat[self._extremes] = np.minimum(np.maximum(levels, room), 255 - room) - levels
        return steps


def _stretched(values: Array, size: Size) -> Array:
    return values if geometry.size_of(values) == size else cv2.resize(values, size)


def _eased_in_shadows(amplitude: float, plane: Array, least: float) -> Array:
    shares: Array = cv2.blur(plane, (5, 5))
    cv2.threshold(shares, _LIT_LEVEL, 0, cv2.THRESH_TRUNC, shares)
    shares *= np.float32((1 - least) / _LIT_LEVEL * amplitude)
    shares += np.float32(least * amplitude)
    return shares


def _activity(plane: Array) -> Array:
    detail = cv2.absdiff(plane, cv2.GaussianBlur(plane, (9, 9), 1.5))
    # An edge's detail spills onto its flat neighbours, where the mark would show as a halo.
    # The range of the nearest pixels does not, and eroding takes back what blurring spreads.
    spread = cv2.morphologyEx(plane, cv2.MORPH_GRADIENT, _NEAREST) / np.float32(3)
    activity = np.minimum(cv2.GaussianBlur(detail, (7, 7), 1.3), np.minimum(spread, _BUSIEST))
    return cv2.erode(cv2.GaussianBlur(activity, (5, 5), 0.8), _NEAREST)
