"""Choose the layers and their gains: the weakest mark that keeps a margin in a few trial edits.

1. A picture that is large enough gets a fine layer, at a fixed gain.
2. The main layer is drawn at gain 1 and put through the trials: crops, compression, a camera. Each
   gives an SNR, which grows as the gain squared. So the worst trial says what gain is needed.
3. That gain is held within what the strength allows the eye to see.
4. If a small copy for the web would still be lost, a coarse layer is added.

A gain multiplies the mask's amplitude. The values here were set with
`benchmarks/robust_survival.py` and `benchmarks/robust_visibility.py`: run both after changing one.
"""

import math
from dataclasses import dataclass

import numpy as np

from wmcore.base import Array
from wmcore.marks.detection import Detection
from wmcore.marks.keys import Key
from wmcore.marks.payload import Payload
from wmcore.marks.robust.embed.layer import Layer
from wmcore.marks.robust.format import keyed, layout, pattern
from wmcore.marks.robust.format.frame import Frame
from wmcore.marks.robust.read import pilots
from wmcore.marks.robust.sync import tiles
from wmcore.pictures import Picture, Size, error_at, geometry, luminance_at


@dataclass(frozen=True, kw_only=True)
class Strength:
    # The SNR that is wanted after the worst trial. Larger survives more, and shows sooner.
    snr: float
    # The gain that an ordinary photo gets. The other gains are multiples of it.
    usual_gain: float
    # Decibels. Larger holds busy pictures, which need the most change, to a weaker mark.
    lowest_psnr: float
    # In the units of `VisibilityModel`. Larger lets smooth pictures get the gain that they need.
    most_visibility: float
    # Whether the fine and the coarse layer are added wherever there is room, needed or not.
    all_layers: bool = False


# By the name of the strength.
PRESETS = {
    "subtle": Strength(snr=0.45, usual_gain=0.66, lowest_psnr=44.0, most_visibility=0.095),
    "balanced": Strength(snr=0.8, usual_gain=1.0, lowest_psnr=40.4, most_visibility=0.179),
    "strong": Strength(
        snr=4.0, usual_gain=2.3, lowest_psnr=37.2, most_visibility=1.5, all_layers=True
    ),
}

# Pixels in a cell, for a picture of 768 and one of about 1,850 pixels. The pairs of values below
# are for these two, and other pictures get what lies between.
_SMALL_AND_LARGE_CELL = (1.0, 2.4)


@dataclass(frozen=True)
class _FineLayerTuning:
    # Pixels. A finer layer shows more than it helps small crops. Larger gives it to fewer pictures.
    smallest_cell: float = 1.5
    # Its gain, in usual gains. Larger saves smaller crops, and adds grain.
    gain: float = 0.35
    # It gets at least this gain, or this many usual gains if that is less.
    least_gain: float = 0.55
    # Its amplitude for each step of the picture's activity. Larger puts more of it into texture.
    texture: float = 0.4


@dataclass(frozen=True)
class _TrialTuning:
    # With one pixel to a cell, these JPEG qualities harm the mark as quality 25 does at full size.
    # Larger makes the trial milder, and the mark fainter.
    harsh_qualities: tuple[int, int] = (25, 70)
    # The share of the tiles that a trial crop keeps. Larger makes that trial milder.
    crop_share: float = 0.2
    # Pixels. Pictures with smaller cells are spared the trials of a web copy and a camera, which
    # they could pass only with a visible mark.
    smallest_web_cell: float = 1.4
    # A photographed mark must be searched for, so its SNR counts this many times less. Larger helps
    # cameras, and shows in smooth and dark pictures.
    camera_margin: float = 5.0
    # The same for the worst trial of a demanding picture. Larger strengthens their marks.
    demanding_margin: float = 1.3


@dataclass(frozen=True)
class _MainLayerTuning:
    # The least gain, in usual gains. Larger gives easy pictures a margin for edits that no trial
    # has.
    least_gains: tuple[float, float] = (0.65, 0.8)
    # The most gain, in usual gains. Larger helps busy pictures.
    most_gain: float = 1.5
    # The gain may pass the limit of visibility by this factor, to save a crop that would be lost.
    crop_leeway: float = 1.06
    # In a demanding picture it may pass it by this factor, for any trial.
    demanding_leeway: float = 1.3
    # Decibels. Just to be readable at all, a small busy picture may go down to this PSNR.
    last_resort_psnr: float = 34.0
    # The share of the picture's own response that is cancelled, like λ in Zhong's eq. 4.4. Larger
    # helps a whole copy, and weakens the repeats by which a cropped one is found.
    host_rejection: float = 0.4
    # Below this SNR after the harsh JPEG, the codec has wiped the flat areas, and the mark is moved
    # to lines and letters. Larger does so for more pictures.
    wiped_snr: float = 0.35
    # The amplitude that it then has for each step of activity. Larger shows as ringing.
    wiped_textures: tuple[float, float] = (1.25, 0.55)


