"""The pattern: a sum of 336 sinusoids, which repeats on a lattice of tiles.

A position u is measured in tiles, so the pattern Σ Re(value · exp(2πi · frequency · u)) has period
1 along both coordinates. A placement is the map from tiles to pixels. The frequencies are the same
for every key; `keyed` gives the values.
"""

from itertools import product

import cv2
import numpy as np

from wmcore.base import Array

# Cells along the side of a tile, before the key's lattice bends it by a few percent.
TILE_CELLS = 64
# Each sinusoid carries two bits, in the signs of its real and imaginary parts.
SINUSOID_COUNT = 336
# Cycles a tile. Lower frequencies would drown in the picture's own shapes.
_LOWEST_RADIUS = 5
# Pixels. A larger plane is copied from one tile, and not summed. This is no part of the format.
_LARGEST_SUMMED = 200_000
# Pixels along the side of that tile. Larger is more exact, and slower.
_FINE_TILE = 384


def _frequencies() -> Array:
    """The whole-number frequencies (x, y) of one half-plane, from the lowest radius outwards."""
    half_plane = [(x, y) for x in range(32) for y in range(-31, 32) if x > 0 or y > 0]
    ranked = sorted((x * x + y * y, x, y) for x, y in half_plane)
    return np.array([(x, y) for r2, x, y in ranked if r2 >= _LOWEST_RADIUS**2][:SINUSOID_COUNT])


FREQUENCIES = _frequencies()
RADII = np.hypot(*FREQUENCIES.T)


def draw(values: Array, placement: Array, size: tuple[int, int]) -> Array:
    """The pattern on a plane of `size`, where the affine `placement` maps tiles to pixels."""
    to_tile = np.linalg.inv(placement)[:2]
    if size[0] * size[1] > _LARGEST_SUMMED:
        # Copying from one finely drawn tile is many times quicker, and within 1%.
        [tile] = at_every_shift(values[None], FREQUENCIES, _FINE_TILE)
        return _repeated(tile, to_tile, size)
    across, down, start = (FREQUENCIES @ to_tile).T
    rows = waves(np.arange(size[1])[:, None] * down + start) * values.astype(np.complex64)
    columns = waves(-np.arange(size[0])[:, None] * across)
    return rows.view(np.float32) @ columns.view(np.float32).T


def at_every_shift(products: Array, frequencies: Array, side: int) -> Array:
    """Σ Re(product · exp(2πi · frequency · shift)) for each row, at side × side shifts."""
    top = int(FREQUENCIES.max())
    spectrum = np.zeros((len(products), 2 * top + 1, top + 1), np.complex64)
    spectrum[:, frequencies[:, 1] + top, frequencies[:, 0]] = products
    basis = waves(np.outer(np.arange(side), np.arange(-top, top + 1)) / side)
    down = (basis @ spectrum).reshape(-1, top + 1).view(np.float32)
    return (down @ basis[:, top:].conj().copy().view(np.float32).T).reshape(-1, side, side)


def _repeated(tile: Array, to_tile: Array, size: tuple[int, int]) -> Array:
    """Repeat a tile over a plane, in blocks so small that each lies within four tiles."""
    sheet, result = np.tile(tile, (2, 2)), np.empty(size[::-1], np.float32)
    side = max(int(0.98 / np.abs(to_tile[:, :2]).sum(axis=1).max()), 1)
    lowest = np.minimum(to_tile[:, :2], 0).sum(axis=1) * side
    corners = np.array(list(product(range(0, size[0], side), range(0, size[1], side), [1])))
    matrices = np.tile(to_tile * _FINE_TILE, (len(corners), 1, 1))
    matrices[..., 2] = ((corners @ to_tile.T + lowest) % 1 - lowest) * _FINE_TILE
    flags = cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP
    for (left, top, _), matrix in zip(corners.tolist(), matrices, strict=True):
        block = result[top : top + side, left : left + side]
        cv2.warpAffine(sheet, matrix, block.shape[::-1], block, flags)
    return result


def waves(turns: Array) -> Array:
    """exp(2πi · turns), in single precision, which is many times faster."""
    angles = (2 * np.pi * (turns - np.rint(turns))).astype(np.float32)
    return np.stack([np.cos(angles), np.sin(angles)], axis=-1).view(np.complex64)[..., 0]
