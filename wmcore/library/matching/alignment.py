"""Line a suspect up with a reduced original. No fingerprint has a part in this.

A first map takes the original's cells to the suspect's pixels. Optical flow then bends it.
"""

from dataclasses import dataclass, replace
from typing import Any

import cv2
import numpy as np

from wmcore.base import Array, checkpoint
from wmcore.library.matching import flatness
from wmcore.library.matching.agreement import Agreement, compared
from wmcore.library.matching.keypoints import Keypoints
from wmcore.pictures import geometry

# The 32 spacings, in pixels, of the grid for a first map. They are part of the case's format.
_GRID_STEPS = 2.0 ** np.arange(-16, 16)

# Set with `benchmarks/tracing.py`.

# Lowe's ratio of the distances to the nearest and the next keypoint. Larger keeps more pairs, and
# more wrong ones.
_RATIO = 0.85
# Pairs of keypoints that make a map. Larger loses plain pictures, and spares time on strangers'.
_FEWEST_MATCHES = 5
# Pairs from which a map may have perspective. Larger loses steep views of plain pictures.
_MATCHES_FOR_PERSPECTIVE = 14
# For each halving of the plane, the steps of flow. More follow stronger warps, and take longer.
_STEPS = {2: 4, 1: 3, 0: 2}
# Cells between the knots at which the flow is kept. Larger is quicker, and follows less of a warp.
_KNOT = 8
# Over how many knots the flow is pooled, and what weight that has. Wide pools fill flat areas.
_POOLS = ((1.3, 1.0), (4.0, 0.08), (14.0, 0.01))
# A suspect with fewer pixels than this to a cell has no detail finer than the original's plane.
_FINE_SCALE = 1.4
# A suspect is sampled finely from a plane with at most this many pixels to a sample.
_OVERSAMPLING = 1.3


@dataclass(frozen=True)
class Alignment:
    """`suspect` and `seen` lie on the original's plane, and `places` say where they were taken.

    `matrix` is the nearest flat map, and `softened` the original as sharp as the suspect can be.
    Unless it `is_measured`, too little detail agreed to improve on the first map.
    """

    matrix: Array
    places: Array
    suspect: Array
    seen: Array
    softened: Array
    agreement: Agreement
    bent: bool
    is_measured: bool

    @property
    def is_photographed(self) -> bool:
        depth_change = np.abs(self.matrix[2, :2] / self.matrix[2, 2]) @ geometry.size_of(self.seen)
        return self.bent or bool(depth_change > 0.005)

    def within(self, part: Array) -> "Alignment":
        """As if the suspect showed only this part of the original's plane."""
        seen = self.seen * part
        return replace(self, seen=seen, agreement=compared(self.softened, self.suspect, seen))


def by_keypoints(original: Keypoints, suspect: Keypoints, width: int) -> Array | None:
    """`width` is that of the plane on which the suspect's keypoints were found."""
    mirror = np.array([[-1, 0, width - 1], [0, 1, 0], [0, 0, 1]])
    count, matrix = _matched(original, suspect)
    mirrored_count, mirrored = _matched(original, suspect.mirrored(width))
    if max(count, mirrored_count) < _FEWEST_MATCHES:
        return None
    return matrix if count >= mirrored_count else mirror @ mirrored


