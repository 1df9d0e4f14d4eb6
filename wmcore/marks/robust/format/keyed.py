"""All that the key decides: the lattice's shape, the pilots, and the scrambling of the message.

Each comes from a stream of its own, so they are independent. The false-alarm bound rests on that.
"""

import numpy as np

from wmcore.base import Array
from wmcore.marks.keys import Key
from wmcore.marks.robust.format import code
from wmcore.marks.robust.format.frame import FRAME_BITS, Frame, pack
from wmcore.marks.robust.format.pattern import SINUSOID_COUNT, TILE_CELLS

# Sinusoids whose values depend on the key alone. The others carry the codeword.
PILOT_COUNT = 80
# They are spread evenly from the lowest frequency to the highest.
IS_PILOT = np.arange(SINUSOID_COUNT) * PILOT_COUNT % SINUSOID_COUNT < PILOT_COUNT


def lattice(key: Key) -> Array:
    """The 2×2 matrix from tiles to cells. It keeps different keys' lines apart."""
    turn, size, stretch, shear = key.uniform("robust/1/lattice", 4)
    cos, sin = np.cos(2 * np.pi * turn), np.sin(2 * np.pi * turn)
    size, stretch, shear = 0.06 * (np.array([size, stretch, shear]) - 0.5)
    shape = np.array([[1 + size + stretch, shear], [shear, 1 + size - stretch]])
    return TILE_CELLS * np.array([[cos, -sin], [sin, cos]]) @ shape


def pilot_values(key: Key) -> Array:
    return values_of(key.bits("robust/1/pilots", 2 * PILOT_COUNT))


def sinusoid_values(key: Key, frame: Frame) -> Array:
    """Every sinusoid's complex value, (±1 ± i) / √2."""
    order, flips = _scrambling(key)
    values = np.empty(SINUSOID_COUNT, complex)
    values[IS_PILOT] = pilot_values(key)
    values[~IS_PILOT] = values_of(code.encode(pack(frame, key))[order] ^ flips)
    return values


def code_bit_signs(key: Key, values: Array) -> Array:
    """Undo the scrambling of measured sinusoids: one number for each code bit, positive for a 0."""
    order, flips = _scrambling(key)
    data = values[~IS_PILOT]
    signs = np.empty(code.CODE_BITS)
    signs[order] = np.column_stack([data.real, data.imag]).ravel() * (1.0 - 2.0 * flips)
    return signs


def as_main_layer(key: Key, values: Array) -> Array:
    """The coarse layer's measured sinusoids, with the signs that the main layer gives them."""
    difference = code.encode(np.eye(1, FRAME_BITS, dtype=np.uint8)[0])[_scrambling(key)[0]]
    result = values.copy()
    result[~IS_PILOT] = (values[~IS_PILOT].view(float) * (1.0 - 2.0 * difference)).view(complex)
    return result


def _scrambling(key: Key) -> tuple[Array, Array]:
    return (
        key.permutation("robust/1/order", code.CODE_BITS),
        key.bits("robust/1/flips", code.CODE_BITS),
    )


def values_of(bits: Array) -> Array:
    signs = (1.0 - 2.0 * bits) / np.sqrt(2)
    return signs[..., 0::2] + 1j * signs[..., 1::2]
