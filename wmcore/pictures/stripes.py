"""Stripes that stand for a large picture, so that measuring a JPEG need not decode all of it."""

from dataclasses import replace

import numpy as np

from wmcore.base import Array
from wmcore.pictures import fidelity
from wmcore.pictures.picture import Picture

# A picture with more pixels than this is measured on stripes.
LEAST_PIXELS = 6_000_000
# A stripe is as high as the tallest unit of a JPEG, and is coded without regard to the others.
STRIPE_ROWS = 16
# More make the measures more exact, and take longer.
_STRIPES = 32


def rows_for(size: tuple[int, int]) -> Array:
    """The rows that stand for a picture: all of them, unless it is large."""
    width, height = size
    if width * height <= LEAST_PIXELS or height < 2 * _STRIPES * STRIPE_ROWS:
        return np.arange(height)
    stripes = np.array(fidelity.spread(_STRIPES, height // STRIPE_ROWS))
    return (stripes[:, None] * STRIPE_ROWS + np.arange(STRIPE_ROWS)).ravel()


def rows_of(picture: Picture, rows: Array) -> Picture:
    alpha = None if picture.alpha is None else picture.alpha[rows]
    return replace(picture, pixels=picture.pixels[rows], alpha=alpha)
