"""Choose the layers and their gains: the weakest mark that keeps a margin in a few trial edits."""

import math
from dataclasses import dataclass

import numpy as np

from wmcore.base import Array
from wmcore.marks.keys import Key
from wmcore.marks.payload import Payload
from wmcore.marks.robust import layout, pattern
from wmcore.marks.robust.layer import Layer
from wmcore.marks.robust.message import Frame
from wmcore.pictures import Picture, error_at

# The share of the picture's own response that is cancelled, like λ in Zhong's eq. 4.4.
# More would weaken the repeats that the search needs.
_REJECTION = 0.4
_HARSH_QUALITY = 25
_WEB_QUALITY, _WEB_SCALE = 70, 0.75
_CROP_SHARE = 0.2
# Multiples of a strength's usual gain.
_LEAST_GAIN, _MOST_GAIN, _FINE_GAIN, _COARSE_GAIN = 0.65, 1.5, 0.4, 1.2
_MOTTLING_CELL = 2.0
# Just to be readable at all, a small busy picture may go below its preset's PSNR, down to this.
_LAST_RESORT_PSNR = 34.0


@dataclass(frozen=True)
class Strength:
    """The signal-to-noise ratio wanted on each line after the trials, and what it may cost."""

    ratio: float
    usual_gain: float
    lowest_psnr: float


PRESETS = {
    "subtle": Strength(0.45, 0.65, 44.0),
    "balanced": Strength(0.9, 1.0, 40.4),
    "strong": Strength(2.7, 1.8, 37.0),
}


def tuned_change(picture: Picture, key: Key, payload: Payload, strength: Strength) -> Array:
    """The sum of all layers, with one pixel to a cell of the finest."""
    cells = layout.layer_cells(picture.size)
    size = layout.size_in_cells(picture.size, cells[-1])
    finest = layout.plane(picture, size)
    total, spent = np.zeros_like(finest), 0.0
    if len(cells) > 1:
        fine = Layer(picture, finest, key, Frame(payload, cells[1]))
        total = fine.change(_FINE_GAIN * strength.usual_gain)
        spent = fine.error(total)

    main = Layer(picture, finest, key, Frame(payload, cells[0]))
    gain, correction = _gain_and_correction(main, strength, spent)
    change = main.change(gain, correction)
    if main.ratio_after_jpeg(main.marked(change), _WEB_QUALITY, _WEB_SCALE) < strength.ratio:
        # Codecs wipe flat colour clean of all but the lowest frequencies.
        coarse = Layer(picture, finest, key, Frame(payload, cells[0], is_coarse=True))
        both = layout.resized(coarse.change(_COARSE_GAIN * strength.usual_gain), main.size)
        eased = gain if cells[0] < _MOTTLING_CELL else min(gain, strength.usual_gain)
        both += main.change(eased, correction)
        if spent + main.error(both) < _error_at(strength.lowest_psnr):
            change = both
    return total + layout.resized(change, size)


def _gain_and_correction(layer: Layer, strength: Strength, spent: float) -> tuple[float, Array]:
    """From one trial at gain 1: ratios and errors both grow about as the gain squared."""
    change = layer.change(1.0)
    trial, error = layer.marked(change), layer.error(change) + 1e-9

    def gain_at(psnr: float) -> float:
        return math.sqrt(max(_error_at(psnr) - spent, 0.1) / error)

    clean = layer.measure(trial)
    ratios = [layer.ratio(clean.spectra[part]) for part in _quarters(clean.centres)]
    ratios.append(layer.ratio_after_jpeg(trial, _HARSH_QUALITY))
    wanted = max(math.sqrt(strength.ratio / min(ratios)), _LEAST_GAIN * strength.usual_gain)
    gain = min(wanted, _MOST_GAIN * strength.usual_gain, gain_at(strength.lowest_psnr))

    own = _own_response(layer, clean.spectra)
    readable = math.sqrt(np.mean(np.abs(own) ** 2))
    gain = max(gain, min(readable, gain_at(_LAST_RESORT_PSNR)))
    return gain, _REJECTION * own / max(gain, readable)


def _own_response(layer: Layer, trial_spectra: Array) -> Array:
    """What the unmarked picture puts on each line, in units of what the mark adds at gain 1."""
    own = layer.measure(layer.plane).spectra.sum(axis=0)
    added = ((trial_spectra.sum(axis=0) - own) * layer.values.conj()).real
    added = np.polyval(np.polyfit(pattern.RADII, added, 2), pattern.RADII)
    return own / np.maximum(added, 0.3 * abs(added.mean()) + 1e-6)


def _quarters(centres: Array) -> Array:
    """The tiles of five crops to about a quarter: the middle, and towards each corner."""
    anchors = np.array([(0, 0), (-1, -1), (-1, 1), (1, -1), (1, 1)]) * centres.std(axis=0) * 0.6
    distances = np.linalg.norm(centres - anchors[:, None], axis=2)
    return np.argsort(distances)[:, : max(round(_CROP_SHARE * len(centres)), 1)]


def _error_at(psnr: float) -> float:
    """The mean squared error that `psnr` allows, less what rounding takes."""
    return error_at(psnr) - 1 / 12
