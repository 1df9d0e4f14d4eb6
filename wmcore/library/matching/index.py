"""Which recorded pictures a suspect may show. The work hardly grows with their number.

A keypoint is filed under a word. A suspect's keypoints look up the words near their own, and vote
for the pictures whose keypoints agree in their checks and in how they are turned, scaled and
shifted.
"""

from collections.abc import Callable

import numpy as np

from wmcore.base import Array
from wmcore.library.matching import keypoints
from wmcore.library.matching.keypoints import WORD_BITS, Keypoints, packed

# Given words and a limit, it gives a row for each keypoint under those that have no more than the
# limit: the word's place in the list, the picture, the check and the pose.
LookUp = Callable[[list[int], int], list[tuple[int, int, int, int]]]

# Set with `benchmarks/library.py` and `benchmarks/tracing.py`.

# Keypoints that are filed for each picture. Larger finds smaller crops, and makes the file grow.
INDEXED_KEYPOINTS = 700
# A suspect's keypoints that are looked up. Larger finds a smaller picture in it, and is slower.
_ASKING_KEYPOINTS = 900
# A word's least certain bits, which are tried both ways. Each further one doubles the look-ups.
_DOUBTED_BITS = 5
# Bits in which two checks may differ. Larger finds more worn copies, and more strangers.
_MOST_CHECK_ERRORS = 14
# A word with more keypoints than this tells little, and is skipped. Larger is slower.
_MOST_UNDER_A_WORD = 48
# Words from this one on stand for a whole picture.
_FRAME_WORD = 1 << WORD_BITS
# The votes that such a word is worth. Larger puts pictures of the same layout first.
_FRAME_VOTES = 6.0
# Votes that a candidate needs. Larger spares time on strangers' pictures, and loses thumbnails.
_FEWEST_VOTES = 1.5


def entries(plane: Array) -> list[tuple[int, int, int]]:
    """The word, the check and the pose of each keypoint, and of the frame."""
    found = keypoints.keypoints_of(plane, INDEXED_KEYPOINTS)
    bits = np.vstack([keypoints.projections(found), keypoints.frame_projections(plane)]) > 0
    words = packed(bits[:, :WORD_BITS])
    words[-1] += _FRAME_WORD
    places = found.places * 255 / max(plane.shape)
    sizes = 16 * np.log2(found.sizes * 1024 / max(plane.shape))
    parts = np.column_stack([places, sizes, found.angles * 256 / 360]).clip(0, 255).astype(np.uint8)
    poses = [*np.ascontiguousarray(parts).view("<i4").ravel().tolist(), 0]
    return list(zip(words.tolist(), packed(bits[:, WORD_BITS:]).tolist(), poses, strict=True))


def candidates(look_up: LookUp, plane: Array, found: Keypoints) -> dict[int, float]:
    """Pictures and their votes, the likeliest first."""
    found, votes = found.first(_ASKING_KEYPOINTS), dict[int, float]()
    for asking in (found, found.mirrored(plane.shape[1])):
        hits = _hits(look_up, keypoints.projections(asking), 0)
        for picture, count in _agreeing(asking, *hits).items():
            votes[picture] = max(votes.get(picture, 0), count)
    frames = np.vstack([keypoints.frame_projections(each) for each in (plane, plane[:, ::-1])])
    _, pictures, _, weights = _hits(look_up, frames, _FRAME_WORD)
    for picture, weight in zip(pictures.tolist(), weights.tolist(), strict=True):
        votes[picture] = votes.get(picture, 0) + _FRAME_VOTES * weight
    ranked = sorted(votes.items(), key=lambda item: -item[1])
    return {picture: count for picture, count in ranked if count >= _FEWEST_VOTES}


def _hits(look_up: LookUp, projections: Array, base: int) -> tuple[Array, ...]:
    """For each close keypoint in the index: who asked, its picture, its pose, and its weight."""
    bits = projections > 0
    doubted = 1 << np.argsort(np.abs(projections[:, :WORD_BITS]), axis=1)[:, :_DOUBTED_BITS]
    choices = (np.arange(2**_DOUBTED_BITS)[:, None] >> np.arange(_DOUBTED_BITS)) & 1
    words = (packed(bits[:, :WORD_BITS])[:, None] ^ (doubted @ choices.T)).ravel() + base
    order = np.argsort(words)
    rows = look_up(words[order].tolist(), _MOST_UNDER_A_WORD)
    asked, pictures, checks, poses = np.array(rows, np.int64).reshape(-1, 4).T
    askers = order[asked] >> _DOUBTED_BITS
    errors = np.bitwise_count(checks ^ packed(bits[:, WORD_BITS:])[askers])
    close = errors <= _MOST_CHECK_ERRORS
    weights = np.exp(-np.square(errors[close] / _MOST_CHECK_ERRORS))
    return askers[close], pictures[close], poses[close], weights


def _agreeing(
    found: Keypoints, askers: Array, pictures: Array, poses: Array, weights: Array
) -> dict[int, float]:
    """For each picture, the most votes that one similarity between it and the suspect gets."""
    x, y, size, angle = poses.astype("<i4").view(np.uint8).reshape(-1, 4).T + 0.5
    theirs, ours = 4 * (x + 1j * y), found.places[askers] @ np.array([1, 1j])
    turns = np.exp(1j * (angle * 2 * np.pi / 256 - np.radians(found.angles[askers])))
    maps = turns * 2 ** (size / 16) / found.sizes[askers]
    order = np.argsort(pictures, kind="stable")
    votes = {}
    for group in np.split(order, np.flatnonzero(np.diff(pictures[order])) + 1):
        if len(group) < 3:
            continue
        pivots, apart = group[:60, None], theirs[group] - theirs[group[:60, None]]
        misses = np.abs(maps[pivots] * (ours[group] - ours[pivots]) - apart)
        alike = (np.abs(maps[group] / maps[pivots] - 1) < 0.5) & (misses < 12 + 0.3 * np.abs(apart))
        # Several votes from one place count as one.
        _, first = np.unique(theirs[group], return_index=True)
        votes[int(pictures[group[0]])] = float((alike[:, first] @ weights[group][first]).max())
    return votes