@dataclass(frozen=True)
class _CoarseLayerTuning:
    # It is added if a web copy gets less than this share of the SNR that is wanted. Larger adds it
    # to more pictures, which helps thumbnails and shows as blotches.
    needed_below: float = 0.65
    # Its gain, in usual gains. Larger saves smaller thumbnails, and shows sooner.
    gain: float = 0.9
    # The same in a demanding picture.
    demanding_gain: float = 1.1
    # Pixels. From this cell on two layers would mottle, so the main one drops to the usual gain.
    mottling_cell: float = 2.0


_FINE = _FineLayerTuning()
_TRIALS = _TrialTuning()
_MAIN = _MainLayerTuning()
_COARSE = _CoarseLayerTuning()
# The trial crops lie in the middle, and towards each corner.
_CROP_DIRECTIONS = np.array([(0, 0), (-1, -1), (-1, 1), (1, -1), (1, 1)])
# Standard deviations by which an unmarked picture must respond to the pilots to be checked for an
# earlier mark. Larger spares that check more often, and overlooks faint marks.
_SUSPICIOUS_RESPONSE = 3.5


@dataclass(frozen=True)
class TunedLayer:
    """`correction` is taken off the sinusoids' values, to cancel the picture's own response."""

    layer: Layer
    gain: float
    correction: Array | float = 0.0

    def change(self, payload: Payload | None = None) -> Array:
        return self.layer.change(self.gain, self.correction, payload)


@dataclass(frozen=True)
class LayerPlan:
    """A picture's layers, which suit any payload. `size` has one pixel to a cell of the finest.

    `seems_marked` says that the picture itself responds to the key's pilots. `erasure` then takes
    out the `earlier` mark.
    """

    size: Size
    layers: list[TunedLayer]
    seems_marked: bool = False
    earlier: Detection | None = None
    erasure: Array | None = None

    def change(self, payload: Payload) -> Array:
        """The sum of all layers."""
        first, *others = (geometry.resized(each.change(payload), self.size) for each in self.layers)
        return sum(others, first)

    def with_erasure(self, change: Array) -> Array:
        if self.erasure is None:
            return change
        return self.erasure + geometry.resized(change, geometry.size_of(self.erasure))


def tuned(picture: Picture, key: Key, payload: Payload, strength: Strength) -> LayerPlan:
    tuner = _Tuner(picture, key, payload, strength)
    main = tuner.main_layer()
    layers = [*filter(None, [tuner.fine]), *tuner.with_coarse_layer(main)]
    own = pilots.match_in_place(tiles.fold(main.layer.unmarked), keyed.pilot_values(key))
    size = (tuner.fine or main).layer.size
    return LayerPlan(size, layers, seems_marked=own.response > _SUSPICIOUS_RESPONSE)


