"""The decoded rows of a copy, and what they tell of the whole."""

import math
from dataclasses import dataclass

import numpy as np

from wmcore.base import Array
from wmcore.pictures import fidelity
from wmcore.pictures.formats.jpeg_stripes import Stripes
from wmcore.pictures.geometry import Size
from wmcore.pictures.picture import Picture
from wmcore.pictures.stripes import STRIPE_ROWS, in_sampled_bands, is_striped, rows_for, rows_of

# Of the rows that need no decoding, one in so many is measured. It must not follow the blocks.
_ROW_STEP = 5
# How the copy's error may grow with that of marking. Stripes that are all alike cannot tell.
_SLOPE_RANGE = (1, 3)
_TINY = 1e-9


@dataclass(frozen=True)
class Excerpt:
    """`picture` has these `rows` of a copy, one below the other."""

    picture: Picture
    rows: Array

    @classmethod
    def whole(cls, picture: Picture) -> "Excerpt":
        return cls(picture, np.arange(picture.size[1]))

    def at(self, rows: Array) -> Picture:
        """Return some of its rows, by their numbers in the whole copy."""
        return rows_of(self.picture, np.searchsorted(self.rows, rows))

    def likeness_to(self, original: Picture, meant: Picture) -> tuple[float, float]:
        """Return the PSNR and the SSIM of the copy, which for stripes are estimates.

        `meant` is the picture that was encoded.
        """
        if len(self.rows) == original.size[1]:
            return fidelity.psnr(original, self.picture), fidelity.ssim(original, self.picture)
        # A stripe's outer rows were decoded beside the wrong neighbours, so they are left out.
        inner = self.rows.reshape(-1, STRIPE_ROWS)[:, 1:-1]
        return self._psnr(original, meant, inner), self._ssim(original, inner)

    def _psnr(self, original: Picture, meant: Picture, inner: Array) -> float:
        """Correct the stripes' error by regression on that of `meant`, known for all rows."""
        errors = []
        # The two middle rows lie at a block's edge as the outer ones do, and stand in for them.
        for rows in np.hstack([inner, inner[:, 6:8]]):
            stripe, others = rows_of(original, rows), (self.at(rows), rows_of(meant, rows))
            errors.append([fidelity.mean_squared_error(stripe, each) for each in others])
        (in_copy, in_meant), covariance = np.mean(errors, axis=0), np.cov(errors, rowvar=False)
        slope = np.clip(covariance[0, 1] / (covariance[1, 1] + _TINY), *_SLOPE_RANGE)
        throughout = fidelity.mean_squared_error(original, meant, _ROW_STEP)
        error = in_copy + slope * (throughout - in_meant)
        return 10 * math.log10(255**2 / max(error, _TINY))

    def _ssim(self, original: Picture, inner: Array) -> float:
        """Take one row of windows from every other stripe, at each place within a block in turn."""
        windows = (rows[number % 8 :][: fidelity.WINDOW] for number, rows in enumerate(inner[::2]))
        return float(np.mean([fidelity.ssim(rows_of(original, w), self.at(w)) for w in windows]))


def sampled_jpeg(data: bytes, size: Size) -> tuple[Excerpt, bytes] | None:
    """Sample a JPEG that we encoded: its stripes, and a file that is grey but for a few bands.

    The answer is None if it must be read whole.
    """
    if not (is_striped(size) and (stripes := Stripes.of(data))):
        return None
    rows = rows_for(size)
    excerpt = Excerpt(Picture(stripes.decoded(rows[::STRIPE_ROWS] // STRIPE_ROWS)), rows)
    return excerpt, stripes.with_only(in_sampled_bands(len(stripes.coded)))
