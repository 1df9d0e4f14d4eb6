"""Keypoints, by which a picture is known again, and the short codes under which they are indexed.

The codes are part of the library's format.
"""

import hashlib
from dataclasses import dataclass
from functools import cache

import cv2
import numpy as np

from wmcore.base import Array

# Bits of the word under which a keypoint is filed, and looked up.
WORD_BITS = 22
# Further bits, which tell whether two keypoints under one word are really alike.
CHECK_BITS = 62
# Pixels along the thumbnail from which the whole picture's code is made.
_FRAME_SIDE = 12
# SIFT's threshold of contrast, a fifth of its default. Larger finds nothing in skies and backdrops.
_FAINTEST = 0.008
# The picture is cut into this many parts each way, and each gets its turn. Larger spreads the
# keypoints more evenly, which helps small crops, and keeps weaker ones.
_GRID = 6


@dataclass(frozen=True)
class Keypoints:
    """Each has a place (x, y) and a size in pixels, an angle in degrees, and a unit descriptor."""

    places: Array
    sizes: Array
    angles: Array
    descriptors: Array

    def __len__(self) -> int:
        return len(self.places)

    def first(self, count: int) -> "Keypoints":
        return Keypoints(*(part[:count] for part in vars(self).values()))

    def among(self, chosen: Array) -> "Keypoints":
        return Keypoints(*(part[chosen] for part in vars(self).values()))

    def mirrored(self, width: int) -> "Keypoints":
        """Those of the picture's mirror image, which need no second look at it."""
        grids = self.descriptors.reshape(-1, 4, 4, 8)[:, ::-1][..., -np.arange(8)]
        places = self.places * (-1, 1) + (width - 1, 0)
        return Keypoints(places, self.sizes, (180 - self.angles) % 360, grids.reshape(-1, 128))


def keypoints_of(plane: Array, most: int, where: Array | None = None) -> Keypoints:
    """Lowe's SIFT, `where` a mask allows. The best come first, and every part gets its turn."""
    grey = cv2.convertScaleAbs(plane)
    sift = cv2.SIFT.create(contrastThreshold=_FAINTEST)
    found = sift.detect(grey, where) if min(grey.shape) >= 8 else ()
    if not found:
        return Keypoints(np.zeros((0, 2)), np.zeros(0), np.zeros(0), np.zeros((0, 128), np.float32))
    x, y, sizes, responses = np.array([(*s.pt, s.size, s.response) for s in found]).T
    # Large keypoints outlast shrinking, blur and compression.
    merits = responses * np.minimum(sizes, 12)
    parts = (y * _GRID // len(grey)) * _GRID + x * _GRID // grey.shape[1]
    order = np.lexsort((-merits, parts))
    ranks = np.arange(len(order)) - np.searchsorted(parts[order], parts[order])
    best = order[np.argsort(-merits[order] / (ranks + 3), kind="stable")[:most]]
    found, descriptors = sift.compute(grey, [found[index] for index in best])
    x, y, sizes, angles = np.array([(*s.pt, s.size, s.angle) for s in found]).T
    roots = np.sqrt(descriptors / (descriptors.sum(axis=1, keepdims=True) + 1e-9))
    return Keypoints(np.column_stack([x, y]), sizes, angles, roots)


def projections(features: Keypoints) -> Array:
    """Numbers whose signs are the word's bits, and then the check's."""
    return (features.descriptors - _usual_descriptor()) @ _directions(128)


def frame_projections(plane: Array) -> Array:
    """The same for the picture as a whole, which serves where it has no keypoints."""
    small = cv2.resize(plane, (_FRAME_SIDE, _FRAME_SIDE), interpolation=cv2.INTER_AREA)
    return (small - cv2.blur(small, (3, 3))).reshape(1, -1) @ _directions(small.size)


def packed(bits: Array) -> Array:
    return bits @ (1 << np.arange(bits.shape[-1], dtype=np.int64))


@cache
def _directions(length: int) -> Array:
    count = WORD_BITS + CHECK_BITS
    stream = np.frombuffer(hashlib.shake_256(b"wmstudio/index/1").digest(length * count), np.uint8)
    return np.where(stream < 128, np.float32(1), np.float32(-1)).reshape(length, count)


@cache
def _usual_descriptor() -> Array:
    """About the mean: gradients crowd in the middle, and along the keypoint's own direction."""
    rim = np.array([0.88, 1, 1, 0.88])
    directions = np.array([0.135, 0.088, 0.062, 0.062, 0.072, 0.062, 0.062, 0.088])
    return (rim[:, None, None] * rim[:, None] * directions).ravel().astype(np.float32)