class _Tuner:
    def __init__(self, picture: Picture, key: Key, payload: Payload, strength: Strength) -> None:
        self._picture, self._key, self._payload, self._strength = picture, key, payload, strength
        cells = layout.layer_cells(picture.size)
        self._cell = cells[0]
        # A faint fine layer can take its mask from the main layer's plane, which is much smaller.
        finest_cell = cells[-1] if strength.all_layers else cells[0]
        self._plane = luminance_at(picture, geometry.divided(picture.size, finest_cell))
        has_fine = len(cells) > 1 and (strength.all_layers or cells[1] >= _FINE.smallest_cell)
        self.fine = self._fine_layer(cells[1]) if has_fine else None
        self._fine_error = self.fine.layer.expected_error(self.fine.gain) if self.fine else 0.0

    def main_layer(self) -> TunedLayer:
        layer = self._layer(self._cell)
        harsh_snr = _snr_after_harsh_jpeg(layer)
        if harsh_snr < _MAIN.wiped_snr:
            layer = self._layer(self._cell, texture=_for_cell(self._cell, _MAIN.wiped_textures))
            harsh_snr = _snr_after_harsh_jpeg(layer)
        marked = layer.marked(layer.usual_change)
        marked_tiles = layer.measure(marked)
        gain = self._gain_from_trials(layer, marked, marked_tiles, harsh_snr)

        # Even an untouched copy is unreadable if the picture responds more strongly than the mark.
        own = _own_response(layer, marked_tiles.spectra)
        readable = math.sqrt(np.mean(np.abs(own) ** 2))
        gain = max(gain, min(readable, self._gain_at(layer, _MAIN.last_resort_psnr)))
        return TunedLayer(layer, gain, _MAIN.host_rejection * own / max(gain, readable))

    def with_coarse_layer(self, main: TunedLayer) -> list[TunedLayer]:
        """Codecs wipe flat colour clean of all but the lowest frequencies, and thumbnails too."""
        strength, mottles = self._strength, self._cell >= _COARSE.mottling_cell
        is_always_added = strength.all_layers and mottles
        if not is_always_added and (
            main.layer.snr_on_the_web * main.gain**2 >= _COARSE.needed_below * strength.snr
        ):
            return [main]
        is_demanding = is_always_added or self._is_demanding(main.layer)
        share = _COARSE.demanding_gain if is_demanding else _COARSE.gain
        coarse = TunedLayer(self._layer(self._cell, is_coarse=True), share * strength.usual_gain)
        eased_gain = min(main.gain, strength.usual_gain) if mottles else main.gain
        eased = TunedLayer(main.layer, eased_gain, main.correction)
        both = geometry.resized(coarse.change(), main.layer.size) + eased.change()
        is_allowed = self._fine_error + main.layer.error(both) < _error_at(strength.lowest_psnr)
        return [coarse, eased] if is_allowed else [main]

    def _fine_layer(self, cell: float) -> TunedLayer:
        usual = self._strength.usual_gain
        layer = self._layer(cell, texture=None if self._strength.all_layers else _FINE.texture)
        return TunedLayer(layer, max(_FINE.gain * usual, _FINE.least_gain * min(usual, 1)))

    def _gain_from_trials(
        self, layer: Layer, marked: Array, marked_tiles: tiles.Tiles, harsh_snr: float
    ) -> float:
        strength, is_for_the_web = self._strength, layer.cell >= _TRIALS.smallest_web_cell
        crops = _trial_crops(marked_tiles.centres)
        crop_snr = min(layer.snr(marked_tiles.spectra[crop]) for crop in crops)
        worst_snr = min(crop_snr, harsh_snr, layer.snr_on_the_web if is_for_the_web else math.inf)
        if self._is_demanding(layer):
            worst_snr /= _TRIALS.demanding_margin
            most = self._most_gain(layer, worst_snr, _MAIN.demanding_leeway)
        else:
            most = self._most_gain(layer, crop_snr, _MAIN.crop_leeway)
        # The camera's trial is spared where it could not raise the gain.
        if is_for_the_web and self._gain_for(worst_snr) < most:
            worst_snr = min(worst_snr, layer.snr_after_camera(marked) / _TRIALS.camera_margin)
        least = _for_cell(layer.cell, _MAIN.least_gains) * strength.usual_gain
        return min(max(self._gain_for(worst_snr), least), most)

    def _most_gain(self, layer: Layer, vital_snr: float, leeway: float) -> float:
        """What the eye allows, and up to `leeway` times that to pass the trial of `vital_snr`."""
        strength = self._strength
        unseen = math.sqrt(strength.most_visibility / (layer.visibility(layer.usual_change) + 1e-9))
        return min(
            float(np.clip(self._gain_for(vital_snr), unseen, unseen * leeway)),
            _MAIN.most_gain * strength.usual_gain,
            self._gain_at(layer, strength.lowest_psnr),
        )

    def _gain_for(self, trial_snr: float) -> float:
        """The gain that lifts a trial at gain 1 to the SNR that is wanted."""
        return math.sqrt(self._strength.snr / trial_snr)

    def _gain_at(self, layer: Layer, psnr: float) -> float:
        """The gain at which the layer, with the fine one, brings the picture down to `psnr`."""
        return math.sqrt(max(_error_at(psnr) - self._fine_error, 0.1) / (layer.usual_error + 1e-9))

    def _is_demanding(self, main: Layer) -> bool:
        """Copies of graphics and of large photos are cut and shrunk far more than the trials'."""
        return self.fine is not None or main.is_graphic

    def _layer(
        self, cell: float, *, is_coarse: bool = False, texture: float | None = None
    ) -> Layer:
        frame = Frame(self._payload, cell, is_coarse)
        return Layer(self._picture, self._plane, self._key, frame, texture)


def _for_cell(cell: float, small_and_large: tuple[float, float]) -> float:
    return float(np.interp(cell, _SMALL_AND_LARGE_CELL, small_and_large))


def _snr_after_harsh_jpeg(layer: Layer) -> float:
    if layer.cell >= _SMALL_AND_LARGE_CELL[1] and layer.snr_on_the_web > _MAIN.wiped_snr:
        # That trial has the same quality at a smaller size.
        return layer.snr_on_the_web
    quality = round(_for_cell(layer.cell, _TRIALS.harsh_qualities))
    return layer.snr_after_jpeg(layer.marked(layer.usual_change), quality)


def _own_response(layer: Layer, marked_spectra: Array) -> Array:
    """What the unmarked picture puts on each sinusoid, in units of what the mark adds at gain 1."""
    own = layer.unmarked.spectra.sum(axis=0)
    added = ((marked_spectra.sum(axis=0) - own) * layer.values.conj()).real
    added = np.polyval(np.polyfit(pattern.RADII, added, 2), pattern.RADII)
    return own / np.maximum(added, 0.3 * abs(added.mean()) + 1e-6)


def _trial_crops(centres: Array) -> Array:
    """For each crop, the indices of the tiles that it keeps."""
    anchors = _CROP_DIRECTIONS * centres.std(axis=0) * 0.6
    distances = np.linalg.norm(centres - anchors[:, None], axis=2)
    return np.argsort(distances)[:, : max(round(_TRIALS.crop_share * len(centres)), 1)]


def _error_at(psnr: float) -> float:
    """The mean squared error that `psnr` allows, less what rounding takes."""
    return error_at(psnr) - 1 / 12
