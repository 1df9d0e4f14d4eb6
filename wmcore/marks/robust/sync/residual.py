"""Suppress the picture and keep what may be mark.

In small overlapping windows, each frequency is turned down by how strong the picture is there.
An edge then costs only the frequencies across it, and a calm patch counts for much.
"""

from functools import cache

import cv2
import numpy as np

from wmcore.base import Array

# Cells between windows, each of which is twice as wide. Larger tells frequencies apart better, and
# lets an edge spoil more of its surroundings.
_HOP_CELLS = 6
# Cycles a window, up to which the residual keeps anything. This just covers the pattern's band.
_HIGHEST_BIN = 3
# The weight of the next bin in a bin's local power. Larger is steadier, and less selective.
_NEIGHBOUR_SHARE = 0.15
# It changes only the speed: this many fit in the processor's cache.
_WINDOWS_AT_ONCE = 2800

# Noise floors, in squared 8-bit steps: a window that is calmer than this is not trusted more. The
# first suits most pictures; the second those whose flat areas a codec has wiped; the third a faint
# mark on a clean picture. Each is one more try that the false-alarm bound pays for.
FLOORS = (4.0, 30.0, 0.8)


def residual(plane: Array, floor: float = FLOORS[0], step: float = 1.0) -> Array:
    """What is left of a luminance plane whose pixels are about `step` cells wide."""
    hop, floor = round(_HOP_CELLS / step), floor / step**2
    height, width = plane.shape
    detail = plane - cv2.GaussianBlur(plane, (7, 7), 1 / step)
    padded = cv2.copyMakeBorder(detail, hop, hop + -height % hop, hop, hop + -width % (2 * hop), 0)
    bands = np.lib.stride_tricks.sliding_window_view(padded, 2 * hop, 0)[::hop].swapaxes(1, 2)
    result = np.zeros_like(padded).reshape(-1, hop, padded.shape[1])
    at_once = max(_WINDOWS_AT_ONCE * hop // padded.shape[1], 1)
    for top in range(0, len(bands), at_once):
        kept = _filtered(bands[top : top + at_once], floor)
        result[top : top + len(kept)] += kept[:, :hop]
        result[top + 1 : top + 1 + len(kept)] += kept[:, hop:]
    return result.reshape(padded.shape)[hop : hop + height, hop : hop + width]


def _filtered(bands: Array, floor: float) -> Array:
    """Filter bands that are one window high, and whose ends are padding.

    Hartley's transform is real, and can go first down and then across, which spares most of the
    work of a two-dimensional DFT.
    """
    count, window, width = bands.shape
    waves = _waves(window)
    size, hop = len(waves) * count * width, window // 2
    down, kept = np.zeros((2, size + hop), np.float32)
    np.matmul(waves, bands, out=down[:size].reshape(-1, count, width).swapaxes(0, 1))
    # Every other window lies end to end with the next. One that wraps sees only padding.
    for start in (0, hop):
        spectra = waves @ down[start : start + size].reshape(-1, window).T
        _turn_down(spectra.reshape(len(waves) ** 2, -1), floor)
        kept[start : start + size] += (spectra.T @ waves).ravel()
    return waves.T @ kept[:size].reshape(-1, count, width).swapaxes(0, 1)


def _turn_down(spectra: Array, floor: float) -> None:
    """Divide each frequency by the power around it, in place. A column is one window's bins."""
    middle = len(spectra) // 2
    bins, opposites = spectra[middle + 1 :], spectra[middle - 1 :: -1]
    mirrored, pooling = _neighbours()
    # These are twice the DFT's imaginary parts, and twice the real parts of their mirror images.
    odd, even = bins - opposites, bins + opposites
    power = pooling @ (np.square(even)[mirrored] + np.square(odd))
    power += np.float32(4 * floor)
    odd /= power
    even /= power[mirrored]
    np.add(even, odd, out=bins)
    np.subtract(even, odd, out=opposites)
    spectra[middle] = 0


@cache
def _waves(window: int) -> Array:
    """A tapered Hartley transform of the low bins, from the most negative."""
    places = np.arange(window)
    angles = 2 * np.pi * np.outer(np.arange(-_HIGHEST_BIN, _HIGHEST_BIN + 1), places) / window
    taper = np.sin(np.pi * (places + 0.5) / window) * np.sqrt(2 / window)
    return (taper * (np.cos(angles) + np.sin(angles))).astype(np.float32)


@cache
def _neighbours() -> tuple[Array, Array]:
    """For the bins of a half-plane: each one's mirror image, and the mean over those near it."""
    span = range(-_HIGHEST_BIN, _HIGHEST_BIN + 1)
    half = [(x, y) for x in span for y in span if (x, y) > (0, 0)]
    mirrored = np.array([half.index((x, -y) if x else (x, y)) for x, y in half])
    bins = np.array(half)
    distances = np.minimum(*(np.square(bins[:, None] + sign * bins).sum(-1) for sign in (1, -1)))
    shares = np.where(distances <= 4, _NEIGHBOUR_SHARE**distances, 0)
    return mirrored, (shares / shares.sum(axis=1, keepdims=True)).astype(np.float32)
