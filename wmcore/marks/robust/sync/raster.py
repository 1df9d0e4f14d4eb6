"""Rasters: a screen's pixels, a print's dots and their moiré.

A raster shows as narrow peaks in the spectrum of every small patch. That tells a photograph of a
screen or a print from other pictures, and the peaks must go before the mark can be seen.
"""

from functools import cache

import cv2
import numpy as np

from wmcore.base import Array
from wmcore.marks.robust.format.pattern import waves
from wmcore.pictures import Picture, luminance

# Telling whether there is a raster. Set with `benchmarks/robust_survival.py camera`.

# Pixels along a patch. Larger shows narrower peaks, unless perspective smears them.
PATCH = 64
# Patches along each side of the picture's middle. Larger is steadier, and slower.
_PATCHES_ACROSS = 6
# Patches that must show a peak. Larger gives fewer ordinary photos the long search, and misses more
# photographed ones.
_FEWEST_PATCHES = 4
# The same in a picture straight from a camera, where a raster is plain and textures are sharp.
_FEWEST_IN_LARGE = 8
# Cycles a patch. Lower frequencies belong to the picture's own shapes.
_LOWEST_BIN = 5
# A peak's power over the highest in `_RING`. Larger takes fewer textures for a raster.
_PROMINENCE = 7.0
# A peak's amplitude, in 8-bit steps. Larger overlooks fainter rasters.
_LEAST_AMPLITUDE = 0.15
# The bins with which a peak is compared: those three or four away.
_RING = np.pad(np.zeros((5, 5), np.uint8), 2, constant_values=1)

# Taking the raster out.

# Cells along a window. It is shorter than a tile, so that the mark's own sinusoids merge and none
# of them stands out. Much larger would remove the mark too.
_WINDOW = 48
# Cycles a window, up to which peaks are removed. This covers the pattern's band with a margin.
_HIGHEST_BIN = 18
# Bins on each side over which the usual power is taken. Larger also removes broader peaks.
_NEARBY_BINS = 4
# A peak is cut down to this many times the usual power. Larger leaves more raster, and more mark.
_MOST_POWER = 6.0


def has_raster(picture: Picture, *, is_large: bool = False) -> bool:
    """Whether the middle of the picture looks like a photograph of a screen or a halftone."""
    if min(picture.size) < 4 * PATCH:
        return False
    places = np.linspace(0.25, 0.75, _PATCHES_ACROSS)
    across, down = ((places * side).astype(int) for side in picture.size)
    fewest = _FEWEST_IN_LARGE if is_large else _FEWEST_PATCHES
    return sum(map(_has_peak, patch_spectra(picture, across, down))) >= fewest


def patch_spectra(picture: Picture, across: Array, down: Array) -> Array:
    """The amplitudes of waves in the patches that are centred on a grid, row by row."""
    rows, columns = ((c[:, None] + np.arange(PATCH) - PATCH // 2).ravel() for c in (down, across))
    plane = luminance(Picture(picture.pixels[rows][:, columns]))
    patches = plane.reshape(len(down), PATCH, -1, PATCH).swapaxes(1, 2).reshape(-1, PATCH, PATCH)
    taper = np.hanning(PATCH).astype(np.float32)
    patches = (patches - patches.mean(axis=(1, 2), keepdims=True)) * taper * taper[:, None]
    spectra = np.array([cv2.dft(patch, flags=cv2.DFT_COMPLEX_OUTPUT) for patch in patches])
    return np.abs(spectra.view(np.complex64)[..., 0]) * (2 / taper.sum() ** 2)


def without_peaks(plane: Array) -> Array:
    """The plane with its narrow peaks turned down."""
    hop, (height, width) = _WINDOW // 2, plane.shape
    detail = plane - cv2.blur(plane, (9, 9))
    padded = np.pad(detail, [(hop, hop + -height % hop), (hop, hop + -width % hop)])
    down, across, mean_down, mean_across = _transforms()
    peaks: Array = np.zeros_like(padded)
    for top in range(0, len(padded) - hop, hop):
        band: Array = down @ padded[top : top + _WINDOW]
        windows = np.lib.stride_tricks.sliding_window_view(band, _WINDOW, axis=1)[:, ::hop]
        spectra = (windows.reshape(-1, _WINDOW) @ across).reshape(len(down), -1, across.shape[1])
        power = np.square(np.abs(spectra)) + np.float32(1e-4)
        nearby = np.exp(np.tensordot(mean_down, np.log(power) @ mean_across, 1))
        spectra *= np.maximum(1 - _MOST_POWER * nearby / power, 0)
        halves = (spectra.reshape(-1, across.shape[1]) @ across.conj().T).reshape(
            len(down), -1, 2, hop
        )
        band[:] = 0
        band[:, :-hop] += halves[:, :, 0].reshape(len(down), -1)
        band[:, hop:] += halves[:, :, 1].reshape(len(down), -1)
        peaks[top : top + _WINDOW] += (down.conj().T @ band).real
    return plane - peaks[hop : hop + height, hop : hop + width]


def _has_peak(amplitudes: Array) -> bool:
    around = cv2.dilate(np.pad(amplitudes, 4, "wrap"), _RING)[4:-4, 4:-4]
    prominent = (amplitudes**2 > _PROMINENCE * around**2) & (amplitudes > _LEAST_AMPLITUDE)
    return bool((prominent & telling_bins()).any())


@cache
def telling_bins() -> Array:
    """Select the useful bins: not the lowest, nor those of a codec's blocks or a dither."""
    bins = np.abs(np.fft.fftfreq(PATCH, 1 / PATCH))
    of_blocks = (bins + 1) % (PATCH // 8) <= 2
    return (np.hypot(bins, bins[:, None]) >= _LOWEST_BIN) & ~(of_blocks & of_blocks[:, None])


@cache
def _transforms() -> tuple[Array, Array, Array, Array]:
    """A windowed DFT of the low bins of a half-plane, and means over near bins, for each axis."""
    places = np.arange(_WINDOW)
    taper = (np.sin(np.pi * (places + 0.5) / _WINDOW) / np.sqrt(_WINDOW)).astype(np.float32)
    bins_down, bins_across = np.arange(_HIGHEST_BIN + 1), np.arange(-_HIGHEST_BIN, _HIGHEST_BIN + 1)
    # All rows but the first stand for their mirror images too.
    doubled = np.where(bins_down, np.sqrt(2), 1).astype(np.float32)[:, None]
    down = waves(-np.outer(bins_down, places) / _WINDOW) * taper * doubled
    across = waves(-np.outer(places, bins_across) / _WINDOW) * taper[:, None]
    near = [np.abs(bins[:, None] - bins) <= _NEARBY_BINS for bins in (bins_down, bins_across)]
    mean_down, mean_across = ((n / n.sum(axis=1, keepdims=True)).astype(np.float32) for n in near)
    return down, across, mean_down, mean_across.T
