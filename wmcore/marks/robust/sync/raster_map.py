"""The shape of a photographed screen or print, told by its raster.

On the thing itself the raster has the same frequencies everywhere. How they drift across the
photograph gives the perspective, and what is left of the drift gives lens and curl.
"""

from dataclasses import dataclass
from itertools import product

import cv2
import numpy as np

from wmcore.base import Array, checkpoint
from wmcore.marks.robust.sync.raster import PATCH, patch_spectra, telling_bins
from wmcore.pictures import Picture

# Places are measured in long sides of the photograph, and frequencies in cycles a patch, or bins.
# These were set with `benchmarks/robust_survival.py camera`.

# About how many patches are measured. Larger follows a curl more closely, and is slower.
_PATCHES = 330
# The spectral peaks that are followed across the picture. Larger adds fainter, less certain ones.
_MOST_PEAKS = 6
# The natural logarithm of a bin's power over its surroundings', from which it counts as a peak.
# Larger follows only plainer peaks.
_LEAST_PROMINENCE = 2.2
# Prominence beyond that counts up to this much. Larger lets a few strong patches outvote the rest.
_MOST_PROMINENCE = 3.0
# A raster shows folded back: by half cycles a pixel by the colour mosaic, by whole ones by pixels.
_ALIASES = PATCH / 2 * np.array(list(product((0, -1, 1, -2, 2), repeat=2)))
# Bins. A lens passes no finer raster; larger tries more aliases.
_HIGHEST_BIN = 0.8 * PATCH
# A folded peak fits a wrong slope nearly as well, so its fit counts only this much. Larger believes
# aliases sooner.
_ALIAS_WEIGHT = 0.92
# The perspectives that are tried: the share by which depth changes along x and along y.
_SLOPES = np.array([s for s in product(np.arange(-17, 18) * 0.06, repeat=2) if np.hypot(*s) < 1.03])
# Lens and curl are a polynomial with these powers of x and y.
_POWERS = np.array([(a, b) for a in range(5) for b in range(5) if 2 <= a + b <= 4])
# The usual size of its coefficients. Larger follows stronger bends, and more noise.
_USUAL_BENDS = 0.012 * 2.0 ** (_POWERS.sum(axis=1) - 2)
# Bins. The usual error of a measured peak; larger bends the map less.
_PEAK_ERROR = 0.08
# Bins. In each round of fitting, a peak this far from its expected place loses its weight.
_TOLERANCES = (1.5, 0.8, 0.4, 0.3)
# Patches in which the raster must be followed. Larger gives up on smaller screens.
_FEWEST_PATCHES = 25
# One bin along x, and along y.
_STEPS = np.eye(2, dtype=int)
# A bin and its eight neighbours.
_NEAR = np.array(list(product((-1, 0, 1), repeat=2)))


@dataclass(frozen=True)
class RasterMap:
    """From a flat plane to the picture's pixels. They agree in scale and direction at `origin`.

    `bounds` are two corners, on the plane, of where the raster was seen.
    """

    origin: Array
    side: float
    slope: Array
    bends: Array
    bounds: Array

    def pixels(self, points: Array) -> Array:
        flat = places = points / self.side
        for _ in range(4):
            unbent = flat - _terms(places) @ self.bends
            places = unbent / np.maximum(1 - unbent @ self.slope, 0.2)[..., None]
        return self.origin + places * self.side


def raster_map(picture: Picture) -> RasterMap | None:
    checkpoint()
    (width, height), side = picture.size, max(picture.size)
    hop = max((width * height / _PATCHES) ** 0.5, PATCH / 2, side / 60)
    across, down = (np.arange(PATCH / 2, n - PATCH / 2, hop).astype(int) for n in picture.size)
    centres = np.dstack(np.meshgrid(across, down)).reshape(-1, 2)
    levels = np.log(np.square(patch_spectra(picture, across, down)) + np.float32(1e-4))
    prominences = np.array([_prominence(level) for level in levels])
    middling = np.exp(-np.square((centres - (width / 2, height / 2)) / (0.2 * side)).sum(axis=1))
    seed = int((np.square(prominences).sum(axis=(1, 2)) * middling).argmax())
    places = (centres - centres[seed]) / side
    slope, peaks = _perspective(prominences, places, _peaks_in(prominences[seed], levels[seed]))
    bends, seen = np.zeros((len(_POWERS), 2)), np.zeros(0, bool)
    for tolerance in _TOLERANCES if len(peaks) else ():
        expected = _frequencies(peaks, slope, places) + _bent(peaks, bends, places)
        errors, weights = _errors(prominences, levels, expected)
        weights = weights * np.exp(-np.square(errors / tolerance).sum(axis=-1))
        slope, peaks, bends = _refitted(slope, peaks, bends, places, errors, weights)
        seen = weights.max(axis=0) > 0.4
    if seen.sum() < _FEWEST_PATCHES:
        return None
    flat = places[seen] / (1 + places[seen] @ slope)[:, None] * side
    bounds = np.percentile(flat, (1, 99), axis=0) + np.array([[-hop], [hop]])
    return RasterMap(centres[seed].astype(float), side, slope, bends, bounds)


def _prominence(level: Array) -> Array:
    nearby = cv2.blur(np.pad(level, 5, "wrap"), (11, 11))[5:-5, 5:-5]
    return np.clip(level - nearby - _LEAST_PROMINENCE, 0, _MOST_PROMINENCE) * telling_bins()


