"""Attacks that leave each pixel in its place. All take and return (height, width, 1|3) uint8."""

import cv2
import numpy as np

from wmcore.base import Array, SettingsError
from wmcore.hosts import GGD
from wmcore.pictures import strips

Rng = np.random.Generator
_LEVELS = np.arange(256.0)
_CODECS = {"JPEG": (65500, cv2.IMWRITE_JPEG_QUALITY), "WebP": (16383, cv2.IMWRITE_WEBP_QUALITY)}
SUBSAMPLINGS = {
    "444": cv2.IMWRITE_JPEG_SAMPLING_FACTOR_444,
    "422": cv2.IMWRITE_JPEG_SAMPLING_FACTOR_422,
    "420": cv2.IMWRITE_JPEG_SAMPLING_FACTOR_420,
}


def noise(pixels: Array, rng: Rng, *, sigma: float) -> Array:
    draws, noisy = rng.standard_normal(pixels.shape, np.float32), np.empty(pixels.shape, np.uint8)
    for rows in strips(pixels.shape[1::-1]):
        values = (sigma * draws[rows] + pixels[rows]).reshape(rows.stop - rows.start, -1)
        # OpenCV rounds and clips in one pass.
        cv2.addWeighted(values, 1, values, 0, 0, noisy[rows].reshape(values.shape), cv2.CV_8U)
    return noisy


def ggd_noise(pixels: Array, rng: Rng, *, sigma: float, shape: float) -> Array:
    return _rounded(pixels + sigma * GGD(shape=shape, sigma=1).sample(rng, pixels.shape))


def salt_and_pepper(pixels: Array, rng: Rng, *, percent: float) -> Array:
    draw = rng.random((*pixels.shape[:2], 1), np.float32) * 200
    return np.where(draw < percent, 0, np.where(draw < 2 * percent, 255, pixels))


def erase(pixels: Array, rng: Rng, *, area: float) -> Array:
    erased = pixels.copy()
    erased[random_square(pixels, rng, area)] = 0
    return erased


def random_square(pixels: Array, rng: Rng, area: float) -> tuple[slice, slice]:
    """A square with this share of the area, or the squarest band of it where no square fits."""
    height, width = pixels.shape[:2]
    count = area * height * width
    rows = columns = round(count**0.5)
    if rows > height:
        rows, columns = height, round(count / height)
    elif columns > width:
        rows, columns = round(count / width), width
    top, left = rng.integers([height - rows + 1, width - columns + 1])
    return slice(top, top + rows), slice(left, left + columns)


def jpeg(pixels: Array, rng: Rng, *, quality: int, subsampling: str | None = None) -> Array:
    return _decoded(jpeg_file(pixels, quality=quality, subsampling=subsampling), pixels)


def jpeg_file(pixels: Array, *, quality: int, subsampling: str | None) -> bytes:
    sampling = (cv2.IMWRITE_JPEG_SAMPLING_FACTOR, SUBSAMPLINGS[subsampling or "420"])
    return _encoded(pixels, "JPEG", quality, *sampling)


def webp(pixels: Array, rng: Rng, *, quality: int) -> Array:
    return _decoded(webp_file(pixels, quality=quality), pixels)


def webp_file(pixels: Array, *, quality: int) -> bytes:
    return _encoded(pixels, "WebP", quality)


def blur(pixels: Array, rng: Rng, *, sigma: float) -> Array:
    return cv2.GaussianBlur(pixels, (0, 0), sigma) if sigma else pixels


def median(pixels: Array, rng: Rng, *, size: int) -> Array:
    return cv2.medianBlur(pixels, size | 1)


def sharpen(pixels: Array, rng: Rng, *, amount: float) -> Array:
    return cv2.addWeighted(pixels, 1 + amount, blur(pixels, rng, sigma=1.5), -amount, 0)


def brightness(pixels: Array, rng: Rng, *, factor: float) -> Array:
    return _rounded(_LEVELS * factor)[pixels]


def contrast(pixels: Array, rng: Rng, *, factor: float) -> Array:
    mean = pixels.mean()
    return _rounded(mean + (_LEVELS - mean) * factor)[pixels]


def gamma(pixels: Array, rng: Rng, *, power: float) -> Array:
    return _rounded(255 * (_LEVELS / 255) ** power)[pixels]


def hue(pixels: Array, rng: Rng, *, degrees: float) -> Array:
    """Turn the hue of HSV, in floating point, so that a turn of 0 changes nothing."""
    if pixels.shape[2] == 1:
        return pixels
    turned = np.empty(pixels.shape, np.uint8)
    for rows in strips(pixels.shape[1::-1]):
        colours = cv2.cvtColor(pixels[rows].astype(np.float32), cv2.COLOR_RGB2HSV)
        colours[..., 0] = (colours[..., 0] + degrees) % 360
        turned[rows] = _rounded(cv2.cvtColor(colours, cv2.COLOR_HSV2RGB))
    return turned


def greyscale(pixels: Array, rng: Rng) -> Array:
    return pixels if pixels.shape[2] == 1 else cv2.cvtColor(pixels, cv2.COLOR_RGB2GRAY)


def negative(pixels: Array, rng: Rng) -> Array:
    return 255 - pixels


def _rounded(values: Array) -> Array:
    return np.rint(values).clip(0, 255).astype(np.uint8)


def _encoded(pixels: Array, codec: str, quality: int, *options: int) -> bytes:
    """Through OpenCV, which unlike Pillow lets other threads run all the while."""
    longest, option = _CODECS[codec]
    if max(pixels.shape) > longest:
        raise SettingsError(f"{codec} cannot hold a side of over {longest} pixels.")
    source = pixels if pixels.shape[2] == 1 else cv2.cvtColor(pixels, cv2.COLOR_RGB2BGR)
    return cv2.imencode(f".{codec.lower()}", source, [option, quality, *options])[1].tobytes()


def _decoded(data: bytes, like: Array) -> Array:
    mode = cv2.IMREAD_GRAYSCALE if like.shape[2] == 1 else cv2.IMREAD_COLOR_RGB
    decoded = cv2.imdecode(np.frombuffer(data, np.uint8), mode)
    assert decoded is not None
    return decoded
