"""The pictures that the evidence shows."""

import cv2
import numpy as np

from wmcore.base import Array
from wmcore.library.matching import reduction
from wmcore.library.matching.alignment import Alignment
from wmcore.library.records import Exhibits
from wmcore.pictures import Picture, to_rgb8

# Pixels along an exhibit. Larger prints more sharply, and makes the report grow.
_SIDE = 900
# Its JPEG quality.
_QUALITY = 85


def apart(suspect: Picture, plane: Array, preview: bytes) -> Exhibits:
    """For a suspect that does not show the original."""
    original = _file(reduction.coloured(plane, preview))
    return Exhibits(suspect=_file(to_rgb8(suspect)), original=original, lined_up=b"", outline=())


def lined_up(
    suspect: Picture, plane: Array, preview: bytes, alignment: Alignment, shape: tuple[int, ...]
) -> Exhibits:
    """`shape` is that of the suspect's plane, on which the alignment's places lie."""
    small = reduction.shrunk(to_rgb8(suspect), 2 * _SIDE)
    places = alignment.places * np.float32(len(small) / shape[0])
    straight = cv2.remap(small, places, None, cv2.INTER_LINEAR)
    straight[alignment.seen == 0] = 255
    scale = suspect.size[1] * suspect.metadata.origin.reduction / shape[0]
    seen = alignment.places[::4, ::4][alignment.seen[::4, ::4] > 0] * np.float32(scale)
    hull = cv2.convexHull(seen)
    corners = cv2.approxPolyDP(hull, 0.02 * cv2.contourArea(hull) ** 0.5, True)[:, 0]
    return Exhibits(
        suspect=_file(small),
        original=_file(reduction.coloured(plane, preview)),
        lined_up=_file(straight),
        outline=tuple((x, y) for x, y in np.rint(corners).astype(int).tolist()),
    )


def _file(pixels: Array) -> bytes:
    return reduction.jpeg(reduction.shrunk(pixels, _SIDE), _QUALITY)
