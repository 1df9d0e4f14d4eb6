"""Choose the layers and their gains: the weakest mark that keeps a margin in a few trial edits.

1. A picture that is large enough gets a fine layer, at a fixed gain.
2. The main layer is drawn and put through the trials: crops, JPEG, a small WebP and a camera. Each
   gives an SNR, which grows as the gain squared. So the worst trial says what gain is needed.
3. That gain is held within what the strength allows the eye to see.
4. If the small copy of a large photo or of a graphic would still be lost, it is allowed more. That
   goes to the main layer, to a broad one or to its lines, whichever first saves it.

A gain multiplies the mask's amplitude. The values here were set with
`benchmarks/robust_survival.py` and `benchmarks/robust_visibility.py`: run both after changing one.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from wmcore.base import Array
from wmcore.marks.keys import Key
from wmcore.marks.payload import Payload
from wmcore.marks.robust.embed.layer import Layer
from wmcore.marks.robust.embed.mask import NO_BOOST, ONTO_LINES, Boost
from wmcore.marks.robust.embed.plan import LayerPlan, TunedLayer
from wmcore.marks.robust.embed.strengths import Strength
from wmcore.marks.robust.embed.visibility import VisibilityModel
from wmcore.marks.robust.format import keyed, layout, pattern
from wmcore.marks.robust.format.frame import Frame
from wmcore.marks.robust.read import pilots
from wmcore.marks.robust.sync import tiles
from wmcore.pictures import Picture, error_at, geometry, rough_luminance_at

# Pixels in a cell, for a picture of 768 and one of about 1,850 pixels. The pairs of values below
# are for these two, and other pictures get what lies between.
_SMALL_AND_LARGE_CELL = (1.0, 2.4)


@dataclass(frozen=True)
class _FineLayerTuning:
    # Pixels. A finer layer shows more than it helps small crops. Larger gives it to fewer pictures.
    smallest_cell: float = 1.5
    # Its gain, or this many usual gains if that is less. Larger saves smaller crops, and adds
    # grain.
    gain: float = 0.6
    # Its amplitude for each step of the picture's activity. Larger puts more of it into texture.
    texture: float = 0.36


@dataclass(frozen=True)
class _TrialTuning:
    # With one pixel to a cell, these JPEG qualities harm the mark as quality 25 does at full size.
    # Larger makes the trial milder, and the mark fainter.
    harsh_qualities: tuple[int, int] = (25, 70)
    # The share of the tiles that a trial crop keeps. Larger makes that trial milder.
    crop_share: float = 0.2
    # Pixels. Photos with smaller cells are spared the trials of a web copy and a camera, which they
    # could pass only with a visible mark.
    smallest_web_cell: float = 1.4
    # The web copy and the crops may raise the gain by this share of the way from the least to the
    # most. Most photos would need all of it, so larger makes most marks stronger.
    web_share: float = 0.35
    # A photographed mark must be searched for, so its SNR counts this many times less. Larger helps
    # cameras, and shows in busy and dark pictures.
    camera_margin: float = 2.6


@dataclass(frozen=True)
class _MainLayerTuning:
    # The least gain of a picture that is spared the web copy, in usual gains. Larger gives easy
    # pictures a margin for edits that no trial has.
    least_gain: float = 0.65
    # The most gain, in usual gains. Larger helps busy pictures.
    most_gains: tuple[float, float] = (1.5, 2.6)
    # Pixels. A photo with larger cells is judged as if it were shown with cells of this size, as
    # on a screen that it fills. Larger gives large pictures a fainter mark.
    largest_shown_cell: float = 2.8
    # Decibels. Just to be readable at all, a small busy picture may go down to this PSNR.
    last_resort_psnr: float = 34.0
    # To be readable, the mark's amplitude must be this many times the picture's own response.
    # Larger gives the busiest pictures a margin, and a mark that shows.
    readable: tuple[float, float] = (1.0, 0.72)
    # Below this many times that amplitude, an untouched copy is tried. Larger only costs time.
    surely_readable: float = 1.4
    # The SNR that it must then have. Rounding takes a fifth of it, another message may take as much
    # again, and reading needs 0.55. Larger shows in the busiest pictures; smaller refuses some.
    untouched_snr: float = 1.3
    # The share of the picture's own response that is cancelled, like λ in Zhong's eq. 4.4. Larger
    # helps a whole copy, and weakens the repeats by which a cropped one is found.
    host_rejection: float = 0.4
    # The most that is taken off a sinusoid, in units of its own amplitude. Larger spends power on
    # sinusoids that the picture drowns anyway.
    most_correction: float = 0.55
    # Below this SNR after the harsh JPEG, the codec has wiped the flat areas, and the mark is moved
    # to lines and letters. Larger does so for more pictures.
    wiped_snr: float = 0.35
    # The amplitude that it then has for each step of activity. Larger shows as ringing.
    wiped_textures: tuple[float, float] = (1.25, 0.2)


@dataclass(frozen=True)
class _SmallCopyTuning:
    # Below this share of the SNR that is wanted, a web copy counts as lost. Larger gives more large
    # photos and graphics a stronger mark.
    lost_below: float = 0.85
    # They may then have these many times the strength's visibility at 100%: a graphic, and a
    # picture with a fine layer. Larger saves more small copies.
    leeways: tuple[float, float] = (1.5, 1.75)
    # The share of that which the main layer keeps beside a broad one. Larger helps crops.
    main_share: float = 0.25
    # No more is spent on a copy that would still get less than this share of the SNR. Larger leaves
    # more graphics faint, and lost.
    hopeless_below: float = 0.5
    # The broad layer's gain where every picture gets it, in usual gains. Larger saves smaller
    # thumbnails.
    fixed_broad_gain: float = 1.0
    # A codec keeps nothing below a threshold, so the SNR grows as about this power of the gain.
    growth: float = 3.0


_FINE = _FineLayerTuning()
_TRIALS = _TrialTuning()
_MAIN = _MainLayerTuning()
_SMALL = _SmallCopyTuning()
# The trial crops lie in the middle, and towards each corner.
_CROP_DIRECTIONS = np.array([(0, 0), (-1, -1), (-1, 1), (1, -1), (1, 1)])
# Standard deviations by which an unmarked picture must respond to the pilots to be checked for an
# earlier mark. Larger spares that check more often, and overlooks faint marks.
_SUSPICIOUS_RESPONSE = 3.5


def tuned(picture: Picture, key: Key, payload: Payload, strength: Strength) -> LayerPlan:
    tuner = _Tuner(picture, key, payload, strength)
    main = tuner.main_layer()
    layers = [*filter(None, [tuner.fine]), *tuner.for_small_copies(main)]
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
        self._plane = rough_luminance_at(picture, geometry.divided(picture.size, finest_cell))
        has_fine = len(cells) > 1 and (strength.all_layers or cells[1] >= _FINE.smallest_cell)
        self.fine = (
            self._fine_layer(cells[1]) if has_fine and strength.serves_small_copies else None
        )
        self._fine_error = self.fine.layer.expected_error(self.fine.gain) if self.fine else 0.0
        # The main layer's SNR in a small copy for the web, at its final gain.
        self._web_snr = math.inf

    def main_layer(self) -> TunedLayer:
        layer = self._layer(self._cell)
        # For a large photo, the small copy for the web is the harsher of the two trials.
        is_spared = layer.cell >= _SMALL_AND_LARGE_CELL[1] and self._strength.serves_small_copies
        harsh_snr = math.inf if is_spared else _snr_after_harsh_jpeg(layer)
        if harsh_snr < _MAIN.wiped_snr:
            layer = self._layer(self._cell, texture=_for_cell(self._cell, _MAIN.wiped_textures))
            harsh_snr = _snr_after_harsh_jpeg(layer)
        marked_tiles = layer.measure(layer.marked(layer.usual_change))
        crops = _trial_crops(marked_tiles.centres)
        worst_snr = min(harsh_snr, *(layer.snr(marked_tiles.spectra[crop]) for crop in crops))
        gain = self._gain_from_trials(layer, worst_snr)

        # Even an untouched copy is unreadable if the picture responds more strongly than the mark.
        own = _own_response(layer, marked_tiles.spectra)
        readable = _for_cell(layer.cell, _MAIN.readable) * math.sqrt(np.mean(np.abs(own) ** 2))
        most = max(gain, self._gain_at(layer, _MAIN.last_resort_psnr))
        gain = min(max(gain, readable), most)
        main = TunedLayer(layer, gain, _correction(own / max(gain, readable)))
        if gain > _MAIN.surely_readable * readable:
            return main
        snr = layer.snr(tiles.fold(layer.measure(layer.marked(main.change())))[None])
        return main.scaled(min(max(math.sqrt(_MAIN.untouched_snr / snr), 1), most / gain))

    def for_small_copies(self, main: TunedLayer) -> list[TunedLayer]:
        """Return the layers that survive in small copies.

        Codecs wipe flat colour clean of all but the lowest frequencies, and thumbnails too.
        """
        strength, layer = self._strength, main.layer
        if strength.all_layers and self._cell >= _TRIALS.smallest_web_cell:
            return [TunedLayer(self._broad(), _SMALL.fixed_broad_gain * strength.usual_gain), main]
        if self._web_snr >= _SMALL.lost_below * strength.snr or not (self.fine or layer.is_graphic):
            return [main]
        model = VisibilityModel(layer.plane, layer.cell)
        allowed = strength.visibilities[1] * _SMALL.leeways[bool(self.fine)]
        for snr, way in self._ways(main, lambda c: allowed / model.visibility(layer.shown(c))):
            if snr >= _SMALL.hopeless_below * strength.snr:
                spared = way[0].scaled(min(self._to_pass(snr), 1))
                return [spared, *way[1:]]
        return [main]

    def _ways(
        self, main: TunedLayer, room_for: Callable[[Array], float]
    ) -> Iterator[tuple[float, list[TunedLayer]]]:
        """Ways to spend more on a web copy, the least harmful first, each with the SNR of its first
        layer. `room_for` gives the factor by which a change's power may grow."""
        layer, lowest_psnr = main.layer, self._strength.lowest_psnr
        room = min(
            math.sqrt(room_for(main.change())), self._gain_at(layer, lowest_psnr) / main.gain
        )
        yield self._web_snr * max(room, 1) ** _SMALL.growth, [main.scaled(max(room, 1))]
        if layer.cell < _TRIALS.smallest_web_cell:
            return
        eased, broad = main.scaled(room * math.sqrt(_SMALL.main_share)), self._broad()
        usual = geometry.resized(broad.usual_change, layer.size)
        gain = math.sqrt((1 - _SMALL.main_share) * room_for(usual))
        both = layer.marked(eased.change() + usual * np.float32(gain))
        yield broad.snr_on_the_web(both), [TunedLayer(broad, gain), eased]
        lined = self._layer(self._cell, texture=0, boost=ONTO_LINES)
        gain = min(math.sqrt(room_for(lined.usual_change)), self._gain_at(lined, lowest_psnr))
        marked = lined.marked(lined.usual_change * np.float32(gain))
        yield lined.snr_on_the_web(marked), [TunedLayer(lined, gain)]

    def _broad(self) -> Layer:
        return self._layer(self._cell * layout.BROAD_RATIO, is_coarse=True)

    def _fine_layer(self, cell: float) -> TunedLayer:
        usual = self._strength.usual_gain
        layer = self._layer(cell, texture=_FINE.texture, boost=NO_BOOST)
        return TunedLayer(layer, _FINE.gain * min(usual, 1))

    def _gain_from_trials(self, layer: Layer, worst_snr: float) -> float:
        """Return the gain that the trial edits call for.

        `worst_snr` is that of the trials so far, at gain 1.
        """
        strength, needed = self._strength, math.sqrt(self._strength.snr / worst_snr)
        least, most = self._unseen_gains(layer)
        is_large = layer.cell >= _TRIALS.smallest_web_cell
        if not is_large:
            least = _MAIN.least_gain * strength.usual_gain
        if not (strength.serves_small_copies and (is_large or layer.is_graphic)):
            return min(max(needed, least), most)
        # A codec has thresholds, so this trial is made at about the gain that will be used.
        middle = min(least + _TRIALS.web_share * (most - least), most) if is_large else most
        marked = layer.marked(layer.usual_change * np.float32(middle))
        web_snr = layer.snr_on_the_web(marked)
        if is_large:
            camera_snr = layer.snr_after_camera(marked) / _TRIALS.camera_margin
            needed = max(min(needed, middle), middle * math.sqrt(strength.snr / camera_snr))
        gain = min(max(needed, least, middle * min(self._to_pass(web_snr), 1)), most)
        self._web_snr = web_snr * (gain / middle) ** _SMALL.growth
        return gain

    def _to_pass(self, web_snr: float) -> float:
        """The factor on a gain that lifts a web copy to the SNR that is wanted."""
        return float((self._strength.snr / web_snr) ** (1 / _SMALL.growth))

    def _unseen_gains(self, layer: Layer) -> tuple[float, float]:
        """The gains for the strength's two visibilities. The second also keeps its other limits."""
        strength = self._strength
        is_shown_smaller = strength.serves_small_copies and not layer.is_graphic
        cell = min(layer.cell, _MAIN.largest_shown_cell) if is_shown_smaller else layer.cell
        model = VisibilityModel(layer.plane, cell)
        usual = model.visibility(layer.shown(layer.usual_change))
        least, most = strength.visibilities
        return math.sqrt(least / usual), min(
            math.sqrt(most / usual),
            _for_cell(layer.cell, _MAIN.most_gains) * strength.usual_gain,
            self._gain_at(layer, strength.lowest_psnr),
        )

    def _gain_at(self, layer: Layer, psnr: float) -> float:
        """The gain at which the layer, with the fine one, brings the picture down to `psnr`."""
        return math.sqrt(max(_error_at(psnr) - self._fine_error, 0.1) / (layer.usual_error + 1e-9))

    def _layer(
        self,
        cell: float,
        *,
        is_coarse: bool = False,
        texture: float | None = None,
        boost: Boost | None = None,
    ) -> Layer:
        frame = Frame(self._payload, cell, is_coarse)
        return Layer(self._picture, self._plane, self._key, frame, texture, boost)


