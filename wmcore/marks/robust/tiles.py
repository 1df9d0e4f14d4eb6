"""Cut a residual into the pattern's tiles, line them up with each other, and add them.

Nothing here knows the lines' values: tiles are compared only with one another. The false-alarm
bound rests on that.
"""

from dataclasses import dataclass, replace
from functools import cache

import cv2
import numpy as np

from wmcore.base import Array
from wmcore.marks.robust.layout import mapped, shifting, size_of
from wmcore.marks.robust.pattern import LINES, RADII, waves

_SAMPLES = 40
_FARTHEST = 60
_MOST_TILES = 400
_ALIGNED_TILES = 130
_MOST_OVERHANG = 0.4
_TINY = 1e-12
# How far apart, in tiles, two tiles may be and still be compared, step by step.
_ROUGH_REACHES = (1.0, 1.0, 1.5, 2.0, 3.0)
_FINE_REACHES = (3.0, 6.0, 20.0)
_LONGEST_STEP = 0.02
_CURVATURE = (2 * np.pi) ** 2 * np.mean(RADII**2) / 2


@dataclass(frozen=True)
class Tiles:
    """Each tile's centre (in tiles) and its complex value at every line."""

    placement: Array
    centres: Array
    spectra: Array


def cut(residual: Array, placement: Array, most: int = _MOST_TILES) -> Tiles:
    """The tiles that lie on the residual; of very many, those nearest the placement's origin."""
    width, height = size_of(residual)
    corners = np.array([(0, 0), (width, 0), (0, height), (width, height)])
    outline = mapped(np.linalg.inv(placement), corners).clip(-_FARTHEST, _FARTHEST)
    low, high = np.floor(outline.min(axis=0)), np.ceil(outline.max(axis=0))
    origins = np.mgrid[low[0] : high[0], low[1] : high[1]].reshape(2, -1).T
    centres = mapped(placement, origins + 0.5)
    overhang = np.hypot(*(centres - centres.clip(0, (width, height))).T)
    origins = origins[overhang < _MOST_OVERHANG * np.sqrt(abs(np.linalg.det(placement)))]
    origins = origins[np.argsort(np.hypot(*(origins + 0.5).T), kind="stable")[:most]]
    matrices = np.tile(np.diag([1 / _SAMPLES, 1 / _SAMPLES, 1]), (len(origins), 1, 1))
    matrices[:, :2, 2] = origins
    samples = np.empty((len(origins), _SAMPLES, _SAMPLES), np.float32)
    flags = cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP
    for matrix, target in zip(placement @ matrices, samples, strict=True):
        cv2.warpPerspective(residual, matrix, (_SAMPLES, _SAMPLES), target, flags)
    return Tiles(placement, origins + 0.5, _spectra(samples))


def aligned(residual: Array, placement: Array) -> Array:
    """The projective map near `placement` under which the tiles are most alike."""
    rough = _refined(cut(residual, placement, _ALIGNED_TILES), _ROUGH_REACHES)
    return _refined(cut(residual, rough.placement, _ALIGNED_TILES), _FINE_REACHES).placement


def fold(tiles: Tiles) -> Array:
    """Each line's value over all tiles, scaled to a log-likelihood ratio for its two bits."""
    if len(tiles.centres) < 2:
        return np.zeros(len(LINES), complex)
    weighted = tiles.spectra * _trust(tiles, reach=20.0)[:, None]
    total = weighted.sum(axis=0).astype(complex)
    power = np.abs(total) ** 2
    # Tiles share the mark and nothing else, so the sum of their powers is nearly all noise.
    noise = np.square(np.abs(weighted)).sum(axis=0, dtype=float)
    noise = (noise + _neighbourhoods() @ noise) / 2
    noise += 0.01 * noise.mean() + _TINY
    excess = _neighbourhoods() @ (power / noise) - 1
    ratio = np.maximum(0.7 * excess + 0.3 * excess.mean(), 0.1)
    return total * np.sqrt(8 * ratio / noise)


