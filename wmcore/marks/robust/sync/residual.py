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
_WINDOWS_AT_ONCE = 512

# Noise floors, in squared 8-bit steps: a window that is calmer than this is not trusted more. The
# first suits most pictures; the second those whose flat areas a codec has wiped; the third a faint
# mark on a clean picture. Each is one more try that the false-alarm bound pays for.
FLOORS = (4.0, 30.0, 0.8)


def residual(plane: Array, floor: float = FLOORS[0], step: float = 1.0) -> Array:
    """What is left of a luminance plane whose pixels are about `step` cells wide."""
    hop, floor = round(_HOP_CELLS / step), floor / step**2
    height, width = plane.shape
    detail = plane - cv2.GaussianBlur(plane, (7, 7), 1 / step)
    padded = cv2.copyMakeBorder(detail, hop, hop + -height % hop, hop, hop + -width % hop, 0)
    rows, columns = padded.shape[0] // hop, padded.shape[1] // hop
    # A window is four blocks, at fixed offsets in this list. One that wraps sees only padding.
    blocks = _swapped(padded.reshape(rows, hop, columns, hop)).reshape(-1, hop**2)
    offsets, count = (0, 1, columns, columns + 1), len(blocks) - columns - 1
    analysis, pooling, synthesis = _transforms(hop)
    result = np.zeros_like(blocks)
    for start in range(0, count, _WINDOWS_AT_ONCE):
        stop = min(start + _WINDOWS_AT_ONCE, count)
        quarters = [slice(start + offset, stop + offset) for offset in offsets]
        spectra: Array = np.hstack([blocks[part] for part in quarters]) @ analysis
        power = np.square(spectra) @ pooling
        power += np.float32(floor)
        spectra /= power
        for part, waves in zip(quarters, synthesis, strict=True):
            result[part] += spectra @ waves
    joined = _swapped(result.reshape(rows, columns, hop, hop)).reshape(padded.shape)
    return joined[hop : hop + height, hop : hop + width]


def _swapped(values: Array) -> Array:
    """With the middle two of four axes swapped. Short rows are copied quicker as single items."""
    items = values.view(f"V{values.strides[2]}")
    return np.ascontiguousarray(items.swapaxes(1, 2)).view(values.dtype)


@cache
def _transforms(hop: int) -> tuple[Array, Array, Array]:
    """A windowed DFT of the low bins; the mean power over near bins; the way back, in quarters."""
    window = 2 * hop
    span = range(-_HIGHEST_BIN, _HIGHEST_BIN + 1)
    bins = np.array([(y, x) for y in span for x in span if x > 0 or (x == 0 and y > 0)])
    quarters = np.indices((window, window)).reshape(2, 2, hop, 2, hop).swapaxes(2, 3)
    places = quarters.reshape(2, -1).T
    taper = np.sin(np.pi * (places + 0.5) / window).prod(axis=1, keepdims=True) / hop
    angles = 2 * np.pi * places @ bins.T / window
    analysis = (taper * np.hstack([np.cos(angles), np.sin(angles)])).astype(np.float32)
    distances = np.minimum(*(np.square(bins[:, None] + sign * bins).sum(-1) for sign in (1, -1)))
    shares = np.where(distances <= 4, _NEIGHBOUR_SHARE**distances, 0)
    pooling = np.tile(shares / shares.sum(axis=0), (2, 2)).astype(np.float32)
    return analysis, pooling, analysis.reshape(4, hop**2, -1).swapaxes(1, 2).copy()
