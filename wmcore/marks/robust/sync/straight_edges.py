"""The plainest straight edges of a plane that are nearer level than upright."""

from dataclasses import dataclass

import cv2
import numpy as np

from wmcore.base import Array

# Set with `benchmarks/robust_survival.py camera`. Lengths are in the plane's pixels.

# The steepest slope that counts as nearly level. Larger finds edges that are turned further.
_STEEPEST = 0.7
# Slopes that are tried. Larger fits long edges more closely, and is slower.
_SLOPES = 281
# A pixel votes for slopes this near to its own. Larger forgives noise, and blurs the votes.
_VOTING_SPREAD = 0.05
# A pixel belongs to a line if their slopes are this near. Larger takes more texture for an edge.
_AGREEING_SPREAD = 0.25
# The best-voted lines that are followed along their length. Larger finds fainter ones, slowly.
_CANDIDATES = 300
# The lines that are kept. The work on quadrilaterals grows as the fourth power of this.
_KEPT = 26
# Along an edge that is really there, at least this share of pixels is seen. Larger ends an edge at
# smaller gaps.
_LEAST_DENSITY = 0.33
# The share of the width that a rule must span. Larger overlooks smaller pictures on a page.
_SHORTEST_RULE = 0.15
# A line within this share of the height from the top or the bottom is a frame, as scans have, and
# no rule. Larger overlooks a picture that nearly touches the page's edge.
_THIN_FRAME = 0.015
# Rows at the top and the bottom that are left out, since the picture's own border is no edge.
_MARGIN = 3


@dataclass(frozen=True)
class Lines:
    """Lines y = slope · x + offset from the top down, and how much of each is seen up to every x.

    `rules` has, for each long one that is exactly level, the share of the width that it spans.
    """

    slopes: Array
    offsets: Array
    seen: Array
    rules: Array

    def between(self, index: Array, start: Array, stop: Array) -> Array:
        start, stop = (x.clip(0, self.seen.shape[1] - 1).astype(int) for x in (start, stop))
        return self.seen[index, stop] - self.seen[index, start]


def level_lines(is_edge: Array, along: Array, across: Array) -> Lines:
    """From the pixels of edges, and the plane's gradients in x and in y."""
    height, width = is_edge.shape
    y, x = np.divmod(np.flatnonzero(is_edge[_MARGIN:-_MARGIN]) + _MARGIN * width, width)
    along, across = along[y, x], across[y, x]
    is_level = np.abs(along) < np.abs(across)
    y, x = y[is_level], x[is_level]
    directions = np.full((height, width), np.inf, np.float32)
    directions[y, x] = -along[is_level] / across[is_level]
    slopes, offsets = _voted(*_straight(x, y, directions), width, height)
    rows = np.rint(slopes[:, None] * np.arange(width) + offsets[:, None]).astype(int)
    # The top and bottom rows hold no edge, so they stand for all that lies beyond them.
    places = rows.clip(1, height - 2) * width + np.arange(width)
    above, on, below = (
        np.abs(directions.take(places + step) - slopes[:, None]) < _AGREEING_SPREAD
        for step in (-width, 0, width)
    )
    seen = np.maximum(on, np.float32(0.85) * (above | below))
    gains = np.cumsum(seen - _LEAST_DENSITY, axis=1)
    runs = gains - np.minimum.accumulate(gains, axis=1)
    ends, merits = runs.argmax(axis=1), runs.max(axis=1, initial=0)
    kept: list[int] = []
    while len(kept) < _KEPT and merits.max(initial=0) > 4:
        kept.append(best := int(merits.argmax()))
        middle = max(ends[best] - int(merits[best]), 0)
        alike = np.abs(rows[:, middle] - rows[best, middle]) <= 2
        merits[alike & (np.abs(slopes - slopes[best]) < 0.08)] = 0
    kept.sort(key=lambda index: rows[index, width // 2])
    spans = on[kept].mean(axis=1)
    is_inside = np.abs(offsets[kept] / height - 0.5) < 0.5 - _THIN_FRAME
    rules = spans[(np.abs(slopes[kept]) < 1e-9) & (spans > _SHORTEST_RULE) & is_inside]
    return Lines(slopes[kept], offsets[kept], seen[kept].cumsum(axis=1), rules)


def _straight(x: Array, y: Array, directions: Array) -> tuple[Array, Array, Array]:
    """The pixels whose neighbours along the edge run the same way, and their mean directions."""
    own, (height, width) = directions[y, x], directions.shape
    total, count = own.copy(), np.ones(len(own), np.float32)
    least = cv2.erode(directions, np.ones((3, 1), np.uint8))
    for step in (-5, -3, 3, 5):
        rows, columns = y + np.rint(step * own).astype(int), (x + step).clip(0, width - 1)
        near = least.take(rows.clip(0, height - 1) * width + columns)
        agrees = np.abs(near - own) < _AGREEING_SPREAD
        total += np.where(agrees, near, 0)
        count += agrees
    return x[count > 3], y[count > 3], (total / count)[count > 3]


def _voted(x: Array, y: Array, directions: Array, width: int, height: int) -> tuple[Array, Array]:
    """Hough's transform, in which a pixel votes only for slopes near its own."""
    step = 2 * _STEEPEST / (_SLOPES - 1)
    reach = round(_VOTING_SPREAD / step)
    bins = np.rint(directions / step).astype(np.int32)[:, None] + np.arange(-reach, reach + 1)
    middles = np.rint(y[:, None] - bins * step * (x[:, None] - width / 2)).astype(np.int32)
    fits = (np.abs(bins) <= _SLOPES // 2) & (middles >= 0) & (middles < height)
    places = (bins[fits] + _SLOPES // 2) * height + middles[fits]
    votes: Array = (
        np.bincount(places, minlength=_SLOPES * height).astype(np.float32).reshape(-1, height)
    )
    votes = cv2.GaussianBlur(votes, (3, 3), 0.7)
    tops = np.flatnonzero((votes >= cv2.dilate(votes, np.ones((5, 3), np.uint8))) & (votes > 4))
    index, middle = np.divmod(tops[np.argsort(-votes.ravel()[tops])[:_CANDIDATES]], height)
    slopes = (index - _SLOPES // 2) * step
    return slopes, middle - slopes * width / 2