def aligned(original: Array, suspect: Array, matrix: Array) -> Alignment:
    size = geometry.size_of(original)
    plane, to_plane = prefiltered(suspect, matrix, np.divide(size, 2))
    grid = np.dstack(np.meshgrid(*(np.arange(side, dtype=np.float32) for side in size)))
    flow = np.zeros((-(-size[1] // _KNOT), -(-size[0] // _KNOT), 2), np.float32)
    blur = max(0.45 / geometry.scale_at(to_plane, np.divide(size, 2)), 0.3)
    soft = cv2.GaussianBlur(original, (0, 0), blur)
    for halvings, steps in _STEPS.items():
        wanted = _detail(_halved(soft, halvings))
        for _ in range(steps):
            checkpoint()
            taken, seen = _sampled(plane, _places(grid, flow, to_plane), cv2.INTER_LINEAR)
            found = _detail(_halved(taken, halvings))
            flow += 2**halvings * _step(wanted, found, _halved(seen, halvings), flow.shape[1::-1])
    places, from_plane = _places(grid, flow, to_plane), matrix @ np.linalg.inv(to_plane)
    taken, seen = _sampled(plane, places, cv2.INTER_CUBIC)
    if flat := flatness.nearest(wanted, _detail(taken), seen, places):
        matrix = from_plane @ flat.matrix
        # A camera's lens and a print's curl leave a little that only the flow follows.
        if not flat.bent and not flat.matrix[2, :2].any():
            places = _steadied(flow, grid, to_plane, flat)
            taken, seen = _sampled(plane, places, cv2.INTER_CUBIC)
    places, bent = cv2.perspectiveTransform(places, from_plane), bool(flat and flat.bent)
    return Alignment(
        matrix, places, taken, seen, soft, compared(soft, taken, seen), bent, flat is not None
    )


def finely(lined_up: Alignment, suspect: Array, size: tuple[int, int]) -> Array | None:
    """The suspect on a finer plane of the original. None if it has no detail that fine."""
    cells = geometry.size_of(lined_up.seen)
    scale = geometry.scale_at(lined_up.matrix, np.divide(cells, 2))
    if scale < _FINE_SCALE:
        return None
    own = geometry.size_of(suspect)
    smaller = geometry.divided(own, max(scale * cells[0] / size[0] / _OVERSAMPLING, 1))
    places = cv2.perspectiveTransform(lined_up.places, geometry.resizing(own, smaller))
    return _sampled(geometry.resized(suspect, smaller), cv2.resize(places, size), cv2.INTER_CUBIC)[
        0
    ]


def agreement_if_flat(original: Array, suspect: Array, matrix: Array) -> Agreement:
    """A quick look without the flow, at half the size, where an error of a cell matters little."""
    half = cv2.pyrDown(original)
    size = geometry.size_of(half)
    plane, to_plane = prefiltered(suspect, matrix @ np.diag([2, 2, 1]), np.divide(size, 2))
    taken, seen = (geometry.warped(each, to_plane, size) for each in (plane, np.ones_like(plane)))
    return compared(half, taken, seen)


def on_grid(matrix: Array, size: tuple[int, int]) -> Array:
    """Round a map, by where it takes the original's corners, to one of 2¹³³.

    Each of the eight coordinates is a number of 16 bits, times the least power of two with which
    all fit. A map that has no such form gives one that is not sound.
    """
    corners = np.array([(0, 0), (size[0], 0), size, (0, size[1])]) - 0.5
    with np.errstate(all="ignore"):
        there = geometry.mapped(matrix, corners)
    for step in _GRID_STEPS:
        if np.abs(there).max() < step * (2**15 - 1):
            rounded = np.rint(there / step) * step
            return cv2.getPerspectiveTransform(np.float32(corners), np.float32(rounded))  # type: ignore[call-overload]
    return np.zeros((3, 3))


def is_sound(matrix: Array, size: tuple[int, int]) -> bool:
    """Whether the map keeps the original's middle a patch of a likely size and shape."""
    if not np.isfinite(matrix).all() or abs(np.linalg.det(matrix)) < 1e-12:
        return False
    most, least = np.linalg.svd(geometry.steps_at(matrix, np.divide(size, 2)))[1]
    return bool(0.03 < least <= most < min(60, 4 * least))


def _matched(original: Keypoints, suspect: Keypoints) -> tuple[int, Array]:
    if min(len(original), len(suspect)) < _FEWEST_MATCHES:
        return 0, np.eye(3)
    likeness = suspect.descriptors @ original.descriptors.T
    rows, nearest = np.arange(len(suspect)), likeness.argmax(axis=1)
    best, mutual = likeness[rows, nearest], likeness.argmax(axis=0)[nearest] == rows
    likeness[rows, nearest] = -1
    clear = mutual & (1 - best < _RATIO**2 * (1 - likeness.max(axis=1)))
    source, target = original.places[nearest[clear]], suspect.places[clear]
    if len(source) < _FEWEST_MATCHES:
        return 0, np.eye(3)
    similar, fits = cv2.estimateAffinePartial2D(source, target, ransacReprojThreshold=4)
    count, matrix = (
        (0, np.eye(3)) if similar is None else (fits.sum(), np.vstack([similar, (0, 0, 1)]))
    )
    free, fits = cv2.findHomography(source, target, cv2.USAC_DEFAULT, 4)
    # Perspective fits a few matches a little better, and runs wild far from them.
    if free is not None and fits.sum() >= max(_MATCHES_FOR_PERSPECTIVE, 1.15 * count):
        return int(fits.sum()), free
    return int(count), matrix


def prefiltered(suspect: Array, matrix: Array, middle: Array) -> tuple[Array, Array]:
    """The suspect with little detail finer than a cell, and the map onto that."""
    size, scale = geometry.size_of(suspect), geometry.scale_at(matrix, middle)
    smaller = geometry.divided(size, max(scale / 2, 1))
    plane, scale = geometry.resized(suspect, smaller), min(scale, 2)
    if scale > 1.2:
        plane = cv2.GaussianBlur(plane, (0, 0), 0.3 * scale)
    return plane, geometry.resizing(size, smaller) @ matrix


def _places(grid: Array, flow: Array, matrix: Array) -> Array:
    return cv2.perspectiveTransform(grid + cv2.resize(flow, grid.shape[1::-1]), matrix)


def _sampled(plane: Array, places: Array, method: int) -> tuple[Array, Array]:
    seen = cv2.inRange(places, (-0.5, -0.5), (plane.shape[1] - 0.5, len(plane) - 0.5))
    taken = cv2.remap(plane, places, None, method, None, cv2.BORDER_REPLICATE)
    return taken, seen / np.float32(255)


def _halved(plane: Array, times: int) -> Array:
    for _ in range(times):
        plane = cv2.pyrDown(plane)
    return plane


def _detail(plane: Array) -> Array:
    """With about the same contrast everywhere, but in flat areas."""
    detail = cv2.GaussianBlur(plane, (5, 5), 0.8) - cv2.blur(plane, (7, 7))
    return detail / np.sqrt(cv2.blur(detail * detail, (11, 11)) + np.float32(0.6))


def _step(wanted: Array, found: Array, seen: Array, knots: tuple[int, ...]) -> Array:
    """Lucas and Kanade's, in which a part counts by how alike the two already are there."""
    both, mean = cv2.blur(wanted * found, (11, 11)), (wanted + found) / 2
    trust = np.square(np.maximum(both, 0) / (cv2.blur(mean * mean, (11, 11)) + 0.1)) * seen
    x, y = (cv2.Sobel(mean, cv2.CV_32F, *order, scale=1 / 8) for order in ((1, 0), (0, 1)))
    error, weighted_x, weighted_y = wanted - found, trust * x, trust * y
    sums: list[Any] = []
    for each in (
        weighted_x * x,
        weighted_x * y,
        weighted_y * y,
        weighted_x * error,
        weighted_y * error,
    ):
        small = cv2.resize(each, knots, interpolation=cv2.INTER_AREA)
        sums.append(sum(share * cv2.GaussianBlur(small, (0, 0), reach) for reach, share in _POOLS))
    xx, xy, yy, along_x, along_y = sums
    slack = 0.03 * (xx + yy) + 2e-5
    xx, yy = xx + slack, yy + slack
    step = np.dstack([yy * along_x - xy * along_y, xx * along_y - xy * along_x])
    return cv2.GaussianBlur((step / (xx * yy - xy * xy)[..., None]).clip(-1, 1), (0, 0), 1.0)


def _steadied(flow: Array, grid: Array, to_plane: Array, flat: flatness.Flat) -> Array:
    """Put a flat picture's places on its flat map, wherever the flow was not measured."""
    knots = geometry.size_of(flow)
    measured = cv2.GaussianBlur(flat.known.astype(np.float32), (0, 0), 2.0)
    # Only well within a measured area, since what lies beside it drags the flow at its rim.
    weight = cv2.resize((3 * measured - 1.7).clip(0, 1), knots)[..., None]
    cells = cv2.resize(grid, knots, interpolation=cv2.INTER_LINEAR)
    plain = cv2.perspectiveTransform(cells, np.linalg.inv(to_plane) @ flat.matrix)
    return _places(grid, weight * (cells + flow - plain), flat.matrix)
