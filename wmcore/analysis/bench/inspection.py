"""Measurements that show what a mark does to a picture, and where the eye would allow it."""

from collections.abc import Sequence
from dataclasses import dataclass

import cv2
import numpy as np

from wmcore.base import Array
from wmcore.hosts import (
    GGD,
    Cauchy,
    Weibull,
    block_dct,
    block_mean_dc,
    quantisation_step,
    strips,
    watson,
)
from wmcore.marks import Settings, carrier_for
from wmcore.pictures import Picture, luminance

_BINS = 81
_RANGE_SAMPLES = 200_000


@dataclass(frozen=True, eq=False)
class Histogram:
    """The density of the coefficients at `centres`, and that of each fitted law, by its name."""

    centres: Array
    density: Array
    fits: dict[str, Array]


def difference(original: Picture, marked: Picture) -> Array:
    return luminance(marked) - luminance(original)


def typical_range(values: Array) -> tuple[float, float]:
    """The range that holds all but a few outliers."""
    some = values.ravel()[:: values.size // _RANGE_SAMPLES | 1]
    low, high = np.percentile(some, (0.5, 99.5))
    return float(low), float(max(high, low + 1e-3))


def watson_distance(original: Picture, marked: Picture) -> float:
    before, after = luminance(original), luminance(marked)
    mean_dc = block_mean_dc(before)
    parts = (
        watson.distance(block_dct.blocks(old), block_dct.blocks(new), mean_dc)
        for old, new in zip(strips(before), strips(after), strict=True)
    )
    return float(sum(part**4 for part in parts) ** 0.25)


def mask_map(picture: Picture, mask: str, positions: Sequence[int]) -> Array:
    """For each 8×8 block, the mean of the mask over these zigzag positions."""
    plane = _at_least_a_block(luminance(picture))
    mean_dc = block_mean_dc(plane)
    means = [
        block_dct.zigzag(watson.thresholds(block_dct.blocks(strip), mask, mean_dc), positions)
        for strip in strips(plane)
    ]
    return np.concatenate([each.mean(axis=1) for each in means]).reshape(len(plane) // 8, -1)


def spectrum(picture: Picture, domain: str) -> Array:
    """Magnitudes in dB: the centred DFT, or an 8×8 mosaic with a tile for each DCT coefficient."""
    plane = _at_least_a_block(luminance(picture))
    if domain == "dft":
        parts = cv2.dft(plane - plane.mean(), flags=cv2.DFT_COMPLEX_OUTPUT)
        sizes = np.fft.fftshift(np.hypot(parts[..., 0], parts[..., 1])) / plane.size**0.5
    else:
        rows, columns = len(plane) // 8, plane.shape[1] // 8
        tiles = block_dct.blocks(plane).reshape(rows, columns, 8, 8).transpose(2, 0, 3, 1)
        sizes = np.abs(tiles).reshape(8 * rows, 8 * columns)
    return 20 * np.log10(sizes + 0.1)


def histogram(picture: Picture, settings: Settings) -> Histogram | None:
    """Of all the coefficients that the settings choose; None if there are none."""
    carrier = carrier_for(picture, settings)
    values = carrier.host.ravel()
    if not values.size:
        return None
    reach = max(typical_range(np.abs(values))[1], 1.0)
    counts, edges = np.histogram(values, _BINS, (0 if carrier.magnitudes else -reach, reach))
    centres = (edges[1:] + edges[:-1]) / 2
    if carrier.magnitudes:
        law = Weibull.fit(values)
        fits = {f"Weibull δ {law.shape:.2f}, θ {law.scale:.3g}": law.pdf(centres)}
    else:
        ggd, cauchy = _pooled_fits(carrier.host)
        fits = {
            f"GGD c {ggd.shape:.2f}, σ {ggd.sigma:.3g}": ggd.pdf(centres),
            f"Cauchy γ {cauchy.scale:.3g}": cauchy.pdf(centres),
        }
    return Histogram(centres, counts / (values.size * (edges[1] - edges[0])), fits)


def _pooled_fits(bands: Array) -> tuple[GGD, Cauchy]:
    """Bands that JPEG quantised with different steps share no intervals, so moments must do."""
    if len(bands) == 1 or not any(map(quantisation_step, bands[:3, :_RANGE_SAMPLES])):
        return GGD.fit(bands), Cauchy.fit(bands)
    scales = [Cauchy.fit(band).scale for band in bands]
    return GGD.fit_moments(bands), Cauchy(float(np.median(scales)))


def _at_least_a_block(plane: Array) -> Array:
    return np.pad(plane, [(0, max(8 - side, 0)) for side in plane.shape], mode="edge")
