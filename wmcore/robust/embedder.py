"""Add the mark: try it on a small copy, and use the weakest one that keeps a margin."""

import math
from dataclasses import dataclass

import cv2
import numpy as np

from wmcore import pictures
from wmcore.arrays import Array
from wmcore.errors import PictureError, SettingsError
from wmcore.keys import Key
from wmcore.payload import Payload
from wmcore.pictures import Picture, add_luminance
from wmcore.robust import layout, pattern, search, tiles
from wmcore.robust.mask import Mask
from wmcore.robust.message import CAPACITY, Frame
from wmcore.robust.residual import residual

_SMALLEST_SQUARE = 96
_SHORTEST_SIDE = 24
# The share of the picture's own response that is cancelled (the dissertation's λ, eq. 4.4).
_REJECTION = 0.4
_TRIAL_QUALITY = 25
_CROP_SHARE = 0.2
_WEB_SCALE = 0.75
_WEB_QUALITY = 70
_GAIN_RANGE = (0.65, 1.5)
_COARSE_SHARE = 1.2
_MOTTLING_CELL = 2.0
_FINE_SHARE = 0.4
# Just to be readable at all, a small busy picture may go below its preset's PSNR, down to this.
_LAST_RESORT_PSNR = 34.0
_READABLE = 1.0
_PSNR_WINDOW = (-0.01, 0.06)


@dataclass(frozen=True)
class _Strength:
    """The signal-to-noise ratio wanted on each line after the trials, and what it may cost."""

    ratio: float
    usual_gain: float
    lowest_psnr: float


_STRENGTHS = {
    "subtle": _Strength(0.45, 0.65, 44.0),
    "balanced": _Strength(0.9, 1.0, 40.4),
    "strong": _Strength(2.7, 1.8, 37.0),
}
STRENGTHS = tuple(_STRENGTHS)


def embed(
    picture: Picture,
    key: Key,
    payload: Payload,
    *,
    strength: str = "balanced",
    psnr: float | None = None,
) -> Picture:
    """The picture with `payload` hidden under `key`. `psnr`, in dB, overrides `strength`."""
    return add_luminance(picture, design(picture, key, payload, strength=strength, psnr=psnr))


def design(
    picture: Picture,
    key: Key,
    payload: Payload,
    *,
    strength: str = "balanced",
    psnr: float | None = None,
) -> Array:
    """The change of luminance, at a working size, that `add_luminance` turns into the mark."""
    if strength not in _STRENGTHS:
        raise SettingsError(f"The strength must be one of {', '.join(STRENGTHS)}.")
    if psnr is not None and not 0 < psnr < math.inf:
        raise SettingsError("The PSNR must be a positive number of decibels.")
    payload.require_fit(CAPACITY, "the robust mark")
    _require_room(picture)
    change = _change(picture, key, payload, _STRENGTHS["balanced" if psnr else strength])
    if change.size > picture.size[0] * picture.size[1]:
        change = cv2.resize(change, picture.size, interpolation=cv2.INTER_CUBIC)
    return change if psnr is None else _scaled_to(psnr, picture, change)


class _Layer:
    """One copy of the pattern, on a plane with one pixel to a cell."""

    def __init__(self, picture: Picture, finest: Array, key: Key, frame: Frame) -> None:
        cell = layout.drawn_cell(frame)
        self.plane = layout.resized(finest, layout.size_in_cells(picture.size, cell))
        self.mask = Mask.of(self.plane, cell)
        self.placement = search.in_place(picture.size, pattern.lattice(key), cell).placement
        self.values = pattern.line_values(key, frame)
        self.opacity = _opacity(picture, layout.size_of(self.plane))

    def change(self, gain: float, correction: Array | float = 0.0, texture: bool = True) -> Array:
        values = self.values - correction
        values = values * math.sqrt(2) / np.linalg.norm(values)
        drawn = pattern.draw(values, self.placement, layout.size_of(self.plane))
        return self.mask.shaped(drawn, gain, texture)

    def marked(self, change: Array) -> Array:
        return (self.plane + change * self.opacity).clip(0, 255)

    def tiles(self, plane: Array) -> tiles.Tiles:
        return tiles.cut(residual(plane), self.placement)

    def ratio(self, spectra: Array) -> float:
        """The signal-to-noise ratio of a line, in the sum of these tiles."""
        agreement = spectra.sum(axis=0) * self.values.conj()
        return max(agreement.real.mean(), 1e-6) ** 2 / (agreement.var() + 1e-9)

    def error(self, change: Array) -> float:
        """The mean squared error that the change causes."""
        return float(np.square(self.marked(change) - self.plane).mean())


def _change(picture: Picture, key: Key, payload: Payload, strength: _Strength) -> Array:
    cells = layout.layer_cells(picture.size)
    size = layout.size_in_cells(picture.size, cells[-1])
    finest = layout.plane(picture, size)

    def layer(cell: float, is_coarse: bool = False) -> _Layer:
        return _Layer(picture, finest, key, Frame(payload, cell, is_coarse))

    extra, error = np.zeros_like(finest), 0.0
    if len(cells) > 1:
        fine = layer(cells[1])
        extra = fine.change(_FINE_SHARE * strength.usual_gain)
        error = fine.error(extra)
    main = layer(cells[0])
    gain, correction = _tuned(main, strength, error)
    change = main.change(gain, correction)
    if main.ratio(main.tiles(_web_copy(main.marked(change))).spectra) < strength.ratio:
        # Codecs wipe flat colour clean of all but the lowest frequencies.
        both = layer(cells[0], is_coarse=True).change(
            _COARSE_SHARE * strength.usual_gain, texture=False
        )
        both = layout.resized(both, layout.size_of(change))
        eased = gain if cells[0] < _MOTTLING_CELL else min(gain, strength.usual_gain)
        both += main.change(eased, correction)
        if error + main.error(both) < _error_at(strength.lowest_psnr):
            change = both
    return extra + layout.resized(change, size)