def _for_cell(cell: float, small_and_large: tuple[float, float]) -> float:
    return float(np.interp(cell, _SMALL_AND_LARGE_CELL, small_and_large))


def _snr_after_harsh_jpeg(layer: Layer) -> float:
    quality = round(_for_cell(layer.cell, _TRIALS.harsh_qualities))
    return layer.snr_after_jpeg(layer.marked(layer.usual_change), quality)


def _own_response(layer: Layer, marked_spectra: Array) -> Array:
    """What the unmarked picture puts on each sinusoid, in units of what the mark adds at gain 1."""
    own = layer.unmarked.spectra.sum(axis=0)
    added = ((marked_spectra.sum(axis=0) - own) * layer.values.conj()).real
    added = np.polyval(np.polyfit(pattern.RADII, added, 2), pattern.RADII)
    return own / np.maximum(added, 0.3 * abs(added.mean()) + 1e-6)


def _correction(own_response: Array) -> Array:
    correction = _MAIN.host_rejection * own_response
    return correction / np.maximum(np.abs(correction) / _MAIN.most_correction, 1)


def _trial_crops(centres: Array) -> Array:
    """For each crop, the indices of the tiles that it keeps."""
    anchors = _CROP_DIRECTIONS * centres.std(axis=0) * 0.6
    distances = np.linalg.norm(centres - anchors[:, None], axis=2)
    return np.argsort(distances)[:, : max(round(_TRIALS.crop_share * len(centres)), 1)]


def _error_at(psnr: float) -> float:
    """The mean squared error that `psnr` allows, less what rounding takes."""
    return error_at(psnr) - 1 / 12
