"""Find the lattice on which a residual repeats, whatever affine map it has been through.

The pattern's autocorrelation peaks at every lattice point. Any two peaks propose a lattice, and
the peaks that it predicts confirm it.
"""

from dataclasses import dataclass
from functools import cache, lru_cache
from operator import itemgetter

import cv2
import numpy as np

from wmcore.base import Array
from wmcore.marks.robust.format import layout
from wmcore.marks.robust.format.pattern import TILE_CELLS
from wmcore.pictures import stages

# Set with `benchmarks/robust_survival.py everyday`, `hard` and `camera`. Scores are in standard
# deviations, lags in cells, and frequencies in cycles a cell.

# The longest lag of the autocorrelation: about three tiles. Larger sees more lattice points,
# slowly.
_LONGEST_LAG = 200
# The same for a window that was straightened, whose lattice has about the usual size and shape.
_LONGEST_STRAIGHT_LAG = 150
# Where the pattern's band begins to rise, is whole, begins to fall, and ends. Wider allows for more
# error in the scale, and lets in more of the picture.
_BAND = (0.06, 0.09, 0.24, 0.31)
# The same for a window that was straightened.
_STRAIGHT_BAND = (0.08, 0.11, 0.235, 0.285)
# Frequencies this near an axis are left out. Wider ignores more text and frames, and more mark.
_AXIS_WIDTH = 0.004
# Whitening adds this share of the mean power to the local one. Larger lifts empty bands less.
_WHITENING_FLOOR = 0.05
# A frequency counts for at most this many times its neighbours' power. Larger lets a few strong
# ones, as of a fence or a codec's blocks, drown the mark's many weak ones.
_STRONGEST_PEAK = 6.0
# The score from which a lattice's sides are refined. Larger spares time, and loses faint marks.
_WORTH_POLISHING = 4.9
# Lattices of any shape that are refined in each window.
_POLISHED = 4
# Lattices that each window reports. Larger passes on more that are chance.
_KEPT = 2
# The scales at which the embedded lattice is tried upright. They overlap those of the next levels.
_UPRIGHT_SCALES = np.geomspace(0.5, 1.35, 400)
# The scales and angles at which it is tried turned, as complex factors.
_TURNS = np.outer(np.geomspace(0.8, 1.25, 64), np.exp(1j * np.pi * np.arange(450) / 450))
# The shapes, as width over height, that a picture within four edges may have had.
_ASPECTS = np.geomspace(1 / 2.4, 2.4, 700)
# Chance scores about this much less among the few upright lattices than among all, so they get it
# added. Larger prefers them more.
_UPRIGHT_BONUS = 3.3
# The same for the turned ones, which are more.
_TURNED_BONUS = 2.0
# The lattice points, in tiles, at which a proposal is checked.
_POINTS = np.array([(x, y) for x in range(3) for y in range(-2, 3) if x > 0 or y > 0], np.float32)
_IS_NEAREST = np.abs(_POINTS).max(axis=1) == 1
# Far points count less, since a warp smears them first.
_POINT_WEIGHTS = np.exp(-0.2 * np.hypot(*_POINTS.T))
_POINT_WEIGHTS /= np.linalg.norm(_POINT_WEIGHTS)
# Every way to move the four coordinates of two sides by −1, 0 or 1.
_NUDGES = (np.indices((3, 3, 3, 3)).reshape(4, -1).T - 1).reshape(-1, 2, 2).astype(np.float32)
# What is reported, with a score of 0, where no lattice is seen.
_SQUARE = TILE_CELLS * np.eye(2)


@dataclass(frozen=True)
class _Shapes:
    """Which lattices are plausible. Wider ranges find more distorted marks, and more by chance.

    The highest `peaks` propose them, if their `lags` are in this range, in tiles. `areas` is the
    range of a tile's area over its usual one, and `side_ratio` the most for one side over the
    other.
    """

    peaks: int
    lags: tuple[float, float]
    areas: tuple[float, float]
    side_ratio: float


_ANY = _Shapes(peaks=70, lags=(0.4, 2.3), areas=(0.22, 1.7), side_ratio=2.0)
_STRAIGHT = _Shapes(peaks=40, lags=(0.68, 1.9), areas=(0.55, 1.8), side_ratio=1.3)


