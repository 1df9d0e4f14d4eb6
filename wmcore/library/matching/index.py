"""Which recorded pictures a suspect may show. The work hardly grows with their number.

A keypoint is filed under a word. A suspect's keypoints look up the words near their own, and vote
for the pictures whose keypoints agree in their checks and in how they are turned, scaled and
shifted.
"""

from collections.abc import Callable

import cv2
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
# The same for a picture that is not worn, such as one that is being recorded.
_DOUBTED_BITS_IF_FRESH = 2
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


def entries(plane: Array, found: Keypoints) -> list[tuple[int, int, int]]:
    """The word, the check and the pose of each of a plane's keypoints, and of the frame."""
    found = found.first(INDEXED_KEYPOINTS)
    bits = np.vstack([keypoints.projections(found), keypoints.frame_projections(plane)]) > 0
    words = packed(bits[:, :WORD_BITS])
    words[-1] += _FRAME_WORD
    places = found.places * 255 / max(plane.shape)
    sizes = 16 * np.log2(found.sizes * 1024 / max(plane.shape))
    parts = np.column_stack([places, sizes, found.angles * 256 / 360]).clip(0, 255).astype(np.uint8)
    poses = [*np.ascontiguousarray(parts).view("<i4").ravel().tolist(), 0]
    return list(zip(words.tolist(), packed(bits[:, WORD_BITS:]).tolist(), poses, strict=True))


class Poll:
    """What the index answers to the keypoints that were `found` on a plane.

    It is asked once. The votes can then be counted for any part of the plane.
    """

    def __init__(
        self, look_up: LookUp, plane: Array, found: Keypoints, *, fresh: bool = False
    ) -> None:
        doubts = _DOUBTED_BITS_IF_FRESH if fresh else _DOUBTED_BITS
        self._asking = found.first(_ASKING_KEYPOINTS)
        self._answers = [
            (asking, _hits(look_up, keypoints.projections(asking), 0, doubts))
            for asking in (self._asking, self._asking.mirrored(plane.shape[1]))
        ]
        self._width = plane.shape[1]
        frames = np.vstack([keypoints.frame_projections(each) for each in (plane, plane[:, ::-1])])
        self._frames = _hits(look_up, frames, _FRAME_WORD, _DOUBTED_BITS)

    def votes(self, among: Array | None = None, *, frame: bool = True) -> dict[int, float]:
        """Pictures and their votes, the likeliest first.

        `among` chooses the keypoints that may vote, and `frame` lets the plane as a whole vote.
        """
        votes: dict[int, float] = {}
        for asking, hits in self._answers:
            chosen = slice(None) if among is None else among[hits[0]]
            for picture, count in _agreeing(asking, *(each[chosen] for each in hits)).items():
                votes[picture] = max(votes.get(picture, 0), count)
        _, pictures, _, weights = self._frames
        for picture, weight in zip(pictures.tolist(), weights.tolist(), strict=True):
            votes[picture] = votes.get(picture, 0) + _FRAME_VOTES * weight * frame
        ranked = sorted(votes.items(), key=lambda item: -item[1])
        return {picture: count for picture, count in ranked if count >= _FEWEST_VOTES}

    def rough_map(self, picture: int, longest: int) -> Array | None:
        """From a picture's plane, with this longest side, to ours. It is good to a cell or two."""
        best, most = None, 2
        mirror = np.array([[-1, 0, self._width - 1], [0, 1, 0], [0, 0, 1]])
        for (asking, hits), back in zip(self._answers, (np.eye(3), mirror), strict=True):
            askers, _, poses, _ = (each[hits[1] == picture] for each in hits)
            if len(askers) <= most:
                continue
            theirs = (poses.astype("<i4").view(np.uint8).reshape(-1, 4)[:, :2] + 0.5) * longest
            fit = cv2.estimateAffine2D if len(askers) > 20 else cv2.estimateAffinePartial2D
            matrix, fits = fit(theirs / 255, asking.places[askers], ransacReprojThreshold=6)
            if matrix is not None and fits.sum() > most:
                best, most = back @ np.vstack([matrix, (0, 0, 1)]), fits.sum()
        return best


def _hits(look_up: LookUp, projections: Array, base: int, doubts: int) -> tuple[Array, ...]:
    """For each close keypoint in the index: who asked, its picture, its pose, and its weight."""
    bits = projections > 0
    doubted = 1 << np.argsort(np.abs(projections[:, :WORD_BITS]), axis=1)[:, :doubts]
    choices = (np.arange(2**doubts)[:, None] >> np.arange(doubts)) & 1
    words = (packed(bits[:, :WORD_BITS])[:, None] ^ (doubted @ choices.T)).ravel() + base
    order = np.argsort(words)
    rows = look_up(words[order].tolist(), _MOST_UNDER_A_WORD)
    asked, pictures, checks, poses = np.array(rows, np.int64).reshape(-1, 4).T
    askers = order[asked] >> doubts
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