def _peaks_in(prominence: Array, level: Array) -> Array:
    """The bins (x, y) of a patch's plainest peaks, in one half-plane."""
    tops = level >= cv2.dilate(np.pad(level, 2, "wrap"), np.ones((5, 5), np.uint8))[2:-2, 2:-2]
    y, x = np.nonzero((tops & (prominence > 1))[: PATCH // 2])
    best = np.argsort(-prominence[y, x] - level[y, x] / 4)[:_MOST_PEAKS]
    bins = np.column_stack([x, y])[best]
    return (bins + _fractions(level[None], 0, bins) + PATCH / 2) % PATCH - PATCH / 2


def _perspective(prominences: Array, places: Array, seen: Array) -> tuple[Array, Array]:
    """The slope that explains most of the peaks' drift, and those peaks' true frequencies."""
    peaks = (seen[:, None] + _ALIASES).astype(np.float32)
    some = np.argsort(-prominences.sum(axis=(1, 2)))[:150:3]
    scores = np.zeros((*peaks.shape[:2], len(_SLOPES)))
    # The drift is linear in the peak, so two unit peaks give it for all.
    units = np.array([_frequencies(unit, _SLOPES, places[some]) for unit in np.eye(2)], np.float32)
    table = np.tile(prominences[some], (1, 3, 3)).reshape(-1, 3 * PATCH)
    starts = np.column_stack([0 * some, 3 * PATCH * np.arange(len(some))]) + PATCH
    for index in zip(*np.nonzero(np.hypot(*peaks.T).T < _HIGHEST_BIN), strict=True):
        bins = np.tensordot(peaks[index], units, 1).clip(-PATCH, PATCH) + starts.astype(np.float32)
        scores[index] = cv2.remap(table, bins, None, cv2.INTER_LINEAR).mean(axis=-1)
    scores[:, 1:] *= _ALIAS_WEIGHT
    best = int(np.square(scores.max(axis=1)).sum(axis=0).argmax())
    fits = scores[..., best]
    kept = fits.max(axis=1) > 0.4 * fits.max(initial=0)
    return _SLOPES[best], peaks[np.arange(len(peaks)), fits.argmax(axis=1)][kept].astype(float)


def _frequencies(peaks: Array, slopes: Array, places: Array) -> Array:
    """(peaks or slopes, places, 2): the gradient of peak · place / (1 + slope · place)."""
    depths = np.maximum(1 + slopes @ places.T, 0.2)[..., None]
    turns = (peaks @ places.T)[..., None]
    return (peaks[..., None, :] - slopes[..., None, :] * turns / depths) / depths


def _bent(peaks: Array, bends: Array, places: Array) -> Array:
    return np.einsum("pta,tb,lb->lpa", _term_gradients(places), bends, peaks)


def _errors(prominences: Array, levels: Array, expected: Array) -> tuple[Array, Array]:
    """How far each peak lies in each patch from where it is expected, and how plain it is."""
    patches = np.arange(len(levels))
    around = np.rint(expected).astype(int)[..., None, :] + _NEAR
    heights = levels[patches[:, None], around[..., 1] % PATCH, around[..., 0] % PATCH]
    bins = np.take_along_axis(around, heights.argmax(axis=-1)[..., None, None], -2)[..., 0, :]
    plainness = prominences[patches, bins[..., 1] % PATCH, bins[..., 0] % PATCH]
    return bins + _fractions(levels, patches, bins) - expected, plainness / _MOST_PROMINENCE


def _fractions(levels: Array, patches: Array | int, bins: Array) -> Array:
    """From a bin to the top of the parabola through it and its neighbours."""

    def at(step: Array) -> Array:
        x, y = np.moveaxis((bins + step) % PATCH, -1, 0)
        return levels[patches, y, x]

    curves = [(at(step) - at(-step), 2 * at(0 * step) - at(step) - at(-step)) for step in _STEPS]
    return np.stack([rise / (2 * np.maximum(top, 0.1)) for rise, top in curves], -1).clip(-1, 1)


def _refitted(
    slope: Array, peaks: Array, bends: Array, places: Array, errors: Array, weights: Array
) -> tuple[Array, Array, Array]:
    """One Gauss-Newton step, which holds the bends near zero where no peak shows them."""
    base, nudge = _frequencies(peaks, slope, places), 1e-4
    moves = [_frequencies(peaks, slope + nudge * step, places) - base for step in _STEPS]
    for step in np.eye(peaks.size).reshape(-1, *peaks.shape):
        moves.append(_frequencies(peaks + nudge * step, slope, places) - base)
    bending = np.einsum("pta,lb->tblpa", _term_gradients(places), peaks)
    moves += list(nudge * bending.reshape(-1, *base.shape))
    scale = np.sqrt(weights)[..., None] / _PEAK_ERROR
    design = (np.array(moves) * scale / nudge).reshape(len(moves), -1)
    free = 2 + peaks.size
    stiffness = np.concatenate([np.ones(free), np.repeat(_USUAL_BENDS, 2) ** -2.0])
    pull = stiffness * np.concatenate([np.zeros(free), bends.ravel()])
    change = np.linalg.solve(
        design @ design.T + np.diag(stiffness), design @ (errors * scale).ravel() - pull
    )
    return (
        slope + change[:2],
        peaks + change[2:free].reshape(peaks.shape),
        bends + change[free:].reshape(bends.shape),
    )


def _terms(places: Array) -> Array:
    return (places.clip(-0.6, 0.6)[..., None, :] ** _POWERS).prod(axis=-1)


def _term_gradients(places: Array) -> Array:
    lowered = np.maximum(_POWERS[:, None] - _STEPS, 0)
    return _POWERS * (places[:, None, None] ** lowered).prod(axis=-1)
