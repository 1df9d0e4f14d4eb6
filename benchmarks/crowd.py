"""Made-up pictures whose keypoints are new, but spread like those of photos.

Each is a patchwork of two photos that are turned, scaled and rippled so tightly that their
keypoints' descriptors change.
"""

import cv2
import numpy as np

import wmcore
from wmcore.library.matching import index, keypoints
from wmcore.marks import fingerprint

SIDE = 512


def planes_of(paths):
    return [fingerprint.plane_of(wmcore.read(path)) for path in paths]


def made_up(planes, seed):
    rng = np.random.default_rng(seed)

    def ripple(count):
        return cv2.resize(
            rng.normal(size=(count, count)), (SIDE, SIDE), None, 0, 0, cv2.INTER_CUBIC
        )

    layers = []
    for number in rng.permutation(len(planes))[:2]:
        turn = cv2.getRotationMatrix2D((0, 0), rng.uniform(0, 360), rng.uniform(0.8, 1.35))
        places = np.dstack(np.indices((SIDE, SIDE))) @ turn[:, :2].T + rng.uniform(0, SIDE, 2)
        places += np.dstack([30 * ripple(7) + 5 * ripple(28) for _ in range(2)])
        places = places.astype(np.float32)
        layers.append(
            cv2.remap(planes[number], places, None, cv2.INTER_CUBIC, None, cv2.BORDER_REFLECT)
        )
    weight = (0.5 + 2 * ripple(9)).clip(0, 1).astype(np.float32)
    return layers[0] + weight * (layers[1] - layers[0])


def described(planes, seed):
    """A made-up picture's thumbnail and keypoints, with the descriptors as bytes to save room."""
    plane = made_up(planes, seed)
    found = keypoints.keypoints_of(plane, index.INDEXED_KEYPOINTS)
    poses = np.column_stack([found.places, found.sizes, found.angles]).astype(np.float32)
    thumbnail = cv2.resize(plane, (24, 24), interpolation=cv2.INTER_AREA)
    return thumbnail, poses, cv2.convertScaleAbs(found.descriptors, alpha=512)
