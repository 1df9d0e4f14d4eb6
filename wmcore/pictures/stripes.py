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
# The mark is first looked for in this many bands, which together have this share of the rows. A
# larger share takes longer, and leaves fewer files to be decoded whole as well.
_BANDS, _BANDS_SHARE = 3, 0.25


def is_striped(size: tuple[int, int]) -> bool:
    return size[0] * size[1] > LEAST_PIXELS and size[1] >= 2 * _STRIPES * STRIPE_ROWS


def in_sampled_bands(count: int) -> Array:
    """For each of so many stripes, tell whether it lies in one of a few evenly spaced bands.

    The last one counts too, since a file without it is cut short.
    """
    is_sampled = np.abs((np.arange(count) + 0.5) / count * _BANDS % 1 - 0.5) < _BANDS_SHARE / 2
    is_sampled[-1] = True
    return is_sampled


def rows_for(size: tuple[int, int]) -> Array:
    """The rows that stand for a picture: all of them, unless it is large."""
    height = size[1]
    if not is_striped(size):
        return np.arange(height)
    stripes = np.array(fidelity.spread(_STRIPES, height // STRIPE_ROWS))
    return (stripes[:, None] * STRIPE_ROWS + np.arange(STRIPE_ROWS)).ravel()


def rows_of(picture: Picture, rows: Array) -> Picture:
    alpha = None if picture.alpha is None else picture.alpha[rows]
    return replace(picture, pixels=picture.pixels[rows], alpha=alpha)
