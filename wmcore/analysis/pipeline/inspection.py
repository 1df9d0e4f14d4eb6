"""What each stage holds, as numbers to look at: spectra, masks, blocks and evidence."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import cv2
import numpy as np

from wmcore.base import Array
from wmcore.hosts import (
    GGD,
    Cauchy,
    Weibull,
    block_dct,
    block_mean_dc,
    dwt,
    full_dct,
    quantisation_step,
    strips,
    watson,
)
from wmcore.marks import Key, Settings, carrier_for, grid
from wmcore.pictures import Picture, luminance
from wmcore.schemes import Scheme

_BINS = 81
# A map of evidence is smoothed over this share of its longer side, since single blocks are noisy.
_SMOOTHING = 0.012
_RANGE_SAMPLES = 200_000


@dataclass(frozen=True, eq=False)
class Histogram:
    """The density of the coefficients at `centres`, and the laws that were fitted to them."""

    centres: Array
    density: Array
    laws: tuple[GGD | Cauchy | Weibull, ...]


def difference(original: Picture, marked: Picture) -> Array:
    return luminance(marked) - luminance(original)


def typical_range(values: Array) -> tuple[float, float]:
    """The range that holds all but a few outliers."""
    some = values.ravel()[:: values.size // _RANGE_SAMPLES | 1]
    low, high = np.percentile(some, (0.5, 99.5))
    return float(low), float(max(high, low + 1e-3))


class Eye:
    """Watson's full model of one picture, against which any copy of it can be measured."""

    def __init__(self, original: Picture) -> None:
        self._plane = luminance(original)
        self.mean_dc = block_mean_dc(self._plane)
        self._thresholds = [
            watson.thresholds(block_dct.blocks(strip), "contrast", self.mean_dc)
            for strip in strips(self._plane)
        ]

    def change_in(self, copy: Picture) -> Array:
        return luminance(copy) - self._plane

    def distance(self, change: Array) -> float:
        """Watson's perceptual distance: the 4-norm of a change of luminance, in thresholds."""
        return float(self.visibility(change).sum(dtype=np.float64) ** 0.25)

    def visibility(self, change: Array) -> Array:
        """For each block, the fourth power of its own distance."""
        changes = map(block_dct.blocks, strips(change))
        sums = [
            np.square(np.square(change / allowed)).sum(axis=(1, 2))
            for change, allowed in zip(changes, self._thresholds, strict=True)
        ]
        return np.concatenate(sums).reshape(len(self._plane) // 8, self._plane.shape[1] // 8)


def watson_distance(original: Picture, marked: Picture) -> float:
    eye = Eye(original)
    return eye.distance(eye.change_in(marked))


def mask_map(picture: Picture, mask: str, positions: Sequence[int]) -> Array:
    """For each 8×8 block, the mean of the mask over these zigzag positions."""
    plane = _at_least_a_block(luminance(picture))
    mean_dc = block_mean_dc(plane)
    means = [
        block_dct.zigzag(watson.thresholds(block_dct.blocks(strip), mask, mean_dc), positions)
        for strip in strips(plane)
    ]
    return np.concatenate([each.mean(axis=1) for each in means]).reshape(len(plane) // 8, -1)


def block_coefficients(picture: Picture) -> Array:
    """The 8×8 DCT, with each block's coefficients in that block's place."""
    plane = _at_least_a_block(luminance(picture))
    return block_dct.tiled(block_dct.blocks(plane), len(plane) // 8, plane.shape[1] // 8)


def by_frequency(coefficients: Array) -> Array:
    """The same as an 8×8 mosaic, with a tile for each of a block's coefficients."""
    rows, columns = (side // 8 for side in coefficients.shape)
    return coefficients.reshape(rows, 8, columns, 8).transpose(1, 0, 3, 2).reshape(8 * rows, -1)


def fourier_magnitudes(plane: Array) -> Array:
    """The orthonormal DFT's magnitudes, with zero frequency at the centre."""
    parts = cv2.dft(plane - plane.mean(), flags=cv2.DFT_COMPLEX_OUTPUT)
    return np.fft.fftshift(np.hypot(parts[..., 0], parts[..., 1])) / np.float32(plane.size**0.5)


def cosine_coefficients(picture: Picture) -> Array:
    """The DCT of the whole picture."""
    plane = luminance(picture)
    return full_dct.forward(plane - plane.mean())


def wavelet_details(picture: Picture, level: int) -> Array:
    """One level's details in the usual square: vertical at the top right, horizontal below left."""
    plane = luminance(picture)
    rows, columns = dwt.band_shape(plane.shape, level)
    across, down, diagonal = dwt.details(plane, level).reshape(dwt.BANDS, rows, columns)
    return np.block([[np.zeros_like(down), down], [across, diagonal]])


def block_at(picture: Picture, block: tuple[int, int]) -> Array:
    """The 8×8 coefficients of the block in this column and row."""
    place = np.s_[8 * block[1] : 8 * block[1] + 8, 8 * block[0] : 8 * block[0] + 8]
    alpha = None if picture.alpha is None else picture.alpha[place]
    return block_dct.blocks(luminance(replace(picture, pixels=picture.pixels[place], alpha=alpha)))[
        0
    ]


def busy_block(picture: Picture) -> tuple[int, int]:
    """The column and row of a block near the middle that has detail worth looking at."""
    columns, rows = (side // 8 for side in picture.size)
    near = [
        (columns * across // 16, rows * down // 16)
        for across in range(5, 12)
        for down in range(5, 12)
    ]
    ranked = sorted(near, key=lambda block: np.abs(block_at(picture, block).ravel()[1:]).sum())
    return ranked[len(ranked) * 4 // 5]


def evidence_in_blocks(
    marked: Picture, unmarked: Picture, scheme: Scheme, settings: Settings, key: Key
) -> Array:
    """What each block of the attacked, `marked` picture adds to the statistic, in the 8×8 DCT.

    The attacked `unmarked` picture's part is taken away, since the host would drown the rest. The
    unit is H0's standard deviation.
    """
    sites = [grid.Site.to_detect(each, scheme, settings) for each in (marked, unmarked)]
    shape, size = sites[0].carrier.host.shape, sites[0].carrier.host.size
    tuned = sites[0].tune_to_read(size)
    with_mark, without = (
        np.nan_to_num(tuned.swing(each.carrier.host.ravel(), mask=each.mask)) for each in sites
    )
    spread = float(np.linalg.norm(with_mark[0::2] - with_mark[1::2])) or 1.0
    terms = (with_mark - without) * grid.sequence(grid.signs_of(key, size)) / spread
    columns, rows = (side // 8 for side in marked.size)
    return np.pad(terms.reshape(shape).sum(axis=0), (0, rows * columns % 2)).reshape(rows, columns)


def mark_left_in_blocks(mark: Array, left: Array) -> Array:
    """Each block's share of the correlation between a `mark` and what an attack `left` of it."""
    rows, columns = len(mark) // 8, mark.shape[1] // 8
    products = (mark * left)[: 8 * rows, : 8 * columns].reshape(rows, 8, columns, 8)
    return products.sum(axis=(1, 3)) / (float(np.square(mark).sum(dtype=np.float64)) or 1.0)


def smoothed(blocks: Array) -> Array:
    """A map of blocks with its noise averaged out, and its sum kept."""
    sigma = max(_SMOOTHING * max(blocks.shape), 1)
    return cv2.GaussianBlur(blocks.astype(np.float32), (0, 0), sigma, borderType=cv2.BORDER_REFLECT)


def histogram(picture: Picture, settings: Settings) -> Histogram | None:
    """Of all the coefficients that the settings choose; None if there are none."""
    carrier = carrier_for(picture, settings)
    values = carrier.host.ravel()
    if not values.size:
        return None
    reach = max(typical_range(np.abs(values))[1], 1.0)
    counts, edges = np.histogram(values, _BINS, (0 if carrier.magnitudes else -reach, reach))
    centres = (edges[1:] + edges[:-1]) / 2
    laws = (Weibull.fit(values),) if carrier.magnitudes else _pooled_fits(carrier.host)
    return Histogram(centres, counts / (values.size * (edges[1] - edges[0])), laws)


def _pooled_fits(bands: Array) -> tuple[GGD, Cauchy]:
    """Bands that JPEG quantised with different steps share no intervals, so moments must do."""
    if len(bands) == 1 or not any(map(quantisation_step, bands[:3, :_RANGE_SAMPLES])):
        return GGD.fit(bands), Cauchy.fit(bands)
    scales = [Cauchy.fit(band).scale for band in bands]
    return GGD.fit_moments(bands), Cauchy(float(np.median(scales)))


def _at_least_a_block(plane: Array) -> Array:
    return np.pad(plane, [(0, max(8 - side, 0)) for side in plane.shape], mode="edge")
