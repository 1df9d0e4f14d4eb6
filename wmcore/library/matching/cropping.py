"""Where a picture that was cropped and then laid on a page ends, to the nearest cell."""

import cv2
import numpy as np

from wmcore.base import Array
from wmcore.library.matching import agreement
from wmcore.library.matching.alignment import Alignment
from wmcore.library.matching.panels import Box
from wmcore.pictures import geometry

# Bins of the tone curve that takes the original to the suspect.
_TONES = 16
# Grey levels by which a cell may always differ from that. Larger takes more pages for plain sky.
_LEAST_SLACK = 3.0
# How many times the usual misfit of agreeing blocks it may differ too. Larger does the same.
_NOISE_SLACK = 3.0
# The share of the cells within the edges that must fit. Smaller takes a cut-out for a crop.
_FITS_INSIDE = 0.88
# The share of those beyond an edge that may fit by chance. Larger takes a shadow for an edge.
_FITS_BEYOND = 0.35
# Cells along an edge that the blurs mix with the page, so that they do not fit.
_RIM = 2
# Cells beside an edge by which it is judged.
_STRIP = 12
# The share of the longer side within which the original's edge lies on the suspect's own.
_ON_THE_FRAME = 0.01


def shown_box(lined_up: Alignment, frame: Box) -> Box | None:
    """Find the box of the original's plane that a flat suspect shows, within its own `frame`.

    None unless each edge is the original's own, lies beyond the frame, or is plain to see.
    """
    seen, whole = lined_up.seen > 0, Box.around(lined_up.seen)
    agrees = seen & (agreement.in_cells(lined_up.agreement.agrees, seen) > 0)
    if not agrees.any():
        return None
    fits = _fitting(lined_up, agrees)
    box = _best_box(np.where(seen, np.where(fits, 1.0, -1.0), 0), agrees)
    if (box.of(fits) & box.of(seen)).sum() < _FITS_INSIDE * box.of(seen).sum():
        return None
    strips = (
        box._replace(left=max(box.left - _STRIP, 0), right=box.left),
        box._replace(top=max(box.top - _STRIP, 0), bottom=box.top),
        box._replace(left=box.right, right=box.right + _STRIP),
        box._replace(top=box.bottom, bottom=box.bottom + _STRIP),
    )
    edges = []
    widened = (*(max(e - _RIM, 0) for e in box[:2]), *(e + _RIM for e in box[2:]))
    for edge, own, strip, is_framed in zip(
        widened, whole, strips, _framed(lined_up, frame), strict=True
    ):
        beyond = strip.of(fits)[strip.of(seen)]
        # What hides a side of a picture that still reaches the frame is a cover, and no crop.
        if is_framed or beyond.size <= strip.of(seen).size / 3 or abs(edge - own) < _STRIP / 3:
            edges.append(own)
        elif beyond.mean() < _FITS_BEYOND:
            edges.append(edge)
        else:
            return None
    return Box(*edges)


def _fitting(lined_up: Alignment, agrees: Array) -> Array:
    """Tell for each cell whether it has the tone that the agreeing blocks lead one to expect."""
    ours, theirs = (cv2.GaussianBlur(e, (0, 0), 1) for e in (lined_up.softened, lined_up.suspect))
    tones, found = ours[::2, ::2][agrees[::2, ::2]], theirs[::2, ::2][agrees[::2, ::2]]
    bins = np.array_split(np.argsort(tones), _TONES)
    knots, shifts = (
        [np.median(each[b]) for b in bins if b.size] for each in (tones, found - tones)
    )
    expected = ours + np.interp(ours, knots, shifts).astype(np.float32)
    misfit = cv2.blur(cv2.absdiff(theirs, expected), (3, 3))
    return misfit < _LEAST_SLACK + _NOISE_SLACK * np.median(misfit[agrees])


def _best_box(worth: Array, agrees: Array) -> Box:
    """Move the edges in turn, from those of the agreeing blocks, to hold the most worth."""
    left, top, width, height = cv2.boundingRect(agrees.view(np.uint8))
    right, bottom = left + width, top + height
    for _ in range(3):
        left, right = _best_run(worth[top:bottom].sum(axis=0))
        top, bottom = _best_run(worth[:, left:right].sum(axis=1))
    return Box(left, top, right, bottom)


def _best_run(worth: Array) -> tuple[int, int]:
    sums = np.r_[0, np.cumsum(worth)]
    stop = max(int(np.argmax(sums - np.minimum.accumulate(sums))), 1)
    return int(np.argmin(sums[:stop])), stop


def _framed(lined_up: Alignment, frame: Box) -> list[bool]:
    """Tell for the left, top, right and bottom of the original whether it lies on the frame."""
    corners = geometry.mapped(lined_up.matrix, Box.around(lined_up.seen).corners)
    sides = [corners[[n - 1, n]] for n in range(4)]
    low, high, near = frame.corners[0], frame.corners[2], _ON_THE_FRAME * max(frame.size)
    return [
        any(bool((np.abs(side - edge) < near).all(axis=0).any()) for edge in (low, high))
        for side in sides
    ]
