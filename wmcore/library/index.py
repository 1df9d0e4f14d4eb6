"""Which recorded pictures a suspect may show. The work hardly grows with their number.

A spot is filed under a word. A suspect's spots look up the words near their own, and vote for the
pictures whose spots agree in their checks and in how they are turned, scaled and shifted.
"""

import sqlite3

import numpy as np

from wmcore.base import Array
from wmcore.library import features
from wmcore.library.features import WORD_BITS, Features, packed

INDEXED_SPOTS = 700
_ASKING_SPOTS = 900
_DOUBTED_BITS = 5
_MOST_CHECK_ERRORS = 14
# Spots under one word that are read. A word that many pictures share tells nothing.
_MOST_UNDER_A_WORD = 48
_FRAME_WORD, _FRAME_VOTES = 1 << WORD_BITS, 6.0
_FEWEST_VOTES = 1.5
_LOOK_UP = """
    SELECT asked.key, spots.picture, spots.checks, spots.pose
    FROM json_each(?) AS asked JOIN spots ON spots.word = asked.value
    WHERE NOT EXISTS (SELECT 1 FROM spots WHERE word = asked.value LIMIT 1 OFFSET ?)
"""


def entries(plane: Array) -> list[tuple[int, int, int]]:
    """The word, the check and the pose of each spot, and of the frame."""
    found = features.features_of(plane, INDEXED_SPOTS)
    bits = np.vstack([features.projections(found), features.frame_projections(plane)]) > 0
    words = packed(bits[:, :WORD_BITS])
    words[-1] += _FRAME_WORD
    places = found.places * 255 / max(plane.shape)
    sizes = 16 * np.log2(found.sizes * 1024 / max(plane.shape))
    parts = np.column_stack([places, sizes, found.angles * 256 / 360]).clip(0, 255).astype(np.uint8)
    poses = [*np.ascontiguousarray(parts).view("<i4").ravel().tolist(), 0]
    return list(zip(words.tolist(), packed(bits[:, WORD_BITS:]).tolist(), poses, strict=True))


def candidates(database: sqlite3.Connection, plane: Array, found: Features) -> dict[int, float]:
    """Pictures and their votes, the likeliest first."""
    found, votes = found.first(_ASKING_SPOTS), dict[int, float]()
    for asking in (found, found.mirrored(plane.shape[1])):
        hits = _hits(database, features.projections(asking), 0)
        for picture, count in _agreeing(asking, *hits).items():
            votes[picture] = max(votes.get(picture, 0), count)
    frames = np.vstack([features.frame_projections(each) for each in (plane, plane[:, ::-1])])
    _, pictures, _, weights = _hits(database, frames, _FRAME_WORD)
    for picture, weight in zip(pictures.tolist(), weights.tolist(), strict=True):
        votes[picture] = votes.get(picture, 0) + _FRAME_VOTES * weight
    ranked = sorted(votes.items(), key=lambda item: -item[1])
    return {picture: count for picture, count in ranked if count >= _FEWEST_VOTES}


def _hits(database: sqlite3.Connection, projections: Array, base: int) -> tuple[Array, ...]:
    """For each close spot in the index: who asked, its picture, its pose, and how close it is."""
    bits = projections > 0
    doubted = 1 << np.argsort(np.abs(projections[:, :WORD_BITS]), axis=1)[:, :_DOUBTED_BITS]
    choices = (np.arange(2**_DOUBTED_BITS)[:, None] >> np.arange(_DOUBTED_BITS)) & 1
    words = (packed(bits[:, :WORD_BITS])[:, None] ^ (doubted @ choices.T)).ravel() + base
    order = np.argsort(words)
    rows = database.execute(_LOOK_UP, (str(words[order].tolist()), _MOST_UNDER_A_WORD)).fetchall()
    asked, pictures, checks, poses = np.array(rows, np.int64).reshape(-1, 4).T
    askers = order[asked] >> _DOUBTED_BITS
    errors = np.bitwise_count(checks ^ packed(bits[:, WORD_BITS:])[askers])
    close = errors <= _MOST_CHECK_ERRORS
    weights = np.exp(-np.square(errors[close] / _MOST_CHECK_ERRORS))
    return askers[close], pictures[close], poses[close], weights


def _agreeing(
    found: Features, askers: Array, pictures: Array, poses: Array, weights: Array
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