def lattices(
    window: Array, step: float, embedded: Array, *, thorough: bool
) -> list[tuple[float, Array]]:
    """The likeliest lattices in a residual whose pixels are `step` cells wide, best first.

    Each is a score in standard deviations, and the sides, in cells, as columns.
    """
    correlation = _autocorrelation(window, step, _LONGEST_LAG)
    stages.show("autocorrelation", correlation, signed=True)
    candidates = [_upright(correlation, embedded), *_any_shape(correlation, _ANY, _POLISHED)]
    if thorough:
        candidates += [_turned(correlation, embedded * [[mirror], [1]]) for mirror in (1, -1)]
    found: list[tuple[float, Array]] = []
    for score, sides in sorted(candidates, key=lambda pair: -pair[0]):
        if len(found) < _KEPT and not any(_same(sides.T, other) for _, other in found):
            found.append((score, sides.T.astype(float)))
    return found


def whitened(residual: Array) -> Array:
    """Even out a residual's spectrum and its peaks, so that its windows need no whitening."""
    height, width = residual.shape
    parts = cv2.dft(_padded(residual, 0), flags=cv2.DFT_COMPLEX_OUTPUT)
    spectrum = parts.view(np.complex64)[..., 0]
    power = np.square(np.abs(spectrum))
    usual = cv2.blur(power, (25, 25))
    spectrum /= np.sqrt(np.abs(usual) + np.float32(_WHITENING_FLOOR * usual.mean() + 1e-12))
    radii = np.hypot(
        *np.meshgrid(*(np.fft.fftfreq(n).astype(np.float32) for n in power.shape[::-1]))
    )
    spectrum *= np.clip((_STRAIGHT_BAND[-1] + 0.03 - radii) / np.float32(0.03), 0, 1)
    back = cv2.idft(spectrum[..., None].view(np.float32), flags=cv2.DFT_REAL_OUTPUT | cv2.DFT_SCALE)
    return back[:height, :width]


def straight_correlation(window: Array, step: float, longest: int, margin: int = 0) -> Array:
    """The autocorrelation of a window of a `whitened` residual, in standard deviations."""
    padded = _padded(window, margin)
    band = _band(*padded.shape, step, _STRAIGHT_BAND)
    power = _half_power(padded, band)
    power *= np.float32(band.sum() / (np.vdot(power, band) + 1e-20))
    return _at_lags((np.minimum(power, _STRONGEST_PEAK) - 1) * band, padded.shape, step, longest)


def straight_lattice(window: Array, step: float) -> tuple[float, Array]:
    """In a window of a `whitened` residual: the likeliest lattice of about the usual shape."""
    correlation = straight_correlation(window, step, _LONGEST_STRAIGHT_LAG)
    score, sides = max(
        _any_shape(correlation, _STRAIGHT, 1), key=itemgetter(0), default=(0, _SQUARE)
    )
    return score, sides.T.astype(float)


def confirmed_lattice(window: Array, step: float, sides: Array) -> tuple[float, Array]:
    """Like `straight_lattice`, for the lattice that is nearest to a proposed one."""
    correlation = straight_correlation(window, step, _LONGEST_LAG)
    scores, bases = _polished(correlation, sides.T[None].astype(np.float32), (0.6, 0.3, 0.15))
    return float(scores[0]), bases[0].T.astype(float)


def framed_lattice(window: Array, step: float, embedded: Array) -> tuple[float, Array]:
    """The likeliest lattice if the window is just the picture, stretched from an unknown shape."""
    correlation = _autocorrelation(window, step, _LONGEST_LAG)
    shapes = np.column_stack([_ASPECTS, np.ones_like(_ASPECTS)])
    scales = np.array(window.shape[::-1]) * step / shapes * _relative_cells()[:, None]
    # A margin or a bezel makes the window a little larger than the picture.
    scales = np.concatenate([scales * share for share in (1, 0.99, 0.98)])[:, None]
    turns = (embedded, embedded[::-1] * [[1], [-1]])
    bases = np.concatenate([scales * turn.T for turn in turns]).astype(np.float32)
    scores = _scores(correlation, bases)
    fitted = float(scores.max()) + _UPRIGHT_BONUS, bases[scores.argmax()]
    score, sides = max([fitted, *_any_shape(correlation, _STRAIGHT, 2)], key=itemgetter(0))
    return score, sides.T.astype(float)


@cache
def _relative_cells() -> Array:
    """For each of the aspects, a picture's cell as a share of its height."""
    return np.array([layout.proportional_cell((round(1e4 * a), 10_000)) / 1e4 for a in _ASPECTS])


def _upright(correlation: Array, embedded: Array) -> tuple[float, Array]:
    """The `embedded` lattice at its best scale, which is all that a crop or screenshot needs."""
    bases = (_UPRIGHT_SCALES[:, None, None] * embedded.T).astype(np.float32)
    scores = _scores(correlation, bases)
    return float(scores.max()) + _UPRIGHT_BONUS, bases[scores.argmax()]


