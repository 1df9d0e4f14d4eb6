"""The pattern: 336 sinusoids ("lines") that repeat on a lattice whose shape the key chooses.

A position u is measured in tiles, so the pattern Σ Re(value · exp(2πi · line · u)) has period 1
along both coordinates. Everything here is part of the stored format.
"""

from itertools import product

import cv2
import numpy as np

from wmcore.base import Array
from wmcore.marks.keys import Key
from wmcore.marks.robust import code
from wmcore.marks.robust.message import FRAME_BITS, Frame, pack

TILE_CELLS = 64
LINE_COUNT = 336
PILOT_COUNT = 80
_LOWEST_RADIUS = 5
_FINE_TILE, _LARGEST_SUMMED = 384, 1_000_000


def _lines() -> Array:
    """The whole-number frequencies (x, y) of one half-plane, from the lowest radius outwards."""
    half_plane = [(x, y) for x in range(32) for y in range(-31, 32) if x > 0 or y > 0]
    ranked = sorted((x * x + y * y, x, y) for x, y in half_plane)
    return np.array([(x, y) for r2, x, y in ranked if r2 >= _LOWEST_RADIUS**2][:LINE_COUNT])


LINES = _lines()
RADII = np.hypot(*LINES.T)
IS_PILOT = np.arange(LINE_COUNT) * PILOT_COUNT % LINE_COUNT < PILOT_COUNT


def lattice(key: Key) -> Array:
    """The 2×2 matrix from tiles to cells. It keeps different keys' lines apart."""
    turn, size, stretch, shear = key.uniform("robust/1/lattice", 4)
    cos, sin = np.cos(2 * np.pi * turn), np.sin(2 * np.pi * turn)
    size, stretch, shear = 0.06 * (np.array([size, stretch, shear]) - 0.5)
    shape = np.array([[1 + size + stretch, shear], [shear, 1 + size - stretch]])
    return TILE_CELLS * np.array([[cos, -sin], [sin, cos]]) @ shape


def pilot_values(key: Key) -> Array:
    return values_of(key.bits("robust/1/pilots", 2 * PILOT_COUNT))


def line_values(key: Key, frame: Frame) -> Array:
    """Every line's complex value, (±1 ± i) / √2."""
    order, flips = _scrambling(key)
    values = np.empty(LINE_COUNT, complex)
    values[IS_PILOT] = pilot_values(key)
    values[~IS_PILOT] = values_of(code.encode(pack(frame, key))[order] ^ flips)
    return values


def code_bit_signs(key: Key, values: Array) -> Array:
    """Undo the scrambling of measured lines: one number for each code bit, positive for a 0."""
    order, flips = _scrambling(key)
    data = values[~IS_PILOT]
    signs = np.empty(code.CODE_BITS)
    signs[order] = np.column_stack([data.real, data.imag]).ravel() * (1.0 - 2.0 * flips)
    return signs


def as_main_layer(key: Key, values: Array) -> Array:
    """The coarse layer's measured lines, with the signs that the main layer gives them."""
    difference = code.encode(np.eye(1, FRAME_BITS, dtype=np.uint8)[0])[_scrambling(key)[0]]
    result = values.copy()
    result[~IS_PILOT] = (values[~IS_PILOT].view(float) * (1.0 - 2.0 * difference)).view(complex)
    return result


def draw(values: Array, placement: Array, size: tuple[int, int]) -> Array:
    """The pattern on a plane of `size`, where the affine `placement` maps tiles to pixels."""
    to_tile = np.linalg.inv(placement)[:2]
    if size[0] * size[1] > _LARGEST_SUMMED:
        # Copying from one finely drawn tile is many times quicker, and within 1%.
        tile = draw(values, np.diag([_FINE_TILE, _FINE_TILE, 1]), (_FINE_TILE, _FINE_TILE))
        return _repeated(tile, to_tile, size)
    across, down, start = (LINES @ to_tile).T
    rows = waves(np.arange(size[1])[:, None] * down + start) * values.astype(np.complex64)
    columns = waves(-np.arange(size[0])[:, None] * across)
    return rows.view(np.float32) @ columns.view(np.float32).T


def _repeated(tile: Array, to_tile: Array, size: tuple[int, int]) -> Array:
    """In blocks so small that each lies within four tiles."""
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


def _scrambling(key: Key) -> tuple[Array, Array]:
    return (
        key.permutation("robust/1/order", code.CODE_BITS),
        key.bits("robust/1/flips", code.CODE_BITS),
    )


def values_of(bits: Array) -> Array:
    signs = (1.0 - 2.0 * bits) / np.sqrt(2)
    return signs[..., 0::2] + 1j * signs[..., 1::2]
