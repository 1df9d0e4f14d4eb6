"""A template that puts a moved copy back on its original's pixels (Zhong, §9.2).

It is a robust mark whose message is the original's size. That mark repeats, so it gives the
geometry only up to a whole tile; a faint anchor, which never repeats, says which tile. Both come
from a key of their own, so lining up tells nothing of any other stream of the user's key.

The labels, the message and the anchor's filter are part of the stored format.
"""

import math
import struct
from dataclasses import dataclass, replace

import cv2
import numpy as np

from wmcore import pictures
from wmcore.base import Array
from wmcore.marks.keys import Key
from wmcore.marks.payload import Payload
from wmcore.marks.robust.embed import embedder
from wmcore.marks.robust.embed.mask import Mask
from wmcore.marks.robust.format import keyed, layout
from wmcore.marks.robust.format.frame import Frame
from wmcore.marks.robust.format.pattern import FREQUENCIES, RADII, TILE_CELLS
from wmcore.marks.robust.read import detector
from wmcore.marks.robust.sync import tiles
from wmcore.marks.robust.sync.views import Views
from wmcore.pictures import Picture, Size, geometry

_MESSAGE = struct.Struct(">II8x")
# The anchor is one sign for each cell, under the difference of Gaussian blurs of so many cells.
_ANCHOR_BLURS = (1, 3)

# The rest were set with `benchmarks/claims.py geometry`.

# The shifts that are handed on, the likeliest first. A bound must pay for them all.
MOST_SHIFTS = 3
# The anchor's amplitude over the repeating mark's. Larger picks the right shift in a smaller crop.
_ANCHOR_SHARE = 0.4
# Standard deviations by which a shift may trail the best and still be handed on. Larger is slower.
_CLOSE_BEHIND = 2.0
# A template that is found by chance costs only time, since the verdict is not its own.
_FALSE_TEMPLATE = 1e-4
# Newton steps on the placement. Larger settles more closely, slowly.
_REFINEMENTS = 3
# Pixels over which the picture fades into what is missing of it. Smaller leaves a harder edge.
_FADE = 9


@dataclass(frozen=True, eq=False)
class Realigned:
    """The luminance on the original's pixels. It is smooth where `seen` is false."""

    picture: Picture
    seen: Array
    undone: str


def added(picture: Picture, key: Key, *, strength: str, psnr: float | None) -> Picture:
    own, payload = _own_key(key), Payload(_MESSAGE.pack(*picture.size), is_id=True)
    plan = embedder.plan_layers(picture, own, payload, strength=strength, psnr=psnr)
    change, cell = plan.change(payload), layout.layer_cells(picture.size)[0]
    plane = pictures.luminance_at(picture, geometry.divided(picture.size, cell))
    anchor = _anchor(own, geometry.size_of(plane)) * Mask(plane, cell).amplitude(1.0)
    anchor *= np.float32(_ANCHOR_SHARE * change.std() / anchor.std())
    change = change + geometry.resized(anchor, plan.size)
    return embedder.applied(picture, *embedder.final_change(picture, plan, change, psnr))


def is_in_place(picture: Picture, key: Key) -> bool:
    payload = Payload(_MESSAGE.pack(*picture.size), is_id=True)
    return detector.reads_in_place(picture, _own_key(key), payload, _FALSE_TEMPLATE)


def realigned(picture: Picture, key: Key, *, quick: bool = False) -> list[Realigned]:
    """Guess how to undo a copy's geometry: at most `MOST_SHIFTS` ways, none without a template."""
    own, views = _own_key(key), Views(picture)
    marks = detector.locate(picture, own, p_false_alarm=_FALSE_TEMPLATE, quick=quick, most=1)[1]
    if not marks or not marks[0].frame.payload.is_id:
        return []
    mark, size = marks[0], _MESSAGE.unpack(marks[0].frame.payload.data)
    if not 0 < math.prod(size) <= pictures.MAX_MEGAPIXELS * 1e6:
        return []
    sign = -1 if mark.negative else 1
    values = sign * keyed.sinusoid_values(own, mark.frame)
    to_original = geometry.centred(keyed.lattice(own) * _exact_cell(mark.frame, size), size)
    to_copy = _refined(views, mark.placement, values) @ np.linalg.inv(to_original)
    plane = pictures.luminance(picture)
    return [
        _resampled(255 - plane if mark.negative else plane, each, size, mark.sighting.undone)
        for each in _shifted(views, to_copy, to_original[:2, :2], sign, own, size)
    ]


def _own_key(key: Key) -> Key:
    return Key(key.stream("template/1/key", len(key.secret)))


def _anchor(key: Key, size: Size) -> Array:
    signs = 1 - 2 * key.bits("template/1/anchor", math.prod(size)).astype(np.float32)
    narrow, wide = (
        cv2.GaussianBlur(
            signs.reshape(size[::-1]), (6 * blur + 1,) * 2, blur, None, 0, cv2.BORDER_CONSTANT
        )
        for blur in _ANCHOR_BLURS
    )
    return narrow - wide


