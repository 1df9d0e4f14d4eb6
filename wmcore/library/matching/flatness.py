"""The plainest map that explains a flow, judged only where the flow could be measured.

Where a picture is blank or covered the flow is guesswork, and must not be taken for a bend.
"""

from dataclasses import dataclass

import cv2
import numpy as np

from wmcore.base import Array
from wmcore.pictures import geometry

# Cells between the points at which the flow is judged.
_SPACING = 8
# Cells along the window in which the two pictures are compared around a point.
_WINDOW = 17
# The correlation of their detail from which the flow is measured there. Larger keeps fewer points.
_ALIKE = 0.75
# How much detail must run across the main direction, as a share: an edge fixes only one coordinate.
_CORNER = 0.15
# Points that a fit needs. With fewer, the first map stands.
_FEWEST_POINTS = 24
# Cells by which a map may miss most points and still explain them. Larger overlooks slight bends.
_EXPLAINS = 0.6
# The same in the suspect's pixels, which is more for a thumbnail.
_EXPLAINS_PIXELS = 0.3
# The share of the points that "most" is. Larger takes a covered edge for a bend.
_MOST = 0.7
# How many times nearer a map with perspective must come. Some always fits a bend a little better.
_MUCH_NEARER = 2.5


@dataclass(frozen=True)
class Flat:
    """The nearest plain `matrix`, whether the flow is `bent` from it, and where that is `known`."""

    matrix: Array
    bent: bool
    known: Array


def nearest(wanted: Array, found: Array, seen: Array, places: Array) -> Flat | None:
    """Fit a similarity, or if that will not do a stretch, or else a perspective.

    `wanted` and `found` are the evened detail of the original and of the suspect that was taken
    from `places`. None if too little of the flow was measured.
    """
    known = _measured(wanted, found, seen)
    if known.sum() < _FEWEST_POINTS:
        return None
    source = (np.argwhere(known)[:, ::-1] * _SPACING).astype(np.float32)
    target = places[::_SPACING, ::_SPACING][known]
    fits = [_fit(kind, source, target) for kind in ("similar", "stretched", "in perspective")]
    if not np.isfinite([miss for _, miss in fits]).all():
        return None
    (similar, _), (_, stretched_miss), (tilted, tilted_miss) = fits
    slack = max(_EXPLAINS, _EXPLAINS_PIXELS / geometry.scale_at(similar, source.mean(axis=0)))
    for matrix, miss in fits:
        if miss < min(slack, _MUCH_NEARER * max(tilted_miss, slack / 3)):
            return Flat(matrix, False, known)
    return Flat(tilted if _MUCH_NEARER * tilted_miss < stretched_miss else similar, True, known)


def _measured(wanted: Array, found: Array, seen: Array) -> Array:
    """Choose the points around which the two are alike, with detail in both directions."""

    def around(values: Array) -> Array:
        return cv2.blur(values, (_WINDOW, _WINDOW))[::_SPACING, ::_SPACING]

    powers = around(wanted * wanted) * around(found * found)
    is_alike = around(wanted * found) > _ALIKE * np.sqrt(np.maximum(powers, 0)) + 0.02
    x, y = (cv2.Sobel(wanted, cv2.CV_32F, *order) for order in ((1, 0), (0, 1)))
    xx, xy, yy = around(x * x), around(x * y), around(y * y)
    is_corner = xx * yy - xy * xy > _CORNER * (1 - _CORNER) * np.square(xx + yy)
    return is_alike & is_corner & (around(seen) > 0.99)


def _fit(kind: str, source: Array, target: Array) -> tuple[Array, float]:
    """Fit a map to all but the outliers, and say by how many cells it misses most points."""
    kept, matrix, misses = np.ones(len(source), bool), np.eye(3), np.zeros(len(source))
    for _ in range(4):
        fitted = _least_squares(kind, source[kept], target[kept])
        if fitted is None or not abs(np.linalg.det(fitted)) > 1e-12:
            return matrix, np.inf
        matrix = fitted
        misses = np.hypot(*(geometry.mapped(np.linalg.inv(matrix), target) - source).T)
        kept = misses <= max(2.5 * float(np.median(misses)), 0.05)
    return matrix, float(np.quantile(misses, _MOST))


def _least_squares(kind: str, source: Array, target: Array) -> Array | None:
    if kind == "in perspective":
        return cv2.findHomography(source, target)[0]
    rows = np.linalg.lstsq(np.column_stack([source, np.ones(len(source))]), target)[0].T
    if kind == "similar":
        ours, theirs = source - source.mean(axis=0), target - target.mean(axis=0)
        left, sizes, right = np.linalg.svd(theirs.T.astype(float) @ ours)
        linear = left @ right * sizes.sum() / np.square(ours).sum()
        rows = np.column_stack([linear, target.mean(axis=0) - linear @ source.mean(axis=0)])
    return np.vstack([rows, (0, 0, 1)])
