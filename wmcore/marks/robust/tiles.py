"""Cut a residual into the pattern's tiles, line them up with each other, and add them.

Nothing here knows the lines' values: tiles are compared only with one another. The false-alarm
bound rests on that.
"""

from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from wmcore.base import Array
from wmcore.marks.robust.layout import Size, mapped, shifting, size_of, warped
from wmcore.marks.robust.pattern import LINES, RADII, waves

SAMPLES = 40
_FARTHEST = 60
_MOST_TILES = 400
_ALIGNED_TILES = 130
_MOST_OVERHANG = 0.4
# Tiles much nearer to a camera than the origin, or much further, are not worth sampling.
_DEPTHS = (0.5, 1.9)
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
    origins = origins_on(size_of(residual), placement, most)
    if not len(origins):
        return Tiles(placement, origins, np.zeros((0, len(LINES)), np.complex64))
    first = origins.min(axis=0)
    columns, rows = origins.max(axis=0) - first + 1
    matrix = placement @ shifting(first) @ np.diag([1 / SAMPLES, 1 / SAMPLES, 1])
    sheet = warped(residual, matrix, (columns * SAMPLES, rows * SAMPLES))
    x, y = (origins - first).T
    samples = sheet.reshape(rows, SAMPLES, columns, SAMPLES)[y, :, x]
    return Tiles(placement, origins + 0.5, spectra_of(samples))


def origins_on(size: Size, placement: Array, most: int) -> Array:
    """The whole-number corners of the tiles that lie on a plane, nearest the origin first."""
    width, height = size
    corners = np.array([(0, 0, 1), (width, 0, 1), (0, height, 1), (width, height, 1)])
    placement = placement / placement[2, 2]
    outline = corners @ np.linalg.inv(placement).T
    # A corner beyond the horizon stands for tiles without end.
    outline = (outline[:, :2] / np.maximum(outline[:, 2:], 1e-9)).clip(-_FARTHEST, _FARTHEST)
    low, high = np.floor(outline.min(axis=0)).astype(int), np.ceil(outline.max(axis=0)).astype(int)
    origins = np.mgrid[low[0] : high[0], low[1] : high[1]].reshape(2, -1).T
    depths = (origins + 0.5) @ placement[2, :2] + 1
    origins = origins[(depths > _DEPTHS[0]) & (depths < _DEPTHS[1])]
    centres = mapped(placement, origins + 0.5)
    overhang = np.hypot(*(centres - centres.clip(0, size)).T)
    origins = origins[overhang < _MOST_OVERHANG * np.sqrt(abs(np.linalg.det(placement)))]
    return origins[np.argsort(np.hypot(*(origins + 0.5).T), kind="stable")[:most]]


def aligned(residual: Array, placement: Array) -> Array:
    """The projective map near `placement` under which the tiles are most alike."""
    rough = _refined(cut(residual, placement, _ALIGNED_TILES), _ROUGH_REACHES)
    return _refined(cut(residual, rough.placement, _ALIGNED_TILES), _FINE_REACHES).placement


def fold(tiles: Tiles) -> Array:
    """Each line's value over all tiles, scaled to a log-likelihood ratio for its two bits."""
    if len(tiles.centres) < 2:
        return np.zeros(len(LINES), complex)
    return added(tiles.spectra * _trust(tiles, reach=20.0)[:, None])


def added(weighted: Array) -> Array:
    """Like `fold`, for spectra that have their weights already."""
    total = weighted.sum(axis=0).astype(complex)
    power = np.abs(total) ** 2
    # Tiles share the mark and nothing else, so the sum of their powers is nearly all noise.
    noise = np.square(np.abs(weighted)).sum(axis=0, dtype=float)
    noise = (noise + _neighbourhoods() @ noise) / 2
    noise += 0.01 * noise.mean() + _TINY
    excess = _neighbourhoods() @ (power / noise) - 1
    ratio = np.maximum(0.7 * excess + 0.3 * excess.mean(), 0.1)
    return total * np.sqrt(8 * ratio / noise)


def spectra_of(samples: Array) -> Array:
    """The DFT of square tiles at the lines. For so few, two matrix products beat an FFT."""
    top, side = int(LINES.max()), samples.shape[-1]
    basis = waves(-np.outer(np.arange(side), np.arange(-top, top + 1)) / side)
    across = samples.reshape(-1, side) @ np.ascontiguousarray(basis[:, top:]).view(np.float32)
    both = basis.T @ across.view(np.complex64).reshape(-1, side, top + 1)
    return np.ascontiguousarray(both[:, LINES[:, 1] + top, LINES[:, 0]])


def at_every_shift(products: Array, lines: Array, side: int) -> Array:
    """Σ Re(product · exp(2πi · line · shift)) for each row, on a grid of side × side shifts."""
    top = int(LINES.max())
    spectrum = np.zeros((len(products), 2 * top + 1, top + 1), np.complex64)
    spectrum[:, lines[:, 1] + top, lines[:, 0]] = products
    basis = waves(np.outer(np.arange(side), np.arange(-top, top + 1)) / side)
    down = (basis @ spectrum).reshape(-1, top + 1).view(np.float32)
    return (down @ basis[:, top:].conj().copy().view(np.float32).T).reshape(-1, side, side)


def _refined(tiles: Tiles, reaches: tuple[float, ...]) -> Tiles:
    if len(tiles.centres) < 4:
        return tiles
    for reach in reaches:
        tiles = _stepped(tiles, reach)
    return tiles


def _stepped(tiles: Tiles, reach: float) -> Tiles:
    """One Newton step on the summed likeness of tiles within `reach` of each other."""
    trust = _trust(tiles, reach)
    pairs = nearness_of(tiles.centres, reach) * trust * trust[:, None]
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
    likeness = (parts * (nearness_of(tiles.centres, reach) @ parts)).sum(axis=1)
    around = nearness_of(tiles.centres, 0.8) + np.eye(len(parts), dtype=np.float32)
    share = np.maximum(around @ likeness / (around @ energy + 0.05 * energy.mean() + _TINY), 0)
    share += 0.3 * share.mean() + _TINY
    return share / share.max()


def nearness_of(centres: Array, reach: float) -> Array:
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
