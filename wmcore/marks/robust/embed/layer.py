"""One copy of the pattern on a picture, and trials of how well it would be read.

A trial gives an SNR: the signal-to-noise ratio, as a ratio of powers, that a reader would get on
each sinusoid.
"""

import io
import math
from dataclasses import replace
from functools import cached_property, lru_cache

import cv2
import numpy as np

# Left to find its WebP plugin, Pillow would load all the others too.
from PIL import Image, WebPImagePlugin  # noqa: F401

from wmcore.base import Array
from wmcore.marks.keys import Key
from wmcore.marks.payload import Payload
from wmcore.marks.robust.embed.mask import NO_BOOST, Boost, Mask
from wmcore.marks.robust.format import keyed, pattern
from wmcore.marks.robust.format.frame import Frame
from wmcore.marks.robust.sync import search, tiles
from wmcore.marks.robust.sync.residual import FLOORS, residual
from wmcore.pictures import Picture, Size, geometry

# The trial of a small copy for the web: the quality of its WebP, which also stands for a photograph
# that a chat app has sent on. A larger value of this or the next makes the trial milder, and so the
# mark fainter.
_WEB_QUALITY = 75
# Pixels along its longer side.
_WEB_SIDE = 600
# The residual's noise floor for its main layer, in squared 8-bit steps. The codec leaves flat areas
# no mark.
_WEB_FLOOR = 12.0
# A sinusoid's amplitude grows as this power of its frequency, since the higher ones show less and
# meet less of the picture. Larger helps WebP, and leaves the lower ones to drown.
_TILT = 0.35
# Pixels in a cell, between which that sets in. In smaller cells, compression takes the higher ones.
_TILTED_CELLS = (1.4, 2.4)
# The share of neighbouring pixels that are equal, above which a picture is a graphic. Larger treats
# fewer as graphics, which get a stronger mark.
_GRAPHIC_FLAT_SHARE = 0.3
# The trial of a camera: the level, in 8-bit steps, to which glare lifts black. Larger gives dark
# pictures a stronger mark.
_GLARE = 55.0
# Its noise, as a standard deviation in 8-bit steps. Larger gives smooth pictures a stronger mark.
_SENSOR_NOISE = 2.5


