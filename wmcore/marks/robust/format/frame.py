"""The frame: what one layer of the mark says, and the keyed tag that vouches for it."""

import math
from dataclasses import dataclass

import numpy as np

from wmcore.base import Array
from wmcore.marks.keys import Key
from wmcore.marks.payload import Payload
from wmcore.marks.robust.format import layout

# Bytes of message.
CAPACITY = 16
# A wrong word passes its tag once in 2 to this power.
TAG_BITS = 32
# Bits that state the cell's size.
_CELL_BITS = 10
# The two more bits name the layer, and say whether the message is an id.
FRAME_BITS = 2 + _CELL_BITS + 8 * CAPACITY + TAG_BITS

# This byte never occurs in UTF-8, so text needs no length.
_PADDING = b"\xff"
# The cell's size is stated on a logarithmic scale, in steps of 0.4%.
_CELL_STEPS_PER_OCTAVE = 160
# Pixels. The scale begins here.
_SMALLEST_CELL = 0.5


@dataclass(frozen=True)
class Frame:
    """A payload, and the size in pixels that a cell had when it was embedded.

    The coarse layer repeats the main layer's frame, cell and tag included, but for `is_coarse`.
    So the two differ by a known codeword, and a reader can add their evidence.
    """

    payload: Payload
    cell: float
    is_coarse: bool = False

    @property
    def drawn_cell(self) -> float:
        """The cell with which this layer is drawn, in pixels."""
        return self.cell * (layout.LAYER_RATIO if self.is_coarse else 1)


def pack(frame: Frame, key: Key) -> Array:
    """The frame's bits: layer, kind, cell size, sixteen bytes, tag."""
    step = round(_CELL_STEPS_PER_OCTAVE * math.log2(frame.cell / _SMALLEST_CELL))
    header = frame.payload.is_id << _CELL_BITS | min(step, 2**_CELL_BITS - 1)
    body = header.to_bytes(2, "big") + frame.payload.data.ljust(CAPACITY, _PADDING)
    bits = np.unpackbits(np.frombuffer(body + _tag(body, key), np.uint8))[-FRAME_BITS:]
    bits[0] = frame.is_coarse
    return bits


def unpack(bits: Array, key: Key) -> Frame | None:
    """The frame that `bits` spell, or None if the tag does not match."""
    tagged = bits[1:]
    packed = np.packbits(np.pad(tagged, (-len(tagged) % 8, 0))).tobytes()
    body, tag = packed[: 2 + CAPACITY], packed[2 + CAPACITY :]
    if tag != _tag(body, key):
        return None
    is_id, step = divmod(int.from_bytes(body[:2], "big"), 2**_CELL_BITS)
    data = body[2:] if is_id else body[2:].rstrip(_PADDING)
    cell = _SMALLEST_CELL * 2 ** (step / _CELL_STEPS_PER_OCTAVE)
    return Frame(Payload(data, bool(is_id)), cell, bool(bits[0]))


def _tag(body: bytes, key: Key) -> bytes:
    return key.stream(f"robust/1/tag/{body.hex()}", TAG_BITS // 8)
