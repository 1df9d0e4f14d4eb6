"""Keypoints, by which a picture is known again."""

from dataclasses import dataclass

import cv2
import numpy as np

from wmcore.base import Array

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
