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
_FINE_GAIN = 0.55
# Just to be readable at all, a small busy picture may go below its preset's PSNR, down to this.
_LAST_RESORT_PSNR = 34.0
_READABLE = 1.0
_PSNR_WINDOW = (-0.01, 0.06)


@dataclass(frozen=True)
class _Strength:
    """The signal-to-noise ratio wanted on each line after the trials, and what it may cost."""

    margin_db: float
    gains: tuple[float, float]
    lowest_psnr: float


_STRENGTHS = {
    "subtle": _Strength(-1.0, (0.55, 0.9), 44.0),
    "balanced": _Strength(2.3, (0.8, 1.5), 40.4),
    "strong": _Strength(6.0, (1.4, 2.4), 37.0),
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

    def __init__(self, picture: Picture, plane: Array, key: Key, frame: Frame) -> None:
        self.plane = plane
        self.mask = Mask.of(plane, frame.cell)
        self.placement = search.in_place(picture.size, pattern.lattice(key), frame.cell).placement
        self.values = pattern.line_values(key, frame)
        self.opacity = _opacity(picture, layout.size_of(plane))

    def change(self, gain: float, correction: Array | float = 0.0) -> Array:
        values = self.values - correction
        values = values * math.sqrt(2) / np.linalg.norm(values)
        drawn = pattern.draw(values, self.placement, layout.size_of(self.plane))
        return self.mask.shaped(drawn, gain)

    def marked(self, change: Array) -> Array:
        return (self.plane + change * self.opacity).clip(0, 255)

    def tiles(self, plane: Array) -> tiles.Tiles:
        return tiles.cut(residual(plane), self.placement)

    def ratio(self, spectra: Array) -> float:
        """The signal-to-noise ratio of a line, in the sum of these tiles."""
        agreement = spectra.sum(axis=0) * self.values.conj()
        return max(agreement.real.mean(), 1e-6) ** 2 / (agreement.var() + 1e-9)

    def gain_at(self, psnr: float, trial: Array, other_error: float) -> float:
        """The gain that costs `psnr`, judged by the `trial` marked at gain 1."""
        error = np.square(trial - self.plane).mean() + other_error + 1e-9
        return math.sqrt((255**2 / 10 ** (psnr / 10) - 1 / 12) / error)


def _change(picture: Picture, key: Key, payload: Payload, strength: _Strength) -> Array:
    cells = layout.layer_cells(picture.size)
    finest = layout.plane(picture, layout.size_in_cells(picture.size, cells[-1]))
    plane = layout.resized(finest, layout.size_in_cells(picture.size, cells[0]))
    main = _Layer(picture, plane, key, Frame(payload, cells[0]))
    if len(cells) == 1:
        return main.change(*_tuned(main, strength, 0.0))
    fine = _Layer(picture, finest, key, Frame(payload, cells[1]))
    change = fine.change(_FINE_GAIN * strength.gains[0] / 0.8)
    error = float(np.square(change * fine.opacity).mean())
    return change + layout.resized(
        main.change(*_tuned(main, strength, error)), layout.size_of(finest)
    )


def _tuned(layer: _Layer, strength: _Strength, other_error: float) -> tuple[float, Array]:
    """The gain, and what to take off each line to cancel part of the picture's own response."""
    trial = layer.marked(layer.change(1.0))
    host, clean = layer.tiles(layer.plane), layer.tiles(trial)
    middle = np.argsort(np.hypot(*clean.centres.T))[: max(len(clean.centres) // 5, 1)]
    cropped = layer.ratio(clean.spectra[middle])
    compressed = layer.ratio(layer.tiles(_compressed(trial)).spectra)
    wanted = math.sqrt(10 ** (strength.margin_db / 10) / min(cropped, compressed))
    gain = min(max(wanted, strength.gains[0]), strength.gains[1])
    gain = min(gain, layer.gain_at(strength.lowest_psnr, trial, other_error))

    own = host.spectra.sum(axis=0)
    answer = ((clean.spectra.sum(axis=0) - own) * layer.values.conj()).real
    answer = np.polyval(np.polyfit(pattern.RADII, answer, 2), pattern.RADII)
    own = own / np.maximum(answer, 0.3 * abs(answer.mean()) + 1e-6)
    readable = math.sqrt(_READABLE * np.mean(np.abs(own) ** 2))
    gain = max(gain, min(readable, layer.gain_at(_LAST_RESORT_PSNR, trial, other_error)))
    return gain, _REJECTION * own / max(gain, readable)


def _compressed(plane: Array) -> Array:
    """Through JPEG, as a stand-in for any harsh codec."""
    options = [cv2.IMWRITE_JPEG_QUALITY, _TRIAL_QUALITY]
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
