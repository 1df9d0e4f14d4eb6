"""Where on an original a robust mark may lie.

The mark gives a map that is right but for a shift by whole tiles. Each such shift is a place where
the marked part of the suspect could have come from.
"""

import cv2
import numpy as np

from wmcore.base import Array
from wmcore.library.matching.alignment import prefiltered
from wmcore.pictures import geometry

# Tiles that are tried each way. This reaches across the finest layer of any picture.
_REACH = 60
# Squared 8-bit steps of coarse detail at which a cell counts as half plain. It lies above what the
# marks themselves add. Larger calls more moved marks only marked.
_PLAIN_POWER = 4.0
# The share of the marked part that must have detail of its own before the mark counts as moved.
_OWN_DETAIL = 0.15
# The same share for the original, in its plainest place. Smaller would blame a caption on sky.
_ORIGINAL_DETAIL = 0.12
# The correlation of their detail, in the likest place, below which they are different pictures.
# Larger would blame a true leak under much text.
_MOST_LIKENESS = 0.25


class Placings:
    """`matrix` takes the original's cells to the suspect, on which `outline` holds the mark.

    `tile` has a tile's sides on the original, as columns.
    """

    def __init__(
        self, original: Array, suspect: Array, matrix: Array, tile: Array, outline: Array
    ) -> None:
        corners = geometry.mapped(np.linalg.inv(matrix), outline)
        low, high = np.ceil(corners.min(axis=0)), np.floor(corners.max(axis=0))
        span = np.clip(high - low, 8, np.multiply(geometry.size_of(original), 0.8)).astype(int)
        corner = (low + high - span) // 2
        plane, to_plane = prefiltered(suspect, matrix @ geometry.shifting(corner), span / 2)
        self._part = geometry.warped(plane, to_plane, tuple(span.tolist()), cv2.BORDER_REPLICATE)
        self._original, self._matrix = original, matrix
        reach = np.arange(-_REACH, _REACH + 1)
        self._shifts = np.dstack(np.meshgrid(reach, reach)).reshape(-1, 2) @ tile.T
        self._places = (corner + self._shifts).astype(np.float32)[None]

    def by_tone(self) -> tuple[Array, float]:
        """The map at which the two look most alike, and their correlation there."""
        original, part = (cv2.GaussianBlur(e, (0, 0), 1.5) for e in (self._original, self._part))
        return self._best(cv2.matchTemplate(original, part, cv2.TM_CCOEFF_NORMED))

    def by_detail(self) -> tuple[Array, float]:
        """The same with faint detail counting as much as bold, so that text misleads it less."""
        original, part = _evened(self._original), _evened(self._part)
        return self._best(cv2.matchTemplate(original, part, cv2.TM_CCORR_NORMED))

    def contradict(self) -> bool:
        """Whether the marked part has detail of its own, and lacks the original's everywhere."""
        original, part = np.square(_evened(self._original)), np.square(_evened(self._part))
        details = cv2.matchTemplate(original, np.ones_like(part) / part.size, cv2.TM_CCORR)
        possible = self._at_places(details)
        return bool(
            part.mean() >= _OWN_DETAIL
            and (possible > -1).any()
            and possible[possible > -1].min() >= _ORIGINAL_DETAIL
            and self.by_detail()[1] < _MOST_LIKENESS
        )

    def _best(self, likeness: Array) -> tuple[Array, float]:
        values = self._at_places(likeness)
        return self._matrix @ geometry.shifting(-self._shifts[values.argmax()]), float(values.max())

    def _at_places(self, values: Array) -> Array:
        """It is −2 where the part would not lie within the original."""
        return cv2.remap(values, self._places, None, cv2.INTER_NEAREST, borderValue=-2)[0]


def _evened(plane: Array) -> Array:
    """Coarse detail, with a mean square near 1 wherever there is any."""
    detail = cv2.GaussianBlur(plane, (0, 0), 2) - cv2.GaussianBlur(plane, (0, 0), 8)
    return detail / np.sqrt(cv2.blur(detail * detail, (17, 17)) + np.float32(_PLAIN_POWER))