def _turned(correlation: Array, embedded: Array) -> tuple[float, Array]:
    """The `embedded` lattice at its best angle and scale."""
    bases, (x, y) = _turns_of(tuple(embedded.ravel()))
    nearest = cv2.remap(correlation, x, y, cv2.INTER_LINEAR).sum(axis=0)
    bases = bases[np.argpartition(-nearest, 300)[:300]]
    scores = _scores(correlation, bases)
    return float(scores.max()) + _TURNED_BONUS, bases[scores.argmax()]


@lru_cache(maxsize=4)
def _turns_of(embedded: tuple[float, ...]) -> tuple[Array, tuple[Array, Array]]:
    """Each turned lattice, and where its nearest points lie. Every window asks for the same."""
    across, down = np.reshape(embedded, (2, 2))
    sides = (_TURNS.reshape(-1, 1) * (across + 1j * down)).astype(np.complex64)
    bases = sides.view(np.float32).reshape(-1, 2, 2)
    return bases, _places(bases, _POINTS[_IS_NEAREST], _LONGEST_LAG)


def _any_shape(correlation: Array, shapes: _Shapes, count: int) -> list[tuple[float, Array]]:
    bases = _proposals(_peaks(correlation, shapes), shapes)
    if not len(bases):
        return []
    scores = _scores(correlation, bases)
    best = np.argsort(-scores)[:count]
    scores, bases = scores[best], bases[best]
    if scores.max() > _WORTH_POLISHING:
        scores, bases = _polished(correlation, bases, (0.4, 0.15))
    return list(zip(scores.tolist(), bases, strict=True))


def _polished(correlation: Array, bases: Array, steps: tuple[float, ...]) -> tuple[Array, Array]:
    """Each lattice's sides are nudged uphill by each of the steps, in cells."""
    for step in steps:
        nudged = bases[:, None] + step * _NUDGES
        scores = _scores(correlation, nudged.reshape(-1, 2, 2)).reshape(len(bases), -1)
        bases = nudged[np.arange(len(bases)), scores.argmax(axis=1)]
    return scores.max(axis=1), bases


def _autocorrelation(window: Array, step: float, longest: int) -> Array:
    """Return a window's autocorrelation.

    In standard deviations, at every lag of whole cells, with lag zero at the centre.
    """
    # Lags that wrap around add only noise, and padding pays where the window is small.
    is_large = min(window.shape) * step > 500
    padded = _padded(window, 0 if is_large else 24, int(longest / step) + 1)
    band = _band(*padded.shape, step, _BAND)
    power = _half_power(padded, band)
    usual = cv2.blur(power, (25, 25))
    floor = _WHITENING_FLOOR * np.vdot(usual, band) / (band.sum() + 1e-12)
    power /= np.abs(usual) + np.float32(floor + 1e-12)
    power = np.minimum(power, _STRONGEST_PEAK)
    return _at_lags((power - cv2.blur(power, (25, 25))) * band, padded.shape, step, longest)


def _padded(window: Array, margin: int, least: int = 1) -> Array:
    rows, columns = (cv2.getOptimalDFTSize(max(side + margin, least)) for side in window.shape)
    return cv2.copyMakeBorder(window, 0, rows - len(window), 0, columns - window.shape[1], 0)


def _half_power(window: Array, band: Array) -> Array:
    """The power spectrum over the half-plane that `band` covers, with y = 0 in its middle row."""
    top, width = len(band) // 2, band.shape[1]
    # OpenCV's packed spectrum takes less than half the time of a complex one. Real and imaginary
    # parts alternate along each row, and for x = 0 down the first column.
    packed = cv2.dft(window)
    parts = np.square(packed[np.arange(-top, top + 1), 1 : 2 * width - 1])
    first = np.square(packed[: 2 * top + 1, 0])
    on_axis = first[1::2] + first[2::2]
    power = np.empty_like(band)
    power[:, 0] = np.concatenate([on_axis[::-1], first[:1], on_axis])
    np.add(parts[:, ::2], parts[:, 1::2], out=power[:, 1:])
    return power


