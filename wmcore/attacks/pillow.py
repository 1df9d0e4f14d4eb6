"""Attacks exactly as Pillow makes them, which is how most papers define theirs.

All take and return (height, width, 1|3) uint8.
"""

import numpy as np
from PIL import Image, ImageEnhance, ImageFilter

from wmcore.attacks.signal import random_square
from wmcore.base import Array

Rng = np.random.Generator


def brightness(pixels: Array, rng: Rng, *, factor: float) -> Array:
    return np.array(ImageEnhance.Brightness(_image(pixels)).enhance(factor))


def contrast(pixels: Array, rng: Rng, *, factor: float) -> Array:
    return np.array(ImageEnhance.Contrast(_image(pixels)).enhance(factor))


def blur(pixels: Array, rng: Rng, *, radius: float) -> Array:
    return np.array(_image(pixels).filter(ImageFilter.GaussianBlur(radius)))


def rotate(pixels: Array, rng: Rng, *, degrees: float) -> Array:
    return np.array(_image(pixels).rotate(degrees))


def crop_and_resize(pixels: Array, rng: Rng, *, area: float) -> Array:
    """Keep a square at a random place, and enlarge it bilinearly to the picture's size."""
    height, width = pixels.shape[:2]
    part = _image(pixels[random_square(pixels, rng, max(area, 1 / (height * width)))])
    return np.array(part.resize((width, height), Image.Resampling.BILINEAR))


def _image(pixels: Array) -> Image.Image:
    return Image.fromarray(pixels[..., 0] if pixels.shape[2] == 1 else pixels)
