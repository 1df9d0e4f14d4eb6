"""Choose the layers and their gains: the weakest mark that keeps a margin in a few trial edits."""

import math
from dataclasses import dataclass, replace

import numpy as np

from wmcore.base import Array
from wmcore.marks.detection import Detection
from wmcore.marks.keys import Key
from wmcore.marks.payload import Payload
from wmcore.marks.robust import layout, pattern, pilots, tiles
from wmcore.marks.robust.layer import Layer
from wmcore.marks.robust.message import Frame
from wmcore.pictures import Picture, error_at

# The share of the picture's own response that is cancelled, like λ in Zhong's eq. 4.4.
# More would weaken the repeats that the search needs.
_REJECTION = 0.4
# JPEG 25 at full size does as much to the mark as these qualities with one pixel to a cell.
_CELLS, _HARSH_QUALITIES = (1.0, 2.4), (25, 70)
_COARSE_BELOW = 0.65
_WIPED_RATIO, _GRAPHIC_TEXTURES = 0.35, (1.25, 0.55)
_CROP_SHARE, _CROP_ANCHORS = 0.2, np.array([(0, 0), (-1, -1), (-1, 1), (1, -1), (1, 1)])
# Looks yield a little to a crop that would be lost. They yield more, and to any trial, in graphics
# and in photos with a fine layer, whose copies are cut and shrunk far more than the trials' are.
_CROP_LEEWAY, _HARD_LEEWAY, _HARD_MARGIN = 1.06, 1.3, 1.3
# A photograph of a screen or a print must be searched for, which takes this much more margin.
_CAMERA_MARGIN = 5.0
# Multiples of a strength's usual gain. The least depends on the cell, as the qualities do.
_LEAST_GAINS, _MOST_GAIN, _FINE_GAIN, _COARSE_GAIN = (0.65, 0.8), 1.5, 0.35, 0.9
_THUMBNAIL_GAIN, _LEAST_FINE_GAIN, _FINE_TEXTURE = 1.1, 0.55, 0.4
# A finer layer than this costs more in looks than it adds for small crops.
_WORTHY_FINE_CELL = 1.5
_SUSPICIOUS_RESPONSE = 3.5
_MOTTLING_CELL = 2.0
_CAMERA_CELL = 1.4
# Just to be readable at all, a small busy picture may go below its preset's PSNR, down to this.
_LAST_RESORT_PSNR = 34.0


@dataclass(frozen=True)
class Strength:
    """The signal-to-noise ratio wanted on each line after the trials, and what it may cost.

    A `lavish` strength adds the fine and the coarse layer wherever there is room for them.
    """

    ratio: float
    usual_gain: float
    lowest_psnr: float
    most_visibility: float
    lavish: bool = False


PRESETS = {
    "subtle": Strength(0.45, 0.66, 44.0, 0.095),
    "balanced": Strength(0.8, 1.0, 40.4, 0.179),
    "strong": Strength(4.0, 2.3, 37.2, 1.5, lavish=True),
}


@dataclass(frozen=True)
class Stencil:
    """A picture's layers, each with its gain and correction. They suit any payload.

    `seems_marked` says that the picture itself responds to the key's pilots. `erasure` then takes
    out the `earlier` mark.
    """

    size: layout.Size
    layers: list[tuple[Layer, float, Array | float]]
    seems_marked: bool = False
    earlier: Detection | None = None
    erasure: Array | None = None

    def change(self, payload: Payload) -> Array:
        """The sum of all layers, with one pixel to a cell of the finest."""
        first, *others = (
            layout.resized(layer.change(gain, correction, payload), self.size)
            for layer, gain, correction in self.layers
        )
        return sum(others, first)

    def with_erasure(self, change: Array) -> Array:
        if self.erasure is None:
            return change
        return self.erasure + layout.resized(change, layout.size_of(self.erasure))


