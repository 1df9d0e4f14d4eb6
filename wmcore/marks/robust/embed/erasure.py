"""Take a key's earlier mark out of a whole picture, so that a new one does not pile up on it."""

from dataclasses import replace

import cv2
import numpy as np

from wmcore.base import Array
from wmcore.marks.keys import Key
from wmcore.marks.robust.embed.mask import NO_BOOST, ONTO_LINES, Boost, Mask
from wmcore.marks.robust.format import keyed, layout, pattern
from wmcore.marks.robust.format.frame import Frame
from wmcore.marks.robust.read.detector import LocatedMark
from wmcore.pictures import Picture, geometry, luminance_at

# A layer counts as present if its gain is this many standard deviations from zero. Larger leaves
# faint layers in; smaller may take out one that was never there, and so put it in.
_LEAST_RESPONSE = 8.0
# Textures and boosts whose mixes are near every mask that a release has used. The first is even.
_MASKS = ((0, NO_BOOST), (1, NO_BOOST), (0, Boost(5)), (0, ONTO_LINES))


def erasure(picture: Picture, key: Key, mark: LocatedMark) -> Array:
    """The change that undoes each layer. The gains are fitted, since masks differ by release."""
    cells = layout.layer_cells(picture.size)
    broad = layout.BROAD_RATIO * layout.LAYER_RATIO
    scale = abs(np.linalg.det(mark.placement[:2, :2]) / np.linalg.det(keyed.lattice(key))) ** 0.5
    seen = min((1, layout.LAYER_RATIO, broad), key=lambda ratio: abs(ratio - scale / cells[0]))
    basis = mark.placement[:2, :2] / seen
    main = Frame(mark.frame.payload, mark.frame.drawn_cell / seen)
    layers = [
        (main, 1.0),
        (replace(main, is_coarse=True), layout.LAYER_RATIO),
        (Frame(main.payload, main.cell * layout.BROAD_RATIO, is_coarse=True), broad),
        *((Frame(main.payload, cell), 1 / layout.LAYER_RATIO) for cell in cells[1:]),
    ]
    size = geometry.divided(picture.size, cells[-1])
    finest = luminance_at(picture, size)
    total = np.zeros_like(finest)
    for frame, ratio in layers:
        own = geometry.divided(picture.size, cells[0] * ratio)
        placement = geometry.resizing(picture.size, own) @ geometry.centred(
            basis * ratio, picture.size
        )
        drawn = pattern.draw(keyed.sinusoid_values(key, frame), placement, own)
        total -= geometry.resized(_fitted(geometry.resized(finest + total, own), drawn), size)
    return total


def _fitted(plane: Array, drawn: Array) -> Array:
    """The pattern under the mix of masks that best explains the plane."""
    even, *others = (Mask(plane, 1, *mask).amplitude(1) for mask in _MASKS)
    shapes = np.array([drawn * even, *(drawn * (other - even) for other in others)])
    details = np.array([_detail(shape).ravel() for shape in shapes])
    gains, wanted = np.zeros(len(shapes), np.float32), _detail(plane)
    for _ in range(3):
        rest = wanted - (gains @ details).reshape(plane.shape)
        weighted = details / (cv2.blur(rest * rest, (9, 9)).ravel() + 0.3)
        products = weighted @ details.T + np.eye(len(shapes), dtype=np.float32)
        gains = np.linalg.solve(products, weighted @ wanted.ravel())
    is_there = gains @ products @ gains > _LEAST_RESPONSE**2
    return np.tensordot(gains * is_there, shapes, 1)


def _detail(plane: Array) -> Array:
    return plane - cv2.GaussianBlur(plane, (9, 9), 1.2)
