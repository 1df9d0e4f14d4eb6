"""Four straight edges that may be those of a screen, a print or a picture on a page."""

from dataclasses import dataclass

import cv2
import numpy as np

from wmcore.base import Array
from wmcore.marks.robust.sync.straight_edges import Lines, level_lines

# Set with `benchmarks/robust_survival.py camera`.

# Canny's two thresholds, in units of Sobel's gradient. Larger overlooks fainter edges.
_EDGE_THRESHOLDS = (6, 12)
# The least and the most area, as a share of the photograph's. Its corners may lie outside.
_AREA_RANGE = (0.04, 2.5)
# The longer of two opposite sides over the shorter. Larger admits steeper views, and more clutter.
_MOST_TAPER = 1.9
# The long sides over the short ones. Larger admits panoramas, and more clutter.
_MOST_ASPECT = 3.2
# The best-supported candidates that are judged by their shape too. Larger is slower.
_SHORTLIST = 300
# A picture's edges end at its corners, where those of a room go on. They are followed for this many
# pixels beyond.
_OVERSHOOT = 14
# The support that is lost if all edges go on. Larger overlooks a picture that abuts others.
_OVERSHOOT_COST = 0.3
# The cameras that are considered, in long sides of the photograph.
_FOCAL_LENGTHS = np.geomspace(0.35, 3, 16)
# The support that is lost for each unit of cosine by which no camera could make it a rectangle.
# Larger overlooks curled prints.
_SKEW_COST = 1.5
# Merit grows as this power of the area. Larger prefers a screen's bezel to the picture on it.
_AREA_PREFERENCE = 0.12
# Quadrilaterals whose corners are within this share of the long side count as one.
_DISTINCT = 0.02
# The share of the plane that a rule spans, from which it divides a collage. Larger overlooks those
# whose pictures are alike along it.
_RIGHT_ACROSS = 0.55


@dataclass(frozen=True)
class Edges:
    """The likeliest quadrilaterals, each clockwise from the top left.

    `support` is 1 if the best is seen whole, and could be a rectangle in perspective. `ruled` says
    that some edges are exactly level or upright, like those of a picture on a page or in a collage.
    They are `boxed` if they run both ways or right across, as those of a building seldom do.
    """

    quadrilaterals: list[Array]
    support: float
    ruled: bool
    boxed: bool


def edges_of(pixels: Array, count: int) -> Edges:
    """Find edges in a small copy of the picture, in colour or not."""
    along, across = _gradients(pixels)
    is_edge = cv2.Canny(along.astype(np.int16), across.astype(np.int16), *_EDGE_THRESHOLDS) > 0
    level, upright = level_lines(is_edge, along, across), level_lines(is_edge.T, across.T, along.T)
    rules = np.concatenate([level.rules, upright.rules])
    ruled = len(rules) >= 2
    boxed = ruled and bool((len(level.rules) and len(upright.rules)) or rules.max() > _RIGHT_ACROSS)
    if min(len(level.slopes), len(upright.slopes)) < 2:
        return Edges([], 0, ruled, boxed)
    corners, support, area = _candidates(level, upright, along.size)
    support -= _SKEW_COST * _skew(corners, along.shape)
    merits = support * area**_AREA_PREFERENCE
    kept: list[int] = []
    while len(kept) < count and merits.max(initial=0) > 0:
        kept.append(best := int(merits.argmax()))
        merits[np.abs(corners - corners[best]).max(axis=(1, 2)) < _DISTINCT * max(along.shape)] = 0
    return Edges(list(corners[kept]), float(support[kept].max(initial=0)), ruled, boxed)


def _gradients(pixels: Array) -> tuple[Array, Array]:
    """In x and in y, of whichever channel changes most. A picture may differ from a wall in hue
    alone."""
    channels = cv2.split(cv2.GaussianBlur(pixels.astype(np.float32), (3, 3), 0.5))
    (along, across), *others = (
        [cv2.Sobel(channel, cv2.CV_32F, *order) for order in ((1, 0), (0, 1))]
        for channel in channels
    )
    most = cv2.magnitude(along, across)
    for x, y in others:
        is_most = cv2.compare(size := cv2.magnitude(x, y), most, cv2.CMP_GT)
        along, across = cv2.copyTo(x, is_most, along), cv2.copyTo(y, is_most, across)
        most = cv2.max(most, size)
    return along, across


def _candidates(level: Lines, upright: Lines, pixels: int) -> tuple[Array, Array, Array]:
    """The best supported quadrilaterals: their corners, support and share of the plane."""
    slope, offset = level.slopes[:, None], level.offsets[:, None]
    x = (upright.slopes * offset + upright.offsets) / (1 - slope * upright.slopes)
    y = slope * x + offset
    (top, bottom), (left, right) = (np.triu_indices(len(n.slopes), 1) for n in (level, upright))
    across, down = _sides(level, x, left, right), _sides(upright, y.T, top, bottom)
    # Each of the four sides, for every pair of level lines and every pair of upright ones.
    lengths, shares = (
        np.array([one[top], one[bottom], other[left].T, other[right].T])
        for one, other in zip(across, down, strict=True)
    )
    width, height = lengths[:2].mean(axis=0), lengths[2:].mean(axis=0)
    area = width * height / pixels
    fits = (area > _AREA_RANGE[0]) & (area < _AREA_RANGE[1])
    for pair in (lengths[:2], lengths[2:]):
        fits &= pair.max(axis=0) < _MOST_TAPER * pair.min(axis=0)
    fits &= np.maximum(width, height) < _MOST_ASPECT * np.minimum(width, height)
    support = np.where(fits, shares.mean(axis=0), 0)
    best = np.argsort(-support, axis=None)[:_SHORTLIST]
    one, other = np.unravel_index(best, support.shape)
    rows = np.column_stack([top[one], top[one], bottom[one], bottom[one]])
    columns = np.column_stack([left[other], right[other], right[other], left[other]])
    return np.dstack([x, y])[rows, columns], support[one, other], area[one, other]


def _sides(lines: Lines, crossings: Array, first: Array, second: Array) -> tuple[Array, Array]:
    """For each line and each pair that crosses it: the side's length, and its support."""
    index, start, stop = (
        np.arange(len(crossings))[:, None],
        crossings[:, first],
        crossings[:, second],
    )
    lengths = np.maximum(stop - start, 1)
    beyond = lines.between(index, start - _OVERSHOOT, start)
    beyond += lines.between(index, stop, stop + _OVERSHOOT)
    shares = lines.between(index, start, stop) / lengths - _OVERSHOOT_COST * beyond / (
        2 * _OVERSHOOT
    )
    return lengths.astype(np.float32), shares.astype(np.float32)


def _skew(corners: Array, shape: tuple[int, ...]) -> Array:
    """The cosine between the sides in space, for the focal length that makes it least."""
    centred = (corners - np.array(shape[::-1]) / 2) / max(shape)
    points = np.dstack([centred, np.ones(corners.shape[:2])])
    sides = np.cross(points, np.roll(points, -1, axis=1))
    depths = np.column_stack([np.ones((len(_FOCAL_LENGTHS), 2)), _FOCAL_LENGTHS])[:, None]
    one, other = (np.cross(sides[:, n], sides[:, n + 2]) * depths for n in (0, 1))
    sizes = np.linalg.norm(one, axis=-1) * np.linalg.norm(other, axis=-1)
    return np.abs((one * other).sum(axis=-1) / (sizes + 1e-30)).min(axis=0)