def _exact_cell(frame: Frame, size: Size) -> float:
    """Return the embedder's exact cell.

    A frame states its cell only to 0.4%, which is pixels at the picture's edge.
    """
    cells = layout.layer_cells(size)
    cells.append(cells[0] * layout.BROAD_RATIO)
    return replace(frame, cell=min(cells, key=lambda cell: abs(cell - frame.cell))).drawn_cell


def _refined(views: Views, placement: Array, values: Array) -> Array:
    """The placement under which the tiles agree best with all the known sinusoids."""
    centre = (np.array(views.picture.size) - 1) / 2
    middle = geometry.mapped(np.linalg.inv(placement), centre)
    cell = math.sqrt(abs(np.linalg.det(geometry.steps_at(placement, middle)))) / TILE_CELLS
    size = geometry.divided(views.picture.size, cell)
    to_plane = geometry.resizing(views.picture.size, size)
    placement = to_plane @ placement @ geometry.shifting(np.rint(middle))
    for _ in range(_REFINEMENTS):
        cut = tiles.cut(views.residual(size), placement)
        products = cut.spectra * values.conj()
        agreements, noise = products.real.mean(axis=1), products.var(axis=1) + 1e-12
        trust = np.maximum(agreements, 0) / noise
        x, y = cut.centres.T
        zero, one = np.zeros_like(x), np.ones_like(x)
        # How each tile moves with the map's eight parameters.
        moves = np.array(
            [
                [x, y, one, zero, zero, zero, -x * x, -x * y],
                [zero, zero, zero, x, y, one, -x * y, -y * y],
            ]
        )
        pulls = -np.einsum("ta,apt,t->p", products.imag @ FREQUENCIES, moves, trust)
        stiffness = np.einsum("apt,aqt,t->pq", moves, moves, trust * agreements)
        stiffness *= np.pi * np.square(RADII).sum()
        step = np.linalg.lstsq(stiffness, pulls)[0]
        placement = placement @ (np.eye(3) + np.r_[step, 0].reshape(3, 3))
    return np.linalg.inv(to_plane) @ placement


def _shifted(
    views: Views, to_copy: Array, sides: Array, sign: int, key: Key, size: Size
) -> list[Array]:
    """`to_copy` with the shifts by whole tiles at which the anchor responds most.

    It takes the original's middle to within a tile of the copy's. `sides` are a tile's.
    """
    cells = geometry.divided(size, layout.layer_cells(size)[0])
    from_cells = geometry.resizing(cells, size)
    cell = np.linalg.norm(geometry.steps_at(to_copy @ from_cells, np.array(cells) / 2)) / 2**0.5
    reduced = geometry.divided(views.picture.size, cell)
    # The window reaches one original further on each side, since the copy may be any part of it.
    to_plane = geometry.resizing(views.picture.size, reduced) @ to_copy @ from_cells
    window = geometry.warped(
        views.residual(reduced),
        to_plane @ geometry.shifting(-np.array(cells)),
        (3 * cells[0], 3 * cells[1]),
    )
    anchor = _anchor(key, cells)
    sums = sign * cv2.matchTemplate(window, anchor, cv2.TM_CCORR)
    powers = cv2.boxFilter(window * window, cv2.CV_64F, cells, anchor=(0, 0), normalize=False)
    reach = math.ceil(math.hypot(*size) / np.linalg.svd(sides)[1][-1])
    shifts = np.mgrid[-reach : reach + 1, -reach : reach + 1].reshape(2, -1).T @ sides.T
    shifts = shifts[(np.abs(shifts) < size).all(axis=1)]
    x, y = np.rint(shifts * cells / size + cells).astype(int).T
    responses = sums[y, x] / np.sqrt(powers[y, x] + 0.02 * powers.max() + 1e-12)
    responses /= responses.std() + 1e-12
    best = np.argsort(-responses)[:MOST_SHIFTS]
    best = best[responses[best] >= responses[best[0]] - _CLOSE_BEHIND]
    return [to_copy @ geometry.shifting(each) for each in shifts[best]]


def _resampled(plane: Array, to_copy: Array, size: Size, undone: str) -> Realigned:
    # Plain sampling of an enlarged copy would fold its noise down among the mark's frequencies.
    if (scale := geometry.scale_at(to_copy, np.array(size) / 2)) > 2:
        smaller = geometry.divided(geometry.size_of(plane), scale / 2)
        to_copy = geometry.resizing(geometry.size_of(plane), smaller) @ to_copy
        plane = geometry.resized(plane, smaller)
    flags = cv2.INTER_LANCZOS4 | cv2.WARP_INVERSE_MAP
    sampled = cv2.warpPerspective(plane, to_copy, size, None, flags, cv2.BORDER_REPLICATE)
    cover = geometry.warped(np.ones_like(plane), to_copy, size)
    seen = cover > 0.5
    fade = cv2.blur(cv2.dilate(seen.astype(np.float32), np.ones((_FADE, _FADE))), (_FADE, _FADE))
    grey = np.float32(plane.mean())
    levels = (grey + (sampled - grey) * fade).clip(0, 255)
    return Realigned(Picture(np.rint(levels * 257).astype(np.uint16)), seen, undone)
