"""How closely one picture resembles another, both as seen on white."""

import math
from functools import reduce

import cv2
import numpy as np

from wmcore.base import Array, PictureError
from wmcore.pictures.display import shown
from wmcore.pictures.picture import Picture, strips

WINDOW = 7
_MEAN_CONSTANT = (0.01 * 255) ** 2
_SPREAD_CONSTANT = (0.03 * 255) ** 2
_EXACT_PIXELS = 2_500_000
_SAMPLED_ROWS = 40


def psnr(a: Picture, b: Picture) -> float:
    """Peak signal-to-noise ratio in dB over all channels; infinite for equal pictures."""
    error = mean_squared_error(a, b)
    return 10 * math.log10(255**2 / error) if error else math.inf


def mean_squared_error(a: Picture, b: Picture, step: int = 1) -> float:
    """In 8-bit steps, over all channels, and over one row in every `step`."""
    _require_same_size(a, b)
    (width, height), error, count = a.size, 0.0, 0
    for rows in strips((width, -(-height // step))):
        first, second = _comparable(a, b, slice(rows.start * step, rows.stop * step, step))
        error += cv2.norm(first, second, cv2.NORM_L2SQR)
        count += first.size
    return error / count


def error_at(psnr: float) -> float:
    """The mean squared error, in 8-bit steps, that gives this PSNR."""
    return 255**2 / 10 ** (psnr / 10)


def ssim(a: Picture, b: Picture) -> float:
    """Mean structural similarity (Wang et al., 2004) over channels and uniform 7×7 windows.

    Above 2.5 megapixels the mean is taken over evenly spaced rows of windows instead of all.
    """
    _require_same_size(a, b)
    width, height = a.size
    side = min(WINDOW, width, height)
    tops = height - side + 1
    if width * height <= _EXACT_PIXELS or tops <= _SAMPLED_ROWS * side:
        bands = list(strips((width, tops)))
    else:
        bands = [slice(top, top + 1) for top in spread(_SAMPLED_ROWS, tops)]
    total = 0.0
    for band in bands:
        first, second = _comparable(a, b, slice(band.start, band.stop + side - 1))
        total += _mean_similarity(first, second, side) * (band.stop - band.start)
    return total / sum(band.stop - band.start for band in bands)


def spread(count: int, among: int) -> list[int]:
    """One number from each equal part, at golden-ratio offsets that cannot follow a block grid."""
    parts = np.arange(count)
    return ((parts + (0.5 + parts * 0.6180339887) % 1) * among / count).astype(int).tolist()


def _mean_similarity(a: Array, b: Array, side: int) -> float:
    # With s = a + b and d = a - b, four local means do the work of five.
    s = cv2.addWeighted(a, 1, b, 1, -255, dtype=cv2.CV_32F)
    d = cv2.subtract(a, b, dtype=cv2.CV_32F)
    mean_s, mean_d = _window_means(s, side), _window_means(d, side)
    unbias = side**2 / max(side**2 - 1, 1)
    spread_s = unbias * (_window_means(s * s, side) - mean_s**2) + 2 * _SPREAD_CONSTANT
    spread_d = unbias * (_window_means(d * d, side) - mean_d**2)
    level_s, level_d = (mean_s + 255) ** 2 + 2 * _MEAN_CONSTANT, mean_d**2
    likeness = (level_s - level_d) * (spread_s - spread_d)
    return float(np.mean(likeness / ((level_s + level_d) * (spread_s + spread_d)), dtype=float))


def _window_means(values: Array, side: int) -> Array:
    """The mean of each window that lies wholly inside."""
    height, width = values.shape[:2]
    if height == side:
        # One row of windows needs no filter, which would cost many times as much.
        row = np.full(side, 1 / side**2, np.float32) @ values.reshape(side, -1)
        columns = row.reshape(width, -1)
        return reduce(np.add, (columns[left : left + width - side + 1] for left in range(side)))
    return cv2.blur(values, (side, side), anchor=(0, 0))[: height - side + 1, : width - side + 1]


def _comparable(a: Picture, b: Picture, rows: slice) -> tuple[Array, Array]:
    first, second = shown(a, rows), shown(b, rows)
    if first.shape == second.shape and first.dtype == second.dtype:
        return first, second
    first, second = np.broadcast_arrays(first, second)
    return first.astype(np.float32, order="C"), second.astype(np.float32, order="C")


def _require_same_size(a: Picture, b: Picture) -> None:
    if a.size != b.size:
        raise PictureError(
            f"Pictures of different sizes cannot be compared: {a.size[0]} × {a.size[1]} "
            f"and {b.size[0]} × {b.size[1]}."
        )
