"""Cut a residual into the pattern's tiles, line them up with each other, and add them.

Nothing here knows the sinusoids' values: tiles are compared only with one another. The false-alarm
bound rests on that.
"""

from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from wmcore.base import Array
from wmcore.marks.robust.format.pattern import FREQUENCIES, RADII, waves
from wmcore.pictures import Size, geometry

# Set with `benchmarks/robust_survival.py hard`. Distances are in tiles.

# Samples along a tile. It must be over twice the pattern's highest frequency, which is 15 cycles.
SAMPLES = 40
# No tile further than this from the placement's origin is considered.
_FARTHEST = 60
# Tiles that are added up. Larger gathers more evidence from a big picture, and is slower.
_MOST_TILES = 400
# Tiles that are used to refine a placement. The work grows as the square of this.
_ALIGNED_TILES = 130
# How far a tile's centre may lie outside the plane. Larger adds tiles that are mostly empty.
_MOST_OVERHANG = 0.4
# A tile's distance from the camera over the origin's. Beyond this range it is not worth sampling.
_DEPTH_RANGE = (0.5, 1.9)
# It keeps a blank picture from dividing by zero.
_TINY = 1e-12
# How far apart two tiles may be and still be compared, in each step of the first round. Larger
# converges sooner, but only from a better start.
_ROUGH_REACHES = (1.0, 1.0, 1.5, 2.0, 3.0)
# The same in the second round, after the tiles have been cut again.
_FINE_REACHES = (3.0, 6.0, 20.0)
# How far one step may move compared tiles against each other. Larger may jump past the peak.
_LONGEST_STEP = 0.02
# How sharply the correlation of two tiles falls with their shift. It follows from the frequencies.
_CURVATURE = (2 * np.pi) ** 2 * np.mean(RADII**2) / 2


@dataclass(frozen=True)
class Tiles:
    """Each tile's centre (in tiles) and its complex value at every sinusoid."""

    placement: Array
    centres: Array
    spectra: Array


def cut(residual: Array, placement: Array, most: int = _MOST_TILES) -> Tiles:
    """The tiles that lie on the residual; of very many, those nearest the placement's origin."""
    origins = origins_on(geometry.size_of(residual), placement, most)
    if not len(origins):
        return Tiles(placement, origins, np.zeros((0, len(FREQUENCIES)), np.complex64))
    first = origins.min(axis=0)
    columns, rows = origins.max(axis=0) - first + 1
    matrix = placement @ geometry.shifting(first) @ np.diag([1 / SAMPLES, 1 / SAMPLES, 1])
    sheet = geometry.warped(residual, matrix, (columns * SAMPLES, rows * SAMPLES))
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
    origins = origins[(depths > _DEPTH_RANGE[0]) & (depths < _DEPTH_RANGE[1])]
    centres = geometry.mapped(placement, origins + 0.5)
    overhang = np.hypot(*(centres - centres.clip(0, size)).T)
    origins = origins[overhang < _MOST_OVERHANG * np.sqrt(abs(np.linalg.det(placement)))]
    return origins[np.argsort(np.hypot(*(origins + 0.5).T), kind="stable")[:most]]


def aligned(residual: Array, placement: Array) -> Array:
    """The projective map near `placement` under which the tiles are most alike."""
    rough = _refined(cut(residual, placement, _ALIGNED_TILES), _ROUGH_REACHES)
    return _refined(cut(residual, rough.placement, _ALIGNED_TILES), _FINE_REACHES).placement


def fold(tiles: Tiles) -> Array:
    """Each sinusoid's value over all tiles, scaled to a log-likelihood ratio for its two bits."""
    if len(tiles.centres) < 2:
        return np.zeros(len(FREQUENCIES), complex)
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
    """The DFT of square tiles at the pattern's frequencies. For so few, this beats an FFT."""
    top, side = int(FREQUENCIES.max()), samples.shape[-1]
    basis = waves(-np.outer(np.arange(side), np.arange(-top, top + 1)) / side)
    across = samples.reshape(-1, side) @ np.ascontiguousarray(basis[:, top:]).view(np.float32)
    both = basis.T @ across.view(np.complex64).reshape(-1, side, top + 1)
    return np.ascontiguousarray(both[:, FREQUENCIES[:, 1] + top, FREQUENCIES[:, 0]])


def _refined(tiles: Tiles, reaches: tuple[float, ...]) -> Tiles:
    if len(tiles.centres) < 4:
        return tiles
    for reach in reaches:
        tiles = _stepped(tiles, reach)
    return tiles


def _stepped(tiles: Tiles, reach: float) -> Tiles:
    """One Newton step on the summed correlation of tiles within `reach` of each other."""
    trust = _trust(tiles, reach)
    pairs = nearness_of(tiles.centres, reach) * trust * trust[:, None]
    products = tiles.spectra * _mixed(pairs, tiles.spectra).conj()
    correlation = products.real.sum()
    if correlation <= _TINY:
        return tiles
    middle = trust @ tiles.centres / trust.sum()
    x, y = (tiles.centres - middle).T
    zero = np.zeros_like(x)
    # How each tile moves with the four linear and two perspective parameters: (2, tiles, 6).
    moves = np.array([[x, y, zero, zero, x * x, x * y], [zero, zero, x, y, x * y, y * y]])
    moves = moves.swapaxes(1, 2)
    gradient = 2 * np.pi * np.einsum("ta,atp->p", products.imag @ FREQUENCIES, moves)
    laplacian = (np.diag(pairs.sum(axis=1)) - pairs) / pairs.sum()
    spread = (moves.swapaxes(1, 2) @ laplacian @ moves).sum(axis=0)
    step = -np.linalg.solve(spread + 0.02 * np.eye(6), gradient) / (_CURVATURE * correlation)
    step *= _LONGEST_STEP / max(np.sqrt(max(2 * step @ spread @ step, 0)), _LONGEST_STEP)
    change = np.eye(3) + np.array([[*step[:2], 0], [*step[2:4], 0], [*-step[4:], 0]])
    return replace(
        tiles,
        placement=tiles.placement @ geometry.shifting(middle) @ change @ geometry.shifting(-middle),
        spectra=tiles.spectra * waves((moves @ step).T @ FREQUENCIES.T),
    )


def _trust(tiles: Tiles, reach: float) -> Array:
    """A weight for each tile: high where the tiles around it resemble others within `reach`."""
    parts = tiles.spectra.view(np.float32)
    energy = np.square(parts).sum(axis=1)
    correlation = (parts * (nearness_of(tiles.centres, reach) @ parts)).sum(axis=1)
    around = nearness_of(tiles.centres, 0.8) + np.eye(len(parts), dtype=np.float32)
    share = np.maximum(around @ correlation / (around @ energy + 0.05 * energy.mean() + _TINY), 0)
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
    """Averages over the sinusoids around each sinusoid."""
    # A sinusoid stands for its opposite too, so the nearer of the two counts.
    squares, products = RADII**2, FREQUENCIES.astype(float) @ FREQUENCIES.T
    weights = np.exp((2 * np.abs(products) - squares - squares[:, None]) / (2 * 2.5**2))
    return weights / weights.sum(axis=1, keepdims=True)
