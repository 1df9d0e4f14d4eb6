"""Which recorded pictures a suspect may show. The work hardly grows with their number.

A keypoint is filed under a word. A suspect's keypoints look up the words near their own, and vote
for the pictures whose keypoints agree in their checks and in how they are turned, scaled and
shifted.
"""

from collections.abc import Callable

import cv2
import numpy as np

from wmcore.base import Array
from wmcore.library.matching import codes
from wmcore.library.matching.codes import Coding
from wmcore.library.matching.keypoints import Keypoints

# Given words and a limit, it gives a row for each keypoint under those that have no more than the
# limit: the word's place in the list, the picture, the check and the pose.
LookUp = Callable[[list[int], int], list[tuple[int, int, int, int]]]
# For each close keypoint in the index: who asked, its picture, its pose, and its weight.
_Hits = tuple[Array, ...]

# Set with `benchmarks/library.py` and `benchmarks/tracing.py`.

# Keypoints that are filed for each picture. Larger finds smaller crops, and makes the file grow.
INDEXED_KEYPOINTS = 700
# A suspect's keypoints that may be looked up. Larger finds a smaller picture in it.
_ASKING_KEYPOINTS = 900
# A word's least certain bits, which may be tried both ways. Larger reaches more worn keypoints.
_DOUBTED_BITS = 8
# Words that are looked up at first, and as many again for the mirror image.
_FIRST_WORDS = 1500
# Words that are looked up in all if no picture stands out. Larger finds more worn copies, slowly.
_MOST_WORDS = 12_000
# The same in the index of version 1.
_OLD_WORDS = 24_000
# Words that are looked up for a whole picture and its mirror image.
_FRAME_WORDS = 96
# Votes with which a picture stands out. Larger asks for more words more often.
_CLEAR_VOTES = 15.0
# The keypoint that has this many before it is half as likely to be on file as the best.
_HALF_AS_LIKELY = 60
# Bits in which two checks may differ. Larger finds more worn copies, and more strangers.
_MOST_CHECK_ERRORS = 14
# A word with more keypoints than this tells little, and is skipped. Larger is slower.
_MOST_UNDER_A_WORD = 100
# Pictures whose votes are counted, by their number of hits. Larger is slower in a large library.
_MOST_COUNTED = 120
# The votes that a whole picture's word is worth. Larger puts pictures of the same layout first.
_FRAME_VOTES = 6.0
# Votes that a candidate needs. Larger spares time on strangers' pictures, and loses thumbnails.
_FEWEST_VOTES = 1.5


def entries(plane: Array, found: Keypoints, longest: int | None = None) -> Array:
    """A row of word, check and pose for each of a plane's keypoints, and for its frame.

    `longest` is the longer side of the plane on which they were found, if that was another.
    """
    found, longest = found.first(INDEXED_KEYPOINTS), longest or max(plane.shape)
    places = found.places * 255 / longest
    sizes = 16 * np.log2(found.sizes * 1024 / longest)
    parts = np.column_stack([places, sizes, found.angles * 256 / 360]).clip(0, 255).astype(np.uint8)
    poses = np.ascontiguousarray(parts).view("<i4").ravel()
    own = codes.KEYPOINTS.coded(codes.KEYPOINTS.project(found.descriptors))
    frame = codes.FRAMES.coded(codes.FRAMES.project(plane[None]))
    return np.vstack([np.column_stack([*own, poses]), np.column_stack([*frame, [0]])])