def _tuned(layer: _Layer, strength: _Strength, other_error: float) -> tuple[float, Array]:
    """The gain, and what to take off each line to cancel part of the picture's own response."""
    change = layer.change(1.0)
    trial, error = layer.marked(change), layer.error(change) + 1e-9

    def gain_at(psnr: float) -> float:
        return math.sqrt(max(_error_at(psnr) - other_error, 0.1) / error)

    host, clean = layer.tiles(layer.plane), layer.tiles(trial)
    cropped = min(layer.ratio(clean.spectra[part]) for part in _quarters(clean.centres))
    compressed = layer.ratio(layer.tiles(_compressed(trial, _TRIAL_QUALITY)).spectra)
    wanted = math.sqrt(strength.ratio / min(cropped, compressed))
    gain = float(np.clip(wanted, *strength.usual_gain * np.array(_GAIN_RANGE)))
    gain = min(gain, gain_at(strength.lowest_psnr))

    own = host.spectra.sum(axis=0)
    answer = ((clean.spectra.sum(axis=0) - own) * layer.values.conj()).real
    answer = np.polyval(np.polyfit(pattern.RADII, answer, 2), pattern.RADII)
    own = own / np.maximum(answer, 0.3 * abs(answer.mean()) + 1e-6)
    readable = math.sqrt(_READABLE * np.mean(np.abs(own) ** 2))
    gain = max(gain, min(readable, gain_at(_LAST_RESORT_PSNR)))
    return gain, _REJECTION * own / max(gain, readable)


def _quarters(centres: Array) -> Array:
    """The tiles of five crops to about a quarter: the middle, and towards each corner."""
    anchors = np.array([(0, 0), (-1, -1), (-1, 1), (1, -1), (1, 1)]) * centres.std(axis=0) * 0.6
    distances = np.linalg.norm(centres - anchors[:, None], axis=2)
    return np.argsort(distances)[:, : max(round(_CROP_SHARE * len(centres)), 1)]


def _error_at(psnr: float) -> float:
    """The mean squared error that `psnr` allows, less what rounding takes."""
    return 255**2 / 10 ** (psnr / 10) - 1 / 12


def _web_copy(plane: Array) -> Array:
    size = layout.size_of(plane)
    small = layout.resized(plane, layout.size_in_cells(size, 1 / _WEB_SCALE))
    return layout.resized(_compressed(small, _WEB_QUALITY), size)


def _compressed(plane: Array, quality: int) -> Array:
    """Through JPEG, as a stand-in for any harsh codec."""
    options = [cv2.IMWRITE_JPEG_QUALITY, quality]
    _, data = cv2.imencode(".jpg", cv2.convertScaleAbs(plane), options)
    return np.asarray(cv2.imdecode(data, cv2.IMREAD_GRAYSCALE), np.float32)


def _scaled_to(psnr: float, picture: Picture, change: Array) -> Array:
    """Rounding and clipping bend PSNR away from 20·log(scale), so measure and correct."""
    weak, strong = -80.0, 80.0
    decibels = 10 * math.log10(255**2 / (np.square(change).mean() + 1e-9)) - psnr
    for attempt in range(30):
        scaled = change * np.float32(10 ** (decibels / 20))
        excess = pictures.psnr(picture, add_luminance(picture, scaled)) - psnr
        if _PSNR_WINDOW[0] <= excess <= _PSNR_WINDOW[1]:
            return scaled
        weak, strong = (decibels, strong) if excess > 0 else (weak, decibels)
        decibels += min(excess, 6) - sum(_PSNR_WINDOW) / 2
        if attempt > 3 or not weak < decibels < strong:
            decibels = (weak + strong) / 2
    return change * np.float32(10 ** (weak / 20))


def _opacity(picture: Picture, size: layout.Size) -> Array | np.float32:
    if picture.alpha is None:
        return np.float32(1)
    small = cv2.resize(picture.alpha, size, interpolation=cv2.INTER_AREA)
    return small / np.float32(2**picture.bits - 1)


def _require_room(picture: Picture) -> None:
    width, height = picture.size
    if width * height < _SMALLEST_SQUARE**2 or min(width, height) < _SHORTEST_SIDE:
        raise PictureError(
            f"The picture is too small for the robust mark: it has {width} × {height} pixels and "
            f"needs at least {_SMALLEST_SQUARE} × {_SMALLEST_SQUARE}, or as many pixels with no "
            f"side under {_SHORTEST_SIDE}."
        )
    if picture.alpha is not None and np.count_nonzero(picture.alpha) < _SMALLEST_SQUARE**2:
        raise PictureError(
            "Too little of the picture is visible for the robust mark: it needs at least "
            f"{_SMALLEST_SQUARE} × {_SMALLEST_SQUARE} pixels that are not transparent."
        )
