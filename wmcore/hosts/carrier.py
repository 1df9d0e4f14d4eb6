"""The host coefficients of a picture, and the way back to its pixels."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from wmcore.base import Array
from wmcore.hosts import block_dct, dft, dwt, full_dct, watson
from wmcore.hosts.choices import DEFAULT_LEVEL, DEFAULT_POSITIONS, DEFAULT_RING

# The zigzag position on which the dissertation experiments.
FIFTH_AC = 5
# Magnitudes fall with the radius, so a ring is cut into narrower ones that are each fitted alone.
_RING_BANDS = 8
# Float32 leaves dust on flat areas, which rules such as |x|^0.3 would take for texture.
_DUST = 1e-3


@dataclass(frozen=True, eq=False)
class Carrier:
    """`host` and `mask` have the shape (bands, n), with n even.

    `to_pixels` turns a change of the host into a change of luminance, whose mean square is
    `pixel_share` times that of the coefficients' change.
    """

    host: Array
    mask: Array
    magnitudes: bool
    pixel_share: float
    to_pixels: Callable[[Array], Array]


def carrier_of(
    plane: Array,
    *,
    domain: str = "dct",
    positions: Sequence[int] = DEFAULT_POSITIONS,
    ring: tuple[float, float] = DEFAULT_RING,
    level: int = DEFAULT_LEVEL,
    mask: str = "none",
) -> Carrier:
    """The chosen coefficients of a luminance plane. A tiny plane gives n = 0."""
    if domain == "dwt":
        return _wavelet_carrier(plane, level)
    if domain == "full-dct":
        return _cosine_carrier(plane, ring)
    return _ring_carrier(plane, ring) if domain == "dft" else _block_carrier(plane, positions, mask)


def coefficient_count(
    shape: tuple[int, int],
    *,
    domain: str,
    positions: Sequence[int],
    ring: tuple[float, float],
    level: int = DEFAULT_LEVEL,
) -> int:
    """How many coefficients `carrier_of` finds in a plane of this shape."""
    if domain == "dct":
        return len(positions) * _band_length((shape[0] // 8) * (shape[1] // 8))
    if domain == "dwt":
        return dwt.BANDS * _band_length(math.prod(dwt.band_shape(shape, level)))
    size = (
        dft.ring_size(shape, ring) if domain == "dft" else len(full_dct.ring_indices(shape, ring))
    )
    return _RING_BANDS * _band_length(size, _RING_BANDS)


def _band_length(count: int, bands: int = 1) -> int:
    return count // (2 * bands) * 2


def _block_carrier(plane: Array, positions: Sequence[int], mask: str) -> Carrier:
    shape = plane.shape
    count = (shape[0] // 8) * (shape[1] // 8)
    host = np.empty((len(positions), count), np.float32)
    allowed = np.ones_like(host)
    mean_dc = None if mask == "none" else block_mean_dc(plane)
    start = 0
    for strip in strips(plane):
        blocks = block_dct.blocks(strip)
        part = slice(start, start := start + len(blocks))
        host[:, part] = block_dct.zigzag(blocks, positions).T
        if mask != "none":
            thresholds = watson.thresholds(blocks, mask, mean_dc)
            allowed[:, part] = block_dct.zigzag(thresholds, positions).T
    host[np.abs(host) < _DUST] = 0
    even = _band_length(count)

    def to_pixels(change: Array) -> Array:
        padded = change if count == even else np.pad(change, ((0, 0), (0, 1)))
        return block_dct.inverse(padded.T, shape, positions)

    share = len(positions) * even / plane.size
    return Carrier(host[:, :even], allowed[:, :even], False, share, to_pixels)


def _ring_carrier(plane: Array, ring: tuple[float, float]) -> Carrier:
    shape = plane.shape
    indices = _in_bands(dft.ring_indices(shape, ring))
    values = dft.forward(plane - plane.mean()).ravel()[indices]
    host = np.abs(values)
    phases = np.exp(1j * np.angle(values)).astype(np.complex64)

    def to_pixels(change: Array) -> Array:
        spectrum = np.zeros((shape[0], shape[1] // 2 + 1), np.complex64)
        # A magnitude stops at zero; beyond it, the phase would flip.
        spectrum.flat[indices] = np.maximum(change, -host) * phases
        return dft.inverse(spectrum, shape)

    return Carrier(host, np.ones_like(host), True, 2 * host.size / plane.size, to_pixels)


def _cosine_carrier(plane: Array, ring: tuple[float, float]) -> Carrier:
    shape = plane.shape
    indices = _in_bands(full_dct.ring_indices(shape, ring))

    def to_pixels(change: Array) -> Array:
        coefficients = np.zeros(shape, np.float32)
        coefficients.flat[indices] = change
        return full_dct.inverse(coefficients)

    return _signed(full_dct.forward(plane - plane.mean()).ravel()[indices], plane, to_pixels)


def _wavelet_carrier(plane: Array, level: int) -> Carrier:
    shape, details = plane.shape, dwt.details(plane, level)
    count = details.shape[1]

    def to_pixels(change: Array) -> Array:
        return dwt.inverse(np.pad(change, ((0, 0), (0, count % 2))), shape, level)

    return _signed(details[:, : _band_length(count)], plane, to_pixels)


def _signed(host: Array, plane: Array, to_pixels: Callable[[Array], Array]) -> Carrier:
    host = np.where(np.abs(host) < _DUST, np.float32(0), host)
    return Carrier(host, np.ones_like(host), False, host.size / plane.size, to_pixels)


def _in_bands(indices: Array) -> Array:
    n = _band_length(len(indices), _RING_BANDS)
    return indices[: n * _RING_BANDS].reshape(_RING_BANDS, n)


def block_mean_dc(plane: Array) -> float:
    """The mean DC term over the whole blocks."""
    whole = plane[: plane.shape[0] // 8 * 8, : plane.shape[1] // 8 * 8]
    return 8 * float(whole.mean(dtype=np.float64)) if whole.size else 0.0


def strips(plane: Array) -> list[Array]:
    """Whole rows of blocks, few enough at a time to stay in the cache."""
    height = 8 * max(1, 32768 // plane.shape[1])
    return [plane[top : top + height] for top in range(0, plane.shape[0], height)]
