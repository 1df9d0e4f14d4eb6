"""The fingerprint: one independent sign for each cell, filtered to a band.

Format 2 adds a fine band, with signs of its own on a plane that is three times as fine. It lies in
detail that a small preview of the picture lacks, so such a preview cannot be used to erase it.

Format 3 draws as format 2 does. Its seed is a hash of the recipient and the reduced original, so
the owner cannot fit either to the signs afterwards (Craver, Memon, Yeo and Yeung, 1998).

The signs, the filters and the planes' sizes are part of the stored format. The amplitudes are not.
"""

import hashlib
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import cv2
import numpy as np

from wmcore.base import Array
from wmcore.marks.keys import Key
from wmcore.marks.robust import Boost, Mask, layer_cells
from wmcore.pictures import Picture, Size, geometry, luminance_at

# The format of new copies, and the first that has a `Tie`.
TIED_FORMAT = 3
# Bytes in a seed.
_SEED_BYTES = 32
# For each format: Gaussian blurs in cells, and their weights. A thumbnail keeps the middle one.
_BLURS = {1: ((1, 1.0), (3, 0.5), (9, -1.5)), 2: ((1, 1.0), (4, 2.0), (14, -3.0))}
# The fine band's samples along a cell, if the picture has the pixels.
_FINE_SAMPLES = 3
# Pixels in a cell, from which there is a fine band. A smaller picture is its own preview.
_FINE_FROM = 1.8

# The rest were set with `benchmarks/tracing.py`.

# The amplitude for each 8-bit step of the picture's activity. Larger puts more into texture.
_TEXTURE = 0.25
# The reader subtracts the original, so detail hides the fingerprint without drowning it.
_BOOST = Boost(12, reach=1.5)
# The mask with which release 1.1.0 drew format 1: its texture, boost and share in the shadows. A
# fingerprint reads best when it is weighted as it was drawn.
_FIRST_MASK = (0.35, Boost(0), 0.6)
# The fine band's amplitude, as a share of the picture's own detail. Larger survives more
# compression, and adds grain.
_FINE_SHARE = 0.26
# Its least and its most amplitude, in 8-bit steps.
_FINE_AMPLITUDES = (0.1, 0.8)


@dataclass(frozen=True)
class Signs:
    """`bits` gives so many of a copy's signs, row by row. A 0 stands for +1 and a 1 for −1.

    `format` says how they are drawn, and so is 2 for those of format 3 too.
    """

    format: int
    bits: Callable[[int], Array]


@dataclass(frozen=True)
class Tie:
    """The name that a copy was made for, the original's size, and its reduced original's hash."""

    recipient: str | None
    size: Size
    sha256: str


def plane_of(picture: Picture) -> Array:
    """The luminance, with one pixel to a cell."""
    cell = max(layer_cells(picture.size)[0], 1)
    return luminance_at(picture, geometry.divided(picture.size, cell))


def seed_of(key: Key, copy: str) -> bytes:
    """Of format 2. It gives one copy's signs, and tells nothing of the key or of other copies."""
    return key.stream(f"fingerprint/2/{copy}", _SEED_BYTES)


def signs_of(key: Key, copy: str, format: int = 2) -> Signs:
    """Give the signs of format 1 or 2, which depend on nothing else."""
    if format == 1:
        return Signs(1, partial(key.bits, f"fingerprint/1/{copy}"))
    return seeded(seed_of(key, copy))


def nonce_of(key: Key, copy: str) -> bytes:
    """Of format 3. It keeps the signs secret, and tells nothing of the key or of other copies."""
    return key.stream(f"fingerprint/3/{copy}", _SEED_BYTES)


def tied_seed(nonce: bytes, copy: str, tie: Tie) -> bytes:
    """Derive the seed of format 3. The name comes last, since only it may hold a line break."""
    size = "{}x{}".format(*tie.size)
    lines = ("wmstudio/fingerprint/3", nonce.hex(), copy, size, tie.sha256, tie.recipient or "")
    return hashlib.sha256("\n".join(lines).encode()).digest()


def seeded(seed: bytes) -> Signs:
    """Stretch a seed into signs."""
    return Signs(2, lambda count: _unpacked(hashlib.shake_256(seed).digest(-(-count // 8)), count))


def listed(packed: bytes) -> Signs:
    """Of format 1, from the bits themselves."""
    return Signs(1, partial(_unpacked, packed))


def _unpacked(packed: bytes, count: int) -> Array:
    return np.unpackbits(np.frombuffer(packed, np.uint8), count=count)


def filtered(values: Array, format: int) -> Array:
    """The filter is symmetric, so reading uses it as drawing does."""
    parts = (
        weight * cv2.GaussianBlur(values, (6 * blur + 1,) * 2, blur, None, 0, cv2.BORDER_CONSTANT)
        for blur, weight in _BLURS[format]
    )
    return sum(parts, np.zeros_like(values))


def drawn(signs: Signs, shape: tuple[int, ...]) -> Array:
    """With a variance of 1."""
    values = 1 - 2 * signs.bits(shape[0] * shape[1]).astype(np.float32)
    pattern = filtered(values.reshape(shape), signs.format)
    return pattern / pattern.std()


def amplitude(plane: Array, cell: float, format: int = 2) -> Array:
    """How much of the pattern each cell gets, up to a factor."""
    texture, boost, shadows = _FIRST_MASK if format == 1 else (_TEXTURE, _BOOST, 1)
    return Mask(plane, cell, texture, boost, shadows).amplitude(1.0)


def fine_size(size: Size, cells: Size) -> Size | None:
    """The fine band's plane, for a picture of `size` whose own plane has `cells`."""
    if size[0] < _FINE_FROM * cells[0]:
        return None
    return min(_FINE_SAMPLES * cells[0], size[0]), min(_FINE_SAMPLES * cells[1], size[1])


def fine_bits(signs: Signs, cells: int, count: int) -> Array:
    """They follow those of the plane's cells."""
    return signs.bits(cells + count)[cells:]


def finely_filtered(values: Array) -> Array:
    return values - cv2.blur(values, (3, 3), borderType=cv2.BORDER_CONSTANT)


def finely_drawn(signs: Signs, cells: int, size: Size) -> Array:
    """With a variance of about 1."""
    values = 1 - 2 * fine_bits(signs, cells, size[0] * size[1]).view(np.int8)
    return finely_filtered(values.astype(np.float32).reshape(size[::-1]))


def fine_amplitude(plane: Array, size: Size) -> Array:
    """In 8-bit steps, on the fine band's plane."""
    detail = cv2.blur(cv2.absdiff(plane, cv2.GaussianBlur(plane, (5, 5), 1)), (3, 3))
    return cv2.resize((np.float32(_FINE_SHARE) * detail).clip(*_FINE_AMPLITUDES), size)
