"""The short codes under which keypoints and whole pictures are indexed.

A code is the signs of some projections. The first bits are the word, under which it is filed. The
rest are the check, which tells whether two codes under one word are really alike. The projections
are part of the library's format.
"""

import hashlib
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from importlib import resources

import cv2
import numpy as np

from wmcore.base import Array

# Pixels along the thumbnail from which the whole picture's code is made.
_FRAME_SIDE = 12
# Bits in the word of a code that is made by random projections.
_RANDOM_WORD_BITS = 22
# Bits in its check.
_RANDOM_CHECK_BITS = 62
# How many times a projection's spread exceeds what wear does to it, in the mean.
_SPREAD_OVER_WEAR = 3.0


@dataclass(frozen=True)
class Coding:
    """`project` gives numbers that wear moves by about 1. `base` is added to each word."""

    project: Callable[[Array], Array]
    word_bits: int
    base: int = 0

    def coded(self, projections: Array) -> tuple[Array, Array]:
        """The words and the checks."""
        bits = projections > 0
        return _packed(bits[:, : self.word_bits]) + self.base, _packed(bits[:, self.word_bits :])


def _learnt(descriptors: Array) -> Array:
    table = _learnt_table()
    return descriptors @ table[:-1] + table[-1]


def _of_frames(planes: Array) -> Array:
    size = (_FRAME_SIDE, _FRAME_SIDE)
    smalls = (cv2.resize(plane, size, interpolation=cv2.INTER_AREA) for plane in planes)
    return _at_random(np.array([(small - cv2.blur(small, (3, 3))).ravel() for small in smalls]))


def _of_version_1(descriptors: Array) -> Array:
    # About the mean: gradients crowd in the middle, and along the keypoint's own direction.
    rim = np.array([0.88, 1, 1, 0.88])
    directions = np.array([0.135, 0.088, 0.062, 0.062, 0.072, 0.062, 0.062, 0.088])
    usual = (rim[:, None, None] * rim[:, None] * directions).ravel().astype(np.float32)
    return _at_random(descriptors - usual)


# Descriptors, by the projections of `scripts/learn_index.py`.
KEYPOINTS = Coding(_learnt, 28)
# Whole planes, which serves where a picture has no keypoints.
FRAMES = Coding(_of_frames, _RANDOM_WORD_BITS, 1 << KEYPOINTS.word_bits)
# The same two in a library of version 1, whose words are crowded.
OLD_KEYPOINTS = Coding(_of_version_1, _RANDOM_WORD_BITS)
OLD_FRAMES = Coding(_of_frames, _RANDOM_WORD_BITS, 1 << _RANDOM_WORD_BITS)


def _packed(bits: Array) -> Array:
    return bits @ (1 << np.arange(bits.shape[-1], dtype=np.int64))


def _at_random(values: Array) -> Array:
    lengths = np.linalg.norm(values, axis=1, keepdims=True) + np.float32(1e-9)
    return values @ _random_directions(values.shape[1]) * (_SPREAD_OVER_WEAR / lengths)


@cache
def _random_directions(length: int) -> Array:
    count = _RANDOM_WORD_BITS + _RANDOM_CHECK_BITS
    stream = np.frombuffer(hashlib.shake_256(b"wmstudio/index/1").digest(length * count), np.uint8)
    return np.where(stream < 128, np.float32(1), np.float32(-1)).reshape(length, count)


@cache
def _learnt_table() -> Array:
    """A row for each of a descriptor's numbers, and last the offsets."""
    with resources.files(__package__).joinpath("projections.npy").open("rb") as file:
        return np.load(file).astype(np.float32)