def _spectra(samples: Array) -> Array:
    """The DFT at the lines. For so few frequencies, two matrix products beat an FFT."""
    top = int(LINES.max())
    basis = waves(-np.outer(np.arange(_SAMPLES), np.arange(-top, top + 1)) / _SAMPLES)
    across = samples.reshape(-1, _SAMPLES) @ np.ascontiguousarray(basis[:, top:]).view(np.float32)
    both = basis.T @ across.view(np.complex64).reshape(-1, _SAMPLES, top + 1)
    return np.ascontiguousarray(both[:, LINES[:, 1] + top, LINES[:, 0]])


def _refined(tiles: Tiles, reaches: tuple[float, ...]) -> Tiles:
    if len(tiles.centres) < 4:
        return tiles
    for reach in reaches:
        tiles = _stepped(tiles, reach)
    return tiles


def _stepped(tiles: Tiles, reach: float) -> Tiles:
    """One Newton step on the summed likeness of tiles within `reach` of each other."""
    trust = _trust(tiles, reach)
    pairs = _nearness(tiles.centres, reach) * trust * trust[:, None]
    products = tiles.spectra * _mixed(pairs, tiles.spectra).conj()
    likeness = products.real.sum()
    if likeness <= _TINY:
        return tiles
    middle = trust @ tiles.centres / trust.sum()
    x, y = (tiles.centres - middle).T
    zero = np.zeros_like(x)
    # How each tile moves with the four linear and two perspective parameters: (2, tiles, 6).
    moves = np.array([[x, y, zero, zero, x * x, x * y], [zero, zero, x, y, x * y, y * y]])
    moves = moves.swapaxes(1, 2)
    gradient = 2 * np.pi * np.einsum("ta,atp->p", products.imag @ LINES, moves)
    laplacian = (np.diag(pairs.sum(axis=1)) - pairs) / pairs.sum()
    spread = (moves.swapaxes(1, 2) @ laplacian @ moves).sum(axis=0)
    step = -np.linalg.solve(spread + 0.02 * np.eye(6), gradient) / (_CURVATURE * likeness)
    step *= _LONGEST_STEP / max(np.sqrt(max(2 * step @ spread @ step, 0)), _LONGEST_STEP)
    change = np.eye(3) + np.array([[*step[:2], 0], [*step[2:4], 0], [*-step[4:], 0]])
    return replace(
        tiles,
        placement=tiles.placement @ shifting(middle) @ change @ shifting(-middle),
        spectra=tiles.spectra * waves((moves @ step).T @ LINES.T),
    )


def _trust(tiles: Tiles, reach: float) -> Array:
    """A weight for each tile: high where the tiles around it resemble others within `reach`."""
    parts = tiles.spectra.view(np.float32)
    energy = np.square(parts).sum(axis=1)
    likeness = (parts * (_nearness(tiles.centres, reach) @ parts)).sum(axis=1)
    around = _nearness(tiles.centres, 0.8) + np.eye(len(parts), dtype=np.float32)
    share = np.maximum(around @ likeness / (around @ energy + 0.05 * energy.mean() + _TINY), 0)
    share += 0.3 * share.mean() + _TINY
    return share / share.max()


def _nearness(centres: Array, reach: float) -> Array:
    x, y = centres.astype(np.float32).T
    exponent = ((x[:, None] - x) ** 2 + (y[:, None] - y) ** 2) / np.float32(2 * reach**2)
    nearness = np.exp(-np.minimum(exponent, 20))
    np.fill_diagonal(nearness, 0)
    return nearness


def _mixed(weights: Array, spectra: Array) -> Array:
    return (weights @ spectra.view(np.float32)).view(np.complex64)


@cache
def _neighbourhoods() -> Array:
    """Averages over the lines around each line."""
    distances = np.minimum(*(np.square(LINES[:, None] + sign * LINES).sum(-1) for sign in (1, -1)))
    weights = np.exp(-distances / (2 * 2.5**2))
    return weights / weights.sum(axis=1, keepdims=True)
