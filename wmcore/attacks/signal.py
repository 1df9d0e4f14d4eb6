"""Attacks that leave each pixel in its place. All take and return (height, width, 1|3) uint8."""

import io

import cv2
import numpy as np
from PIL import Image

from wmcore.arrays import Array
from wmcore.errors import SettingsError
from wmcore.hosts import GGD

Rng = np.random.Generator
_LEVELS = np.arange(256.0)
_LONGEST_SIDE = {"JPEG": 65500, "WEBP": 16383}


def noise(pixels: Array, rng: Rng, *, sigma: float) -> Array:
    return _rounded(pixels + sigma * rng.standard_normal(pixels.shape, np.float32))


def ggd_noise(pixels: Array, rng: Rng, *, sigma: float, shape: float) -> Array:
    return _rounded(pixels + sigma * GGD(shape=shape, sigma=1).sample(rng, pixels.shape))


def salt_and_pepper(pixels: Array, rng: Rng, *, percent: float) -> Array:
    draw = rng.random((*pixels.shape[:2], 1), np.float32) * 200
    return np.where(draw < percent, 0, np.where(draw < 2 * percent, 255, pixels))


def jpeg(pixels: Array, rng: Rng, *, quality: int) -> Array:
    return _recoded(pixels, "JPEG", quality)


def webp(pixels: Array, rng: Rng, *, quality: int) -> Array:
    return _recoded(pixels, "WEBP", quality)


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


def greyscale(pixels: Array, rng: Rng) -> Array:
    return pixels if pixels.shape[2] == 1 else cv2.cvtColor(pixels, cv2.COLOR_RGB2GRAY)


def negative(pixels: Array, rng: Rng) -> Array:
    return 255 - pixels


def _rounded(values: Array) -> Array:
    return np.rint(values).clip(0, 255).astype(np.uint8)


def _recoded(pixels: Array, codec: str, quality: int) -> Array:
    if max(pixels.shape) > _LONGEST_SIDE[codec]:
        raise SettingsError(f"{codec} cannot hold a side of over {_LONGEST_SIDE[codec]} pixels.")
    image = Image.fromarray(pixels[..., 0] if pixels.shape[2] == 1 else pixels)
    buffer = io.BytesIO()
    image.save(buffer, codec, quality=quality)
    return np.asarray(Image.open(buffer).convert(image.mode))
