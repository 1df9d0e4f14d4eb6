"""The pictures that the window and the evidence show of a finding."""

from functools import cached_property

import cv2
import numpy as np

from wmcore.base import Array
from wmcore.library.matching import reduction
from wmcore.library.records import Exhibits, Finding, Region
from wmcore.pictures import Picture, geometry, to_rgb8

# Pixels along the exhibit of a found picture. Larger prints a small inset more sharply, and makes
# the report grow.
_SIDE = 1400
# The JPEG quality of an exhibit.
_QUALITY = 85


class Exhibitor:
    """The findings in one picture share one exhibit of it. `size` is that of its file."""

    def __init__(self, suspect: Picture, size: tuple[int, int]) -> None:
        self._picture, self._size = suspect, size

    @cached_property
    def _suspect(self) -> bytes:
        return reduction.jpeg(reduction.shrunk(to_rgb8(self._picture), _SIDE), _QUALITY)

    def alone(self) -> Exhibits:
        return Exhibits(suspect=self._suspect, size=self._size)

    def beside(self, plane: Array, preview: bytes, placement: Array | None) -> Exhibits:
        """With an original, and the map from its plane to the file if the suspect shows it."""
        return Exhibits(
            suspect=self._suspect,
            size=self._size,
            original=reduction.jpeg(reduction.coloured(plane, preview), _QUALITY),
            placement=() if placement is None else tuple(placement.ravel().tolist()),
        )


def with_original(found: Array, finding: Finding) -> Array | None:
    """Lay a finding's original over its region of the found picture's RGB pixels, at any size.

    None if the finding shows no original.
    """
    exhibits, region = finding._exhibits, finding.region
    if exhibits is None or not exhibits.placement:
        return None
    size, original = geometry.size_of(found), reduction.decoded(exhibits.original, colour=True)
    to_found = geometry.resizing(exhibits.size, size)
    matrix = to_found @ np.reshape(exhibits.placement, (3, 3))
    own = geometry.size_of(original)
    smaller = geometry.divided(own, max(1 / geometry.scale_at(matrix, np.divide(own, 2)), 1))
    back = np.linalg.inv(matrix @ geometry.resizing(smaller, own))
    laid = geometry.warped(geometry.resized(original, smaller), back, size, cv2.BORDER_REPLICATE)
    corners = np.rint(geometry.mapped(to_found, np.array(region, float))).astype(np.int32)
    inside = cv2.fillPoly(np.zeros(size[::-1], np.uint8), [corners], (1,))
    return np.where(inside[..., None], laid, found)


def lined_up(found: Array, exhibits: Exhibits, region: Region) -> tuple[Array, Array]:
    """Put a region of the found pixels into the original's frame; give the file's map too."""
    size = geometry.size_of(reduction.decoded(exhibits.original))
    placement = np.reshape(exhibits.placement, (3, 3))
    to_found = geometry.resizing(exhibits.size, geometry.size_of(found)) @ placement
    straight, back = (
        geometry.warped(found, to_found, size, cv2.BORDER_REPLICATE),
        np.linalg.inv(placement),
    )
    corners = np.rint(geometry.mapped(back, np.array(region, float)).clip(-1e4, 1e4))
    inside = cv2.fillPoly(np.zeros(size[::-1], np.uint8), [corners.astype(np.int32)], (1,))
    return np.where(inside[..., None], straight, np.uint8(255)), back