def tuned(picture: Picture, key: Key, payload: Payload, strength: Strength) -> Stencil:
    cells = layout.layer_cells(picture.size)
    if cells[-1] < _WORTHY_FINE_CELL and not strength.lavish:
        cells = cells[:1]
    stencil, spent = Stencil(layout.size_in_cells(picture.size, cells[-1]), []), 0.0
    # Unless it is lavish, the fine layer takes its mask from the main layer's plane.
    finest = layout.plane(
        picture, layout.size_in_cells(picture.size, cells[-1 if strength.lavish else 0])
    )
    if len(cells) > 1:
        fine_texture = None if strength.lavish else _FINE_TEXTURE
        fine = Layer(picture, finest, key, Frame(payload, cells[1]), fine_texture)
        fine_gain = max(
            _FINE_GAIN * strength.usual_gain, _LEAST_FINE_GAIN * min(strength.usual_gain, 1)
        )
        stencil.layers.append((fine, fine_gain, 0.0))
        spent = fine.expected_error(fine_gain)

    main = Layer(picture, finest, key, Frame(payload, cells[0]))
    harsh = _after_harsh_jpeg(main)
    if harsh < _WIPED_RATIO:
        # A codec leaves a graphic's mark only along its lines and letters.
        texture = float(np.interp(cells[0], _CELLS, _GRAPHIC_TEXTURES))
        main = Layer(picture, finest, key, Frame(payload, cells[0]), texture)
        harsh = _after_harsh_jpeg(main)
    gain, correction = _gain_and_correction(main, strength, spent, harsh)
    mottles = cells[0] >= _MOTTLING_CELL
    lavish = strength.lavish and mottles
    if lavish or main.on_the_web * gain**2 < _COARSE_BELOW * strength.ratio:
        # Codecs wipe flat colour clean of all but the lowest frequencies, and thumbnails too.
        coarse = Layer(picture, finest, key, Frame(payload, cells[0], is_coarse=True))
        is_hard = lavish or spent or main.is_graphic
        coarse_gain = (_THUMBNAIL_GAIN if is_hard else _COARSE_GAIN) * strength.usual_gain
        eased = min(gain, strength.usual_gain) if mottles else gain
        both = layout.resized(coarse.change(coarse_gain), main.size) + main.change(
            eased, correction
        )
        if spent + main.error(both) < _error_at(strength.lowest_psnr):
            gain = eased
            stencil.layers.append((coarse, coarse_gain, 0.0))
    stencil.layers.append((main, gain, correction))
    own = pilots.match_in_place(tiles.fold(main.unmarked), pattern.pilot_values(key))
    return replace(stencil, seems_marked=own.response > _SUSPICIOUS_RESPONSE)


def _after_harsh_jpeg(layer: Layer) -> float:
    if layer.cell >= _CELLS[1] and layer.on_the_web > _WIPED_RATIO:
        # That trial has the same quality at a smaller size.
        return layer.on_the_web
    quality = round(np.interp(layer.cell, _CELLS, _HARSH_QUALITIES))
    return layer.ratio_after_jpeg(layer.marked(layer.usual_change), quality)


def _gain_and_correction(
    layer: Layer, strength: Strength, spent: float, harsh: float
) -> tuple[float, Array]:
    """From one trial at gain 1: ratios and errors both grow about as the gain squared."""
    change = layer.usual_change
    trial, error = layer.marked(change), layer.error(change) + 1e-9

    def gain_at(psnr: float) -> float:
        return math.sqrt(max(_error_at(psnr) - spent, 0.1) / error)

    clean = layer.measure(trial)
    ratios = [layer.ratio(clean.spectra[part]) for part in _quarters(clean.centres)]
    ratios.append(harsh)
    if layer.cell >= _CAMERA_CELL:
        ratios.append(layer.on_the_web)
    unseen = math.sqrt(strength.most_visibility / (layer.visibility(change) + 1e-9))
    if spent or layer.is_graphic:
        ratios.append(min(ratios) / _HARD_MARGIN)
        worst, leeway = ratios[-1], _HARD_LEEWAY
    else:
        worst, leeway = min(ratios[: len(_CROP_ANCHORS)]), _CROP_LEEWAY
    unseen = float(np.clip(math.sqrt(strength.ratio / worst), unseen, unseen * leeway))
    most = min(_MOST_GAIN * strength.usual_gain, unseen, gain_at(strength.lowest_psnr))
    # The last trial is spared where it could not raise the gain.
    if layer.cell >= _CAMERA_CELL and strength.ratio / min(ratios) < most**2:
        ratios.append(layer.ratio_after_camera(trial) / _CAMERA_MARGIN)
    least = float(np.interp(layer.cell, _CELLS, _LEAST_GAINS)) * strength.usual_gain
    gain = min(max(math.sqrt(strength.ratio / min(ratios)), least), most)

    own = _own_response(layer, clean.spectra)
    readable = math.sqrt(np.mean(np.abs(own) ** 2))
    gain = max(gain, min(readable, gain_at(_LAST_RESORT_PSNR)))
    return gain, _REJECTION * own / max(gain, readable)


def _own_response(layer: Layer, trial_spectra: Array) -> Array:
    """What the unmarked picture puts on each line, in units of what the mark adds at gain 1."""
    own = layer.unmarked.spectra.sum(axis=0)
    added = ((trial_spectra.sum(axis=0) - own) * layer.values.conj()).real
    added = np.polyval(np.polyfit(pattern.RADII, added, 2), pattern.RADII)
    return own / np.maximum(added, 0.3 * abs(added.mean()) + 1e-6)


def _quarters(centres: Array) -> Array:
    """The tiles of five crops to about a quarter: the middle, and towards each corner."""
    anchors = _CROP_ANCHORS * centres.std(axis=0) * 0.6
    distances = np.linalg.norm(centres - anchors[:, None], axis=2)
    return np.argsort(distances)[:, : max(round(_CROP_SHARE * len(centres)), 1)]


def _error_at(psnr: float) -> float:
    """The mean squared error that `psnr` allows, less what rounding takes."""
    return error_at(psnr) - 1 / 12
