"""Find the lattice on which a residual repeats, whatever affine map it has been through.

The pattern's autocorrelation peaks at every lattice point. Any two peaks propose a lattice, and
the peaks that it predicts confirm it.
"""

from functools import lru_cache

import cv2
import numpy as np
import scipy

from wmcore.base import Array
from wmcore.marks.robust.pattern import TILE_CELLS

_LONGEST_LAG = 200
_BAND = (0.06, 0.09, 0.24, 0.31)
_AXIS_WIDTH = 0.004
_STRONGEST_LINE = 6.0
_PEAKS = 90
_PEAK_LAGS = (0.4 * TILE_CELLS, 2.3 * TILE_CELLS)
_AREAS = (0.22 * TILE_CELLS**2, 1.7 * TILE_CELLS**2)
_LONGEST_SIDE_RATIO = 2.0
_POLISHED = 8
_KEPT = 2
_UPRIGHT_SCALES = np.geomspace(0.5, 1.35, 400)
_TURNS = np.outer(np.geomspace(0.8, 1.25, 64), np.exp(1j * np.pi * np.arange(450) / 450))
_TURNS = _TURNS.reshape(-1, 1)
# Chance scores about this much less among these few lattices than among all.
_UPRIGHT_BONUS, _TURNED_BONUS = 3.3, 2.0
_POINTS = np.array([(x, y) for x in range(3) for y in range(-2, 3) if x > 0 or y > 0], np.float32)
_POINT_WEIGHTS = np.exp(-0.2 * np.hypot(*_POINTS.T))
_POINT_WEIGHTS /= np.linalg.norm(_POINT_WEIGHTS)
_NUDGES = (np.indices((3, 3, 3, 3)).reshape(4, -1).T - 1).reshape(-1, 2, 2).astype(np.float32)


def lattices(residual: Array, embedded: Array, *, thorough: bool) -> list[tuple[float, Array]]:
    """The likeliest lattices, best first: a score in standard deviations, and sides as columns."""
    likeness = _autocorrelation(residual)
    candidates = [_upright(likeness, embedded), *_any_shape(likeness)]
    if thorough:
        candidates += [_turned(likeness, embedded * [[mirror], [1]]) for mirror in (1, -1)]
    found: list[tuple[float, Array]] = []
    for score, sides in sorted(candidates, key=lambda pair: -pair[0]):
        if len(found) < _KEPT and not any(_same(sides.T, other) for _, other in found):
            found.append((score, sides.T.astype(float)))
    return found


def _upright(likeness: Array, embedded: Array) -> tuple[float, Array]:
    """The `embedded` lattice at its best scale, which is all that a crop or screenshot needs."""
    bases = (_UPRIGHT_SCALES[:, None, None] * embedded.T).astype(np.float32)
    scores = _scores(likeness, bases)
    return float(scores.max()) + _UPRIGHT_BONUS, bases[scores.argmax()]


def _turned(likeness: Array, embedded: Array) -> tuple[float, Array]:
    """The `embedded` lattice at its best angle and scale."""
    sides = (_TURNS * (embedded[0] + 1j * embedded[1])).astype(np.complex64)
    bases = sides.view(np.float32).reshape(-1, 2, 2)
    bases = bases[np.argpartition(-_heights(likeness, bases) @ _POINT_WEIGHTS, 100)[:100]]
    scores = _scores(likeness, bases)
    return float(scores.max()) + _TURNED_BONUS, bases[scores.argmax()]


def _any_shape(likeness: Array) -> list[tuple[float, Array]]:
    bases = _proposals(_peaks(likeness))
    if not len(bases):
        return []
    bases = bases[np.argsort(-_scores(likeness, bases))[:_POLISHED]]
    for step in (0.4, 0.15):
        nudged = bases[:, None] + step * _NUDGES
        scores = _scores(likeness, nudged.reshape(-1, 2, 2)).reshape(len(bases), -1)
        bases = nudged[np.arange(len(bases)), scores.argmax(axis=1)]
    return list(zip(scores.max(axis=1).tolist(), bases, strict=True))