class Poll:
    """What the index answers to the keypoints that were `found` on a plane.

    It is asked once. The votes can then be counted for any part of the plane. A `fresh` picture is
    not worn, and needs few words. `old` looks up what is still in the index of version 1.
    """

    def __init__(
        self,
        look_up: LookUp,
        old: LookUp | None,
        plane: Array,
        found: Keypoints,
        *,
        fresh: bool = False,
    ) -> None:
        self._width, found = plane.shape[1], found.first(_ASKING_KEYPOINTS)
        planes = np.array([plane, plane[:, ::-1]])
        self._frames = _Asker(codes.FRAMES, planes).hits(look_up, 0, _FRAME_WORDS)
        both = (found, found.mirrored(self._width))
        askers = [_Asker(codes.KEYPOINTS, each.descriptors) for each in both]
        self._answers = [
            (each, asker.hits(look_up, 0, _FIRST_WORDS))
            for each, asker in zip(both, askers, strict=True)
        ]
        if not fresh and max(self.votes(frame=False).values(), default=0) < _CLEAR_VOTES:
            self._add([asker.hits(look_up, _FIRST_WORDS, _MOST_WORDS) for asker in askers])
        if old:
            count = _FIRST_WORDS * 2 if fresh else _OLD_WORDS
            self._add(
                [_Asker(codes.OLD_KEYPOINTS, e.descriptors).hits(old, 0, count) for e in both]
            )
            frames = _Asker(codes.OLD_FRAMES, planes).hits(old, 0, _FRAME_WORDS)
            self._frames = _joined(self._frames, frames)

    def votes(self, among: Array | None = None, *, frame: bool = True) -> dict[int, float]:
        """Pictures and their votes, the likeliest first.

        `among` chooses the keypoints that may vote, and `frame` lets the plane as a whole vote.
        """
        votes: dict[int, float] = {}
        for asking, hits in self._answers:
            chosen = slice(None) if among is None else among[hits[0]]
            for picture, count in _agreeing(asking, *(each[chosen] for each in hits)).items():
                votes[picture] = max(votes.get(picture, 0), count)
        if frame:
            _, pictures, _, weights = self._frames
            for picture, weight in zip(pictures.tolist(), weights.tolist(), strict=True):
                votes[picture] = votes.get(picture, 0) + _FRAME_VOTES * weight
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

    def _add(self, more: list[_Hits]) -> None:
        pairs = zip(self._answers, more, strict=True)
        self._answers = [(asking, _joined(hits, further)) for (asking, hits), further in pairs]


class _Asker:
    """The words under which some things may be on file, the likeliest of them all first.

    Wear flips the bits whose projections lie near 0 (multi-probe hashing, Lv and others, 2007).
    """

    def __init__(self, coding: Coding, things: Array) -> None:
        projections = coding.project(things)
        words, self._checks = coding.coded(projections)
        # The logarithm of the odds against each bit's being flipped.
        odds = 1.7 * np.abs(projections[:, : coding.word_bits])
        doubted = np.argsort(odds, axis=1)[:, :_DOUBTED_BITS]
        flips = (np.arange(2**_DOUBTED_BITS) >> np.arange(_DOUBTED_BITS)[:, None]) & 1
        own = np.log1p(np.exp(-odds)).sum(axis=1) + np.log(_HALF_AS_LIKELY + np.arange(len(words)))
        surprise = np.take_along_axis(odds, doubted, axis=1) @ flips.astype(np.float32)
        self._surprise = (surprise + own[:, None].astype(np.float32)).ravel()
        self._words, self._doubted, self._flips = words, 1 << doubted, flips.T

    def hits(self, look_up: LookUp, start: int, stop: int) -> _Hits:
        """For this stretch of the likeliest words."""
        ends = [end for end in (start, stop) if 0 < end < len(self._surprise)]
        ranked = np.argpartition(self._surprise, ends) if ends else np.arange(len(self._surprise))
        askers, ways = np.divmod(ranked[start:stop], 2**_DOUBTED_BITS)
        words = self._words[askers] ^ (self._doubted[askers] * self._flips[ways]).sum(axis=1)
        order = np.argsort(words)
        rows = look_up(words[order].tolist(), _MOST_UNDER_A_WORD)
        asked, pictures, checks, poses = np.array(rows, np.int64).reshape(-1, 4).T
        askers = askers[order[asked]]
        errors = np.bitwise_count(checks ^ self._checks[askers])
        close = errors <= _MOST_CHECK_ERRORS
        weights = np.exp(-np.square(errors[close] / _MOST_CHECK_ERRORS))
        return askers[close], pictures[close], poses[close], weights


def _joined(one: _Hits, other: _Hits) -> _Hits:
    return tuple(map(np.concatenate, zip(one, other, strict=True)))


def _agreeing(
    found: Keypoints, askers: Array, pictures: Array, poses: Array, weights: Array
) -> dict[int, float]:
    """For each picture, the most votes that one similarity between it and the suspect gets."""
    x, y, size, angle = poses.astype("<i4").view(np.uint8).reshape(-1, 4).T + 0.5
    theirs, ours = 4 * (x + 1j * y), found.places[askers] @ np.array([1, 1j])
    turns = np.exp(1j * (angle * 2 * np.pi / 256 - np.radians(found.angles[askers])))
    maps = turns * 2 ** (size / 16) / found.sizes[askers]
    numbers, owners = np.unique(pictures, return_inverse=True)
    most = np.argsort(-np.bincount(owners, weights, len(numbers)))[:_MOST_COUNTED]
    counted = np.flatnonzero(np.isin(owners, most))
    # The closest come first, and are the pivots.
    order = counted[np.lexsort((-weights[counted], pictures[counted]))]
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
