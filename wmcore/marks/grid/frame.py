"""A payload as bits: a kind byte, the padded data and a keyed tag. Part of the stored format."""

import numpy as np

from wmcore.base import Array
from wmcore.marks.keys import Key
from wmcore.marks.payload import Payload

# Bytes of data. The smallest frame that holds the payload is used, and the reader tries each.
SIZES = (4, 8, 16, 32, 64, 128, 256)
LONGEST = SIZES[-1]
TAG_BITS = 48
_PADDING = b"\xff"  # never occurs in UTF-8, so text needs no length
_DOUBTFUL_BITS = 8
GUESSES = 2**_DOUBTFUL_BITS


def bit_count(size: int) -> int:
    return 8 * (1 + size) + TAG_BITS


def size_for(payload: Payload) -> int:
    return next(size for size in SIZES if size >= len(payload.data))


def pack(payload: Payload, key: Key) -> Array:
    """The frame as ±1, where +1 is a one."""
    body = bytes([payload.is_id]) + payload.data.ljust(size_for(payload), _PADDING)
    bits = np.unpackbits(np.frombuffer(body + _tag(body, key), np.uint8))
    return 2 * bits.astype(np.int8) - 1


def unpack(soft: Array, key: Key) -> Payload | None:
    """The payload whose tag matches, trying the least certain bits both ways."""
    guesses = np.tile(soft > 0, (GUESSES, 1))
    flips = (np.arange(GUESSES)[:, None] >> np.arange(_DOUBTFUL_BITS)) & 1
    guesses[:, np.argsort(np.abs(soft))[:_DOUBTFUL_BITS]] ^= flips.astype(bool)
    for guess in np.packbits(guesses, axis=1):
        frame = guess.tobytes()
        body, tag = frame[: -TAG_BITS // 8], frame[-TAG_BITS // 8 :]
        if tag == _tag(body, key):
            is_id = bool(body[0])
            return Payload(body[1:] if is_id else body[1:].rstrip(_PADDING), is_id)
    return None


def _tag(body: bytes, key: Key) -> bytes:
    return key.stream(f"blind/1/tag/{body.hex()}", TAG_BITS // 8)