def _autocorrelation(residual: Array) -> Array:
    """In standard deviations, with lag zero at the centre."""
    rows, columns = (
        scipy.fft.next_fast_len(max(side + TILE_CELLS // 2, _LONGEST_LAG + 1), real=True)
        for side in residual.shape
    )
    band = _band(rows, columns)
    spectrum = scipy.fft.fft(scipy.fft.rfft(residual, columns)[:, : band.shape[1]], rows, axis=0)
    power = np.square(np.abs(spectrum))
    usual = cv2.blur(power, (25, 25))
    power /= usual + np.float32(0.2 * np.vdot(usual, band) / band.sum() + 1e-12)
    # Clipping keeps a few strong lines (a fence, a codec's blocks) from drowning many weak ones.
    power = np.minimum(power, _STRONGEST_LINE)
    power = (power - cv2.blur(power, (25, 25))) * band
    lags = np.arange(-_LONGEST_LAG, _LONGEST_LAG + 1)
    lower = scipy.fft.irfft(scipy.fft.ifft(power, axis=0)[lags[_LONGEST_LAG:] % rows], columns)
    lower = lower[:, lags % columns]
    lower /= lower[TILE_CELLS // 2 : 2 * TILE_CELLS].std() + np.float32(1e-20)
    return np.vstack([lower[:0:-1, ::-1], lower])


@lru_cache(maxsize=16)
def _band(rows: int, columns: int) -> Array:
    """The pattern's frequencies, less the axes, where text and frames put their energy."""
    x, y = (
        scipy.fft.rfftfreq(columns)[: int(_BAND[-1] * columns)],
        np.abs(scipy.fft.fftfreq(rows))[:, None],
    )
    ring = np.interp(np.hypot(x, y), _BAND, (0, 1, 1, 0))
    return (ring * (np.minimum(x, y) > _AXIS_WIDTH)).astype(np.float32)


def _peaks(likeness: Array) -> Array:
    """The lags (x, y) of the highest peaks in one half-plane, to a fraction of a pixel."""
    tops = (likeness >= cv2.dilate(likeness, np.ones((3, 3), np.uint8))) & (likeness > 1.5)
    y, x = np.nonzero(tops[_LONGEST_LAG:])
    length = np.hypot(x - _LONGEST_LAG, y)
    fits = (length > _PEAK_LAGS[0]) & (length < _PEAK_LAGS[1])
    y, x, length = y[fits] + _LONGEST_LAG, x[fits], length[fits]
    best = np.argsort(length / (2 * TILE_CELLS) - likeness[y, x])[:_PEAKS]
    y, x = y[best], x[best]
    before = np.array([likeness[y, x - 1], likeness[y - 1, x]])
    after = np.array([likeness[y, x + 1], likeness[y + 1, x]])
    fraction = (after - before) / (2 * (2 * likeness[y, x] - before - after) + 1e-6)
    return (np.array([x, y]) + fraction - _LONGEST_LAG).T.astype(np.float32)


def _proposals(peaks: Array) -> Array:
    """The plausible lattices that pairs of peaks span, each as its two shortest sides (rows)."""
    points = peaks[:, 0] + 1j * peaks[:, 1]
    a, b = (points[indices] for indices in np.triu_indices(len(points), 1))
    area = np.abs((a.conj() * b).imag)
    fits = (area > _AREAS[0]) & (area < _AREAS[1])
    a, b = a[fits], b[fits]
    for _ in range(3):
        a, b = b - np.rint((b / a).real) * a, a
    fits = np.abs(np.log(np.abs(a / b))) < np.log(_LONGEST_SIDE_RATIO)
    return np.column_stack([a[fits], b[fits]]).view(np.float32).reshape(-1, 2, 2)


def _heights(likeness: Array, bases: Array) -> Array:
    x, y = (_POINTS @ bases[..., axis].T + np.float32(_LONGEST_LAG) for axis in (0, 1))
    return cv2.remap(likeness, x, y, cv2.INTER_LINEAR).T


def _scores(likeness: Array, bases: Array) -> Array:
    heights = _heights(likeness, bases)
    # The mark raises all points alike; what repeats in a picture raises a few very high.
    typical = np.sort(heights, axis=1)[:, len(_POINTS) // 3, None]
    return np.minimum(heights, 1.3 * typical + 1.5) @ _POINT_WEIGHTS


def _same(basis: Array, other: Array) -> bool:
    change = np.linalg.solve(basis, other)
    return bool(np.abs(change - np.rint(change)).max() < 0.02)
