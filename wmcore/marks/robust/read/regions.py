"""Where in a picture a mark lies, once its message, and so its whole pattern, is known."""

from dataclasses import dataclass

import cv2
import numpy as np

from wmcore.base import Array
from wmcore.marks.robust.format import pattern
from wmcore.marks.robust.read.mesh import Mesh
from wmcore.marks.robust.sync.tiles import SAMPLES
from wmcore.marks.robust.sync.views import Views
from wmcore.pictures import geometry, stages

# Parts along a tile that are judged by themselves. Larger outlines more finely, with more noise.
_PARTS = 2
# Pixels in the small plane that says what is taken. Larger follows the outline more closely.
_MAP_PIXELS = 160**2
# Noise in the pattern's band fills only this share of a sample's degrees of freedom.
_BAND_SHARE = 2 * pattern.SINUSOID_COUNT / SAMPLES**2
# Standard deviations by which a plainly marked part is expected to respond, at least. Larger makes
# regions tighter.
_LEAST_RESPONSE = 1.6
# Standard deviations from which the pooled response of a faint area counts. Larger leaves more of
# them out.
_FAINT_RESPONSE = 2.3
# The most that one part adds to the log odds of its neighbourhood. Larger makes ragged outlines.
_MOST_ODDS = 3.0
# Standard deviations from which a separate patch belongs to the region. Larger drops more of them.
_SURE_RESPONSE = 7.0


@dataclass(frozen=True)
class Region:
    """`outline` is convex, in the picture's pixels. `taken` is a small plane of 0 and 1.

    `unexplained` is the share of the picture that has detail, but not this mark or an earlier one.
    `response` grows with the mark's strength and extent. `points` are the mesh's parts that hold
    the mark, in tiles and in the picture's pixels.
    """

    outline: Array
    taken: Array
    unexplained: float
    response: float
    points: tuple[Array, Array]


def region_of(views: Views, mesh: Mesh, values: Array) -> Region:
    size, residual = views.picture.size, views.residual(mesh.guess.size)
    small = geometry.divided(size, max((size[0] * size[1] / _MAP_PIXELS) ** 0.5, 1))
    places = mesh.places(_PARTS, size)
    on_picture = ((places > -0.5) & (places < np.subtract(size, 0.5))).all(axis=-1)
    responses = _responses(mesh.sheet(residual, SAMPLES), mesh, values) * on_picture
    plain = _plainly_marked(responses) & on_picture
    # Judged without their plainly marked neighbours, which would vouch for anything.
    faint = _pooled(responses, on_picture & ~plain, 2.0) > _FAINT_RESPONSE
    held = _largest_part(plain | (faint & on_picture), responses)
    corners = _corners(places)
    taken = np.zeros(small[::-1], np.uint8)
    for quad in geometry.mapped(geometry.resizing(size, small), corners[held]):
        cv2.fillConvexPoly(taken, np.rint(quad).astype(np.int32), 1)
    taken = cv2.morphologyEx(taken, cv2.MORPH_CLOSE, np.ones((7, 7), np.uint8))
    detail = cv2.resize(np.abs(residual[::2, ::2]), small, interpolation=cv2.INTER_AREA)
    rest = ((detail > 0.15 * detail.mean()) & (taken == 0)).astype(np.uint8)
    rest = cv2.morphologyEx(rest, cv2.MORPH_OPEN, np.ones((15, 15), np.uint8), borderValue=0)
    outline = geometry.outline_of(corners[held].clip(-0.5, np.subtract(size, 0.5)), 0.03)
    stages.show("response of each part to the message", responses, signed=True)
    in_tiles = (np.argwhere(held)[:, ::-1] + 0.5) / _PARTS + mesh.first
    return Region(
        outline=outline,
        taken=taken.astype(np.float32),
        unexplained=float(rest.mean()),
        response=float(responses[held].sum() / np.sqrt(held.sum())),
        points=(in_tiles, places[held]),
    )


def _responses(sheet: Array, mesh: Mesh, values: Array) -> Array:
    """For each part of each tile, the correlation with the pattern in standard deviations."""
    (rows, columns), side = mesh.shape, SAMPLES // _PARTS
    tile = pattern.draw(values, np.diag([SAMPLES, SAMPLES, 1]), (SAMPLES, SAMPLES))
    products = (sheet.reshape(rows, SAMPLES, columns, SAMPLES) * tile[:, None]).reshape(sheet.shape)
    mean, square = (
        cv2.resize(each, (columns * _PARTS, rows * _PARTS), interpolation=cv2.INTER_AREA)
        for each in (products, np.square(sheet) * tile.var())
    )
    return mean * side * _BAND_SHARE**0.5 / np.sqrt(square + 1e-3 * square.mean() + 1e-30)


def _plainly_marked(responses: Array) -> Array:
    """Where a response like that nearby is likelier than none."""
    expected = np.maximum(_blurred(responses, 1.5), _LEAST_RESPONSE)
    odds = (expected * (responses - expected / 2)).clip(-_MOST_ODDS, _MOST_ODDS)
    return _blurred(odds, 0.8) > 0


def _pooled(responses: Array, counted: Array, reach: float) -> Array:
    """The weighted sum of the counted responses nearby, in standard deviations."""
    variance = _blurred(counted.astype(np.float32), reach / 2**0.5) / (4 * np.pi * reach**2)
    return _blurred(responses * counted, reach) / np.sqrt(variance + 1e-4)


def _largest_part(marked: Array, responses: Array) -> Array:
    """The connected parts that are too strong to be chance; at least the strongest."""
    count, labels = cv2.connectedComponents(marked.astype(np.uint8))
    if count == 1:
        return responses >= responses.max()
    sums = np.bincount(labels.ravel(), responses.ravel())[1:]
    strengths = sums / np.sqrt(np.bincount(labels.ravel())[1:])
    return np.isin(labels, 1 + np.flatnonzero(strengths >= min(_SURE_RESPONSE, strengths.max())))


def _corners(places: Array) -> Array:
    """Each part's four corners, from the middles of all."""
    wider = np.pad(places, [(1, 1), (1, 1), (0, 0)], "reflect", reflect_type="odd")
    knots = (wider[1:, 1:] + wider[1:, :-1] + wider[:-1, 1:] + wider[:-1, :-1]) / 4
    return np.stack([knots[:-1, :-1], knots[:-1, 1:], knots[1:, 1:], knots[1:, :-1]], axis=2)


def _blurred(values: Array, reach: float) -> Array:
    return cv2.GaussianBlur(
        values.astype(np.float32), (0, 0), reach, borderType=cv2.BORDER_CONSTANT
    )