class Layer:
    """Works on a plane with one pixel to a cell, resized from the luminance `finest`."""

    def __init__(
        self,
        picture: Picture,
        finest: Array,
        key: Key,
        frame: Frame,
        texture: float | None = None,
        boost: Boost | None = None,
    ) -> None:
        self.cell = cell = frame.drawn_cell
        self.size = geometry.divided(picture.size, cell)
        self._finest = finest
        self._key, self._frame = key, frame
        self.values = keyed.sinusoid_values(key, frame)
        known = finest if finest.shape[1] < self.size[0] else self.plane
        self._mask = (
            Mask(known, cell, 0, NO_BOOST) if frame.is_coarse else Mask(known, cell, texture, boost)
        )
        self._placement = search.in_place(picture.size, keyed.lattice(key), cell).placement
        tilt = 0 if frame.is_coarse else float(np.interp(cell, _TILTED_CELLS, (0, _TILT)))
        self._spectrum = pattern.RADII**tilt
        self._opacity = _opacity(picture, self.size)

    @cached_property
    def plane(self) -> Array:
        return geometry.resized(self._finest, self.size)

    @cached_property
    def is_graphic(self) -> bool:
        """Much of it is flat colour, without even a sensor's noise."""
        rows = self.plane[::4]
        return bool(np.mean(np.abs(np.diff(rows)) < 0.01) > _GRAPHIC_FLAT_SHARE)

    def change(
        self, gain: float, correction: Array | float = 0.0, payload: Payload | None = None
    ) -> Array:
        """The masked pattern, less `correction` on each value, perhaps for another payload."""
        values = self.values
        if payload is not None:
            values = keyed.sinusoid_values(self._key, replace(self._frame, payload=payload))
        values = (values - correction) * self._spectrum
        values = values * math.sqrt(2) / np.linalg.norm(values)
        if np.any(correction):
            return self._mask.shaped(pattern.draw(values, self._placement, self.size), gain)
        drawn = _shared_pattern(tuple(values), tuple(self._placement.flat), self.size)
        return self._mask.shaped(drawn, gain)

    @cached_property
    def usual_change(self) -> Array:
        return self.change(1.0)

    @cached_property
    def usual_error(self) -> float:
        return self.error(self.usual_change)

    @cached_property
    def unmarked(self) -> tiles.Tiles:
        return self.measure(self.plane)

    def shown(self, change: Array) -> Array:
        """What transparency leaves of a change."""
        return change * self._opacity

    def marked(self, change: Array) -> Array:
        return (self.plane + self.shown(change)).clip(0, 255)

    def error(self, change: Array) -> float:
        """The mean squared error that the change causes."""
        return float(np.square(self.marked(change) - self.plane).mean())

    def expected_error(self, gain: float) -> float:
        """About `error`, without drawing the pattern."""
        return float(np.square(self._mask.amplitude(gain)[::4, ::4]).mean())

    def measure(self, plane: Array, floor: float = FLOORS[0]) -> tiles.Tiles:
        """The tiles as the detector would see them."""
        return tiles.cut(residual(plane, floor), self._placement)

    def snr(self, spectra: Array) -> float:
        """The SNR in the sum of these tiles."""
        agreement = spectra.sum(axis=0) * self.values.conj()
        return max(agreement.real.mean(), 1e-6) ** 2 / (agreement.var() + 1e-9)

    def snr_after_jpeg(self, marked: Array, quality: int) -> float:
        return self.snr(self.measure(_coded(marked, "JPEG", quality=quality)).spectra)

    def snr_after_camera(self, marked: Array) -> float:
        """Glare flattens the shadows, and the sensor adds its noise."""
        seen = cv2.sqrt(marked * marked + np.float32(_GLARE**2))
        return self.snr(self.measure(seen + _sensor_noise(seen.shape)).spectra)

    def snr_on_the_web(self, marked: Array) -> float:
        """Estimate the SNR that a web copy would have. `marked` is a plane of any size."""
        size = geometry.within(geometry.size_of(marked), _WEB_SIDE)
        small = cv2.resize(marked, size, interpolation=cv2.INTER_CUBIC).clip(0, 255)
        copy = geometry.resized(_coded(small, "WEBP", quality=_WEB_QUALITY, method=2), self.size)
        floor = FLOORS[0] if self._frame.is_coarse else _WEB_FLOOR
        return self.snr(tiles.fold(self.measure(copy, floor))[None])


# The photos of a shoot have one size, upright or not, and each has two layers.
@lru_cache(maxsize=4)
def _shared_pattern(values: tuple[complex, ...], placement: tuple[float, ...], size: Size) -> Array:
    drawn = pattern.draw(np.array(values), np.reshape(placement, (3, 3)), size)
    drawn.flags.writeable = False
    return drawn


@lru_cache(maxsize=2)
def _sensor_noise(shape: tuple[int, ...]) -> Array:
    return np.random.default_rng(0).random(shape, np.float32) * np.float32(_SENSOR_NOISE * 12**0.5)


def _coded(plane: Array, format: str, **options: int) -> Array:
    Image.fromarray(cv2.convertScaleAbs(plane)).save(file := io.BytesIO(), format, **options)
    return np.asarray(Image.open(file, formats=[format]).getchannel(0), np.float32)


def _opacity(picture: Picture, size: Size) -> Array | np.float32:
    if picture.alpha is None:
        return np.float32(1)
    small = cv2.resize(picture.alpha, size, interpolation=cv2.INTER_AREA)
    return small / np.float32(2**picture.bits - 1)
