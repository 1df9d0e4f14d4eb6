"""Four straight edges that may be those of a screen, a print or a picture on a page."""

from dataclasses import dataclass

import cv2
import numpy as np

from wmcore.base import Array

_SHORTEST_SEGMENT = 9
_MOST_SEGMENTS, _SEEDS, _LINES = 600, 70, 9
# How far a segment may lie from a line: in pixels, and more further along, since lenses bend.
_NEAR, _BENDING, _PARALLEL = 1.5, 0.012, 0.07
_LEAST_AREA, _LEAST_SUPPORT = 0.03, 0.4
_MOST_TAPER = 1.9
_RULED_SLOPE, _SHORTEST_RULE, _RULED_SHARE = 0.004, 15, 0.25
_DISTINCT = 0.015


@dataclass(frozen=True)
class _Lines:
    """Lines y = slope · x + offset, and how much of each, up to every x, is seen as an edge."""

    slopes: Array
    offsets: Array
    seen: Array

    def between(self, index: Array, start: Array, stop: Array) -> Array:
        start, stop = (x.clip(0, self.seen.shape[1] - 1).astype(int) for x in (start, stop))
        return self.seen[index, stop] - self.seen[index, start]


@dataclass(frozen=True)
class Edges:
    """The likeliest quadrilaterals, each clockwise from the top left.

    `support` is the share of the best one's sides that is seen. `ruled` says that some edges are
    exactly level or upright, like those of a picture on a page or in a collage.
    """

    quadrilaterals: list[Array]
    support: float
    ruled: bool


def edges_of(plane: Array, count: int) -> Edges:
    height, width = plane.shape
    found = cv2.createLineSegmentDetector(cv2.LSD_REFINE_NONE, 1.0).detect(
        cv2.convertScaleAbs(cv2.GaussianBlur(plane, (5, 5), 0.6))
    )[0]
    ends = np.zeros((0, 2, 2)) if found is None else found.reshape(-1, 2, 2).astype(float)
    spans = np.abs(ends[:, 1] - ends[:, 0])
    long, level = np.hypot(*spans.T) > _SHORTEST_SEGMENT, spans[:, 0] > spans[:, 1]
    across, down = _lines(ends[long & level], width), _lines(ends[long & ~level, :, ::-1], height)
    inside = np.all(np.any((ends > 3) & (ends < (width - 4, height - 4)), axis=1), axis=1)
    exact = inside & (spans.min(axis=1) < _RULED_SLOPE * (spans.max(axis=1) - _SHORTEST_RULE))
    ruled = bool(spans[exact].sum() > _RULED_SHARE * max(width, height))
    if min(len(across.slopes), len(down.slopes)) < 2:
        return Edges([], 0, ruled)
    (top, bottom), (left, right) = _pairs(across, width), _pairs(down, height)
    rows = np.stack([top, top, bottom, bottom], axis=-1).repeat(len(left), axis=0)
    columns = np.tile(np.stack([left, right, right, left], axis=-1), (len(top), 1))
    slope, lean = across.slopes[rows], down.slopes[columns]
    x = (lean * across.offsets[rows] + down.offsets[columns]) / np.maximum(1 - slope * lean, 0.05)
    y = slope * x + across.offsets[rows]
    sides = np.array([x[:, 1] - x[:, 0], x[:, 2] - x[:, 3], y[:, 3] - y[:, 0], y[:, 2] - y[:, 1]])
    seen = np.array(
        [
            across.between(rows[:, 0], x[:, 0], x[:, 1]),
            across.between(rows[:, 2], x[:, 3], x[:, 2]),
            down.between(columns[:, 0], y[:, 0], y[:, 3]),
            down.between(columns[:, 1], y[:, 1], y[:, 2]),
        ]
    )
    sides = np.maximum(sides, 1)
    area = sides[:2].mean(axis=0) * sides[2:].mean(axis=0) / plane.size
    tapers = np.abs(np.log(sides[::2] / sides[1::2])).max(axis=0)
    support = (seen / sides).mean(axis=0)
    fits = (area > _LEAST_AREA) & (area < 2.5) & (tapers < np.log(_MOST_TAPER))
    merit = np.where(fits & (support > _LEAST_SUPPORT), support * area**0.2, 0)
    corners, best_support = np.stack([x, y], axis=-1), float(support[merit.argmax()])
    kept: list[Array] = []
    while len(kept) < count and merit.max() > 0:
        kept.append(corners[merit.argmax()])
        merit[np.abs(corners - kept[-1]).max(axis=(1, 2)) < _DISTINCT * max(plane.shape)] = 0
    return Edges(kept, best_support if kept else 0, ruled)


def _lines(ends: Array, width: int) -> _Lines:
    """Join segments that are nearer level than upright into the best supported lines."""
    lengths = np.abs(ends[:, 1, 0] - ends[:, 0, 0])
    order = np.argsort(-lengths)[:_MOST_SEGMENTS]
    (x, y), lengths = ends[order].T, lengths[order]
    slopes, (middle_x, middle_y) = (y[1] - y[0]) / (x[1] - x[0]), ends[order].mean(axis=1).T
    along = middle_x - middle_x[:_SEEDS, None]
    aside = np.abs(middle_y - middle_y[:_SEEDS, None] - slopes[:_SEEDS, None] * along)
    parallel = np.abs(slopes - slopes[:_SEEDS, None]) < _PARALLEL
    members = parallel & (aside < _NEAR + _BENDING * np.abs(along))
    lines: list[Array] = []
    seen = []
    while len(lines) < _LINES and members.any():
        chosen = members[(members @ lengths).argmax()].copy()
        members[:, chosen] = False
        weights = np.tile(np.sqrt(lengths[chosen]), 2)
        lines.append(np.polyfit(x[:, chosen].ravel(), y[:, chosen].ravel(), 1, w=weights))
        places = np.arange(width)[:, None]
        covered = (places >= x[:, chosen].min(axis=0)) & (places <= x[:, chosen].max(axis=0))
        seen.append(covered.any(axis=1).cumsum())
    slopes, offsets = np.reshape(lines, (-1, 2)).T
    return _Lines(slopes, offsets, np.array(seen))


def _pairs(lines: _Lines, width: int) -> tuple[Array, Array]:
    """Every two lines, the upper first."""
    order = np.argsort(lines.slopes * width / 2 + lines.offsets)
    first, second = np.triu_indices(len(order), 1)
    return order[first], order[second]
