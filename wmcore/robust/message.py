"""The frame: what one layer of the mark says, and the keyed tag that vouches for it."""

import math
from dataclasses import dataclass

import numpy as np

from wmcore.arrays import Array
from wmcore.keys import Key
from wmcore.payload import Payload

CAPACITY = 16
_CELL_BITS = 10
TAG_BITS = 32
BODY_BITS = 1 + _CELL_BITS + 8 * CAPACITY
FRAME_BITS = BODY_BITS + TAG_BITS

_PADDING = b"\xff"  # never occurs in UTF-8, so text needs no length
_CELL_STEPS_PER_OCTAVE = 160
_SMALLEST_CELL = 0.5


@dataclass(frozen=True)
class Frame:
    """A payload, and the size in pixels that a cell had when it was embedded."""

    payload: Payload
    cell: float


def pack(frame: Frame, key: Key) -> Array:
    """The frame's bits: kind, cell size, sixteen bytes, tag."""
    step = round(_CELL_STEPS_PER_OCTAVE * math.log2(frame.cell / _SMALLEST_CELL))
    header = frame.payload.is_id << _CELL_BITS | min(step, 2**_CELL_BITS - 1)
    body = header.to_bytes(2, "big") + frame.payload.data.ljust(CAPACITY, _PADDING)
    return np.unpackbits(np.frombuffer(body + _tag(body, key), np.uint8))[-FRAME_BITS:]


def unpack(bits: Array, key: Key) -> Frame | None:
    """The frame that `bits` spell, or None if the tag does not match."""
    packed = np.packbits(np.concatenate([np.zeros(-FRAME_BITS % 8, np.uint8), bits])).tobytes()
    body, tag = packed[: 2 + CAPACITY], packed[2 + CAPACITY :]
    if tag != _tag(body, key):
        return None
    is_id, step = divmod(int.from_bytes(body[:2], "big"), 2**_CELL_BITS)
    data = body[2:] if is_id else body[2:].rstrip(_PADDING)
    return Frame(Payload(data, bool(is_id)), _SMALLEST_CELL * 2 ** (step / _CELL_STEPS_PER_OCTAVE))


def _tag(body: bytes, key: Key) -> bytes:
    return key.stream(f"robust/1/tag/{body.hex()}", TAG_BITS // 8)