def _at_lags(power: Array, shape: tuple[int, ...], step: float, longest: int) -> Array:
    """The inverse transform of the parts that are even and odd in y gives one quadrant each."""
    top = len(power) // 2
    cos_y, sin_y = _waves(top + 1, shape[0] * step, longest)
    cos_x, sin_x = _waves(power.shape[1], shape[1] * step, longest)
    even = cos_y @ (power[top:] + power[top::-1]) @ cos_x.T
    odd = sin_y @ (power[top:] - power[top::-1]) @ sin_x.T
    correlation = np.empty((2 * longest + 1, 2 * longest + 1), np.float32)
    lower = correlation[longest:]
    lower[:, longest::-1], lower[:, longest:] = even + odd, even - odd
    lower /= lower[TILE_CELLS // 2 : 2 * TILE_CELLS : 4].std() + np.float32(1e-20)
    correlation[:longest] = cv2.flip(lower[1:], -1)
    return correlation


@lru_cache(maxsize=32)
def _waves(count: int, period: float, longest: int) -> tuple[Array, Array]:
    angles = np.outer(np.arange(longest + 1), np.arange(count)) * (2 * np.pi / period)
    return np.cos(angles).astype(np.float32), np.sin(angles).astype(np.float32)


@lru_cache(maxsize=16)
def _band(rows: int, columns: int, step: float, corners: tuple[float, ...]) -> Array:
    """The pattern's frequencies, less the axes, where text and frames put their energy."""
    top, right = (min(int(corners[-1] * side * step), (side - 1) // 2) for side in (rows, columns))
    x, y = np.arange(right + 1) / (columns * step), np.arange(top + 1)[:, None] / (rows * step)
    ring = np.interp(np.sqrt(x * x + y * y), corners, (0, 1, 1, 0))
    lower = (ring * (np.minimum(x, y) > _AXIS_WIDTH)).astype(np.float32)
    return np.vstack([lower[:0:-1], lower])


def _peaks(correlation: Array, shapes: _Shapes) -> Array:
    """The lags (x, y) of the highest peaks in one half-plane, to a fraction of a pixel."""
    middle = len(correlation) // 2
    shortest, longest = (lag * TILE_CELLS for lag in shapes.lags)
    part = correlation[middle - 1 : middle + int(longest) + 2]
    tops = (part >= cv2.dilate(part, np.ones((3, 3), np.uint8))) & (part > 1.5)
    y, x = np.divmod(np.flatnonzero(tops[1:]), len(correlation))
    length = np.hypot(x - middle, y)
    fits = (length > shortest) & (length < longest)
    y, x, length = y[fits] + middle, x[fits], length[fits]
    best = np.argsort(length / (2 * TILE_CELLS) - correlation[y, x])[: shapes.peaks]
    y, x = y[best], x[best]
    before = np.array([correlation[y, x - 1], correlation[y - 1, x]])
    after = np.array([correlation[y, x + 1], correlation[y + 1, x]])
    fraction = (after - before) / (2 * (2 * correlation[y, x] - before - after) + 1e-6)
    return (np.array([x, y]) + fraction - middle).T.astype(np.float32)


def _proposals(peaks: Array, shapes: _Shapes) -> Array:
    """The plausible lattices that pairs of peaks span, each as its two shortest sides (rows)."""
    points = peaks[:, 0] + 1j * peaks[:, 1]
    a, b = (points[indices] for indices in _pairs(len(points)))
    area = np.abs((a.conj() * b).imag) / TILE_CELLS**2
    fits = (area > shapes.areas[0]) & (area < shapes.areas[1])
    a, b = a[fits], b[fits]
    for _ in range(3):
        a, b = b - np.rint((b / a).real) * a, a
    fits = np.abs(np.log(np.abs(a / b))) < np.log(shapes.side_ratio)
    return np.column_stack([a[fits], b[fits]]).view(np.float32).reshape(-1, 2, 2)


@cache
def _pairs(count: int) -> tuple[Array, ...]:
    return np.triu_indices(count, 1)


def _places(bases: Array, points: Array, middle: int) -> tuple[Array, Array]:
    """The x and the y of each lattice's points in an autocorrelation, one row for each point."""
    x, y = (points @ bases[..., axis].T + np.float32(middle) for axis in (0, 1))
    return x, y


def _scores(correlation: Array, bases: Array) -> Array:
    x, y = _places(bases, _POINTS, len(correlation) // 2)
    heights = cv2.remap(correlation, x, y, cv2.INTER_LINEAR).T
    # The mark raises all points alike; what repeats in a picture raises a few very high.
    # Far points may be smeared, or beyond the longest lag, so the near ones can vouch alone.
    near = np.sort(heights[:, _IS_NEAREST], axis=1)[:, :2].mean(axis=1)
    typical = np.maximum(np.sort(heights, axis=1)[:, len(_POINTS) // 2 - 1], near)[:, None]
    return np.minimum(heights, 1.3 * typical + 1.5) @ _POINT_WEIGHTS


def _same(basis: Array, other: Array) -> bool:
    change = np.linalg.solve(basis, other)
    return bool(np.abs(change - np.rint(change)).max() < 0.02)
