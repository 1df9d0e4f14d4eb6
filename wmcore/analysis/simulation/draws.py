"""Fast draws of hosts and noise."""

from dataclasses import dataclass
from functools import lru_cache

import cv2
import numpy as np
from numpy.typing import DTypeLike

from wmcore.base import Array
from wmcore.hosts import GGD, Weibull

_CELLS = 1 << 16
_MOST_SORTED = 1 << 14
# This share of all draws, the largest, comes from the continuous law instead of the table.
_TAIL = 2.0**-11


class Sampler:
    """Looks 16 random bits up in a table of quantiles, and draws the tail by itself.

    The table alone would end at a probability of 1e-5, and rare large values decide the
    false-alarm rate of a peaked host.
    """

    def __init__(self, law: GGD | Weibull, signed: bool, dtype: DTypeLike) -> None:
        self._logits = np.linspace(-46, 13, 3000)
        self._log_sizes = np.log(law.size_exceeded(1 / (1 + np.exp(-self._logits))))
        cells = _CELLS // 2 if signed else _CELLS
        sizes = self._size_exceeded(_TAIL + (1 - _TAIL) * (np.arange(cells) + 0.5) / cells)
        self._table = (np.r_[sizes, -sizes] if signed else sizes).astype(dtype)

    def draw(self, rng: np.random.Generator, rows: int, length: int) -> Array:
        count = rows * length
        cells = rng.bit_generator.random_raw(-(-count // 4)).view(np.uint16)[:count]
        values = _look_up(self._table, cells)
        where, depth = rng.random((2, rng.binomial(count, _TAIL)))
        places = (where * count).astype(np.intp)
        values[places] = np.copysign(self._size_exceeded(_TAIL * (1 - depth)), values[places])
        return values.reshape(rows, length)

    def _size_exceeded(self, probability: Array) -> Array:
        logits = np.log(probability / (1 - probability))
        return np.exp(np.interp(logits, self._logits, self._log_sizes))


@lru_cache(maxsize=48)
def sampler(law: GGD | Weibull, signed: bool, dtype: type) -> Sampler:
    return Sampler(law, signed, dtype)


@dataclass(frozen=True)
class Synthetic:
    """Independent draws from one law."""

    law: GGD | Weibull

    def draw(
        self, rng: np.random.Generator, rows: int, length: int, dtype: type
    ) -> tuple[Array, None]:
        return sampler(self.law, not self.law.magnitudes, dtype).draw(rng, rows, length), None


@dataclass(frozen=True, eq=False)
class Permuted:
    """A picture's (bands, n) coefficients in random order, each with its mask (§4.5)."""

    host: Array
    mask: Array | None

    def draw(
        self, rng: np.random.Generator, rows: int, length: int, dtype: type
    ) -> tuple[Array, Array | None]:
        bands, n = self.host.shape
        places = np.hstack(
            [band * n + _dealt(rng, n, rows, length // bands) for band in range(bands)]
        )
        mask: Array | None = None
        if self.mask is not None:
            mask = self.mask.take(places).astype(dtype, copy=False)
        return self.host.take(places).astype(dtype, copy=False), mask


@dataclass(frozen=True, eq=False)
class Held:
    """One host of shape (1, N) for all trials, in which only the watermark varies (Appendix E)."""

    host: Array
    mask: Array | None

    def draw(
        self, rng: np.random.Generator, rows: int, length: int, dtype: type
    ) -> tuple[Array, Array | None]:
        mask: Array | None = (
            None if self.mask is None else self.mask.astype(dtype).repeat(rows, axis=0)
        )
        return self.host.astype(dtype).repeat(rows, axis=0), mask


def _look_up(table: Array, cells: Array) -> Array:
    """OpenCV is faster, since it does not widen the indices, but its older versions refuse."""
    try:
        return cv2.LUT(cells.reshape(1, -1), table).ravel()
    except cv2.error:
        return table.take(cells, mode="wrap")


def _dealt(rng: np.random.Generator, n: int, rows: int, length: int) -> Array:
    """Rows of distinct indices below n. One shuffle deals as many rows as it can fill."""
    most = n // length
    if n <= min(_MOST_SORTED, 4 * rows * length):
        # Sorting random words that end in their own index is the fastest shuffle.
        count = -(-rows // most)
        words = rng.bit_generator.random_raw(count * n // 2).view(np.uint32).reshape(count, n)
        low_bits = np.uint32((1 << (n - 1).bit_length()) - 1)
        words &= ~low_bits
        words |= np.arange(n, dtype=np.uint32)
        words.sort()
        return (words[:, : most * length] & low_bits).reshape(-1, length)[:rows]
    deals = [
        rng.choice(n, (min(most, rows - done), length), replace=False)
        for done in range(0, rows, most)
    ]
    return np.concatenate(deals)
