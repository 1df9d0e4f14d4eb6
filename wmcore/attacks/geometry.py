"""Attacks that move pixels. All take and return (height, width, 1|3) uint8."""

import cv2
import numpy as np

from wmcore.base import Array, SettingsError

Rng = np.random.Generator
_MOST_PIXELS = 250_000_000
_LONGEST_BENT_SIDE = 32_766


def resize(
    pixels: Array, rng: Rng, *, scale: float, width: int | None = None, height: int | None = None
) -> Array:
    """Resize by `scale`, or else to the sides that are given. One side alone keeps the shape."""
    across, down = width and width / pixels.shape[1], height and height / pixels.shape[0]
    return _scaled(pixels, across or down or scale, down or across or scale)


def stretch(pixels: Array, rng: Rng, *, factor: float) -> Array:
    return _scaled(pixels, factor, 1)


def crop(pixels: Array, rng: Rng, *, area: float, x: float, y: float) -> Array:
    height, width = pixels.shape[:2]
    kept_height, kept_width = (max(1, round(side * area**0.5)) for side in (height, width))
    top, left = round((height - kept_height) * y), round((width - kept_width) * x)
    return pixels[top : top + kept_height, left : left + kept_width]


def rotate(pixels: Array, rng: Rng, *, degrees: float) -> Array:
    if degrees % 90 == 0:
        return np.rot90(pixels, int(degrees // 90))
    height, width = pixels.shape[:2]
    turn = cv2.getRotationMatrix2D(((width - 1) / 2, (height - 1) / 2), degrees, 1)
    return cv2.warpAffine(pixels, turn, (width, height), flags=cv2.INTER_CUBIC)


def flip(pixels: Array, rng: Rng, *, direction: str) -> Array:
    return pixels[:, ::-1] if direction == "horizontal" else pixels[::-1]


def perspective(pixels: Array, rng: Rng, *, percent: float) -> Array:
    height, width = pixels.shape[:2]
    inset = width * percent / 100
    corners = np.array([[0, 0], [width, 0], [width, height], [0, height]], np.float32)
    leaning = corners + np.array([[inset, 0], [-inset, 0], [0, 0], [0, 0]], np.float32)
    lean = cv2.getPerspectiveTransform(corners, leaning)
    return cv2.warpPerspective(pixels, lean, (width, height), flags=cv2.INTER_CUBIC)


def bend(pixels: Array, rng: Rng, *, percent: float) -> Array:
    height, width = pixels.shape[:2]
    if max(width, height) > _LONGEST_BENT_SIDE:
        raise SettingsError(f"Bending cannot take a side of over {_LONGEST_BENT_SIDE} pixels.")
    places = smooth_field(rng, (width, height), knots=5)
    places *= np.float32(percent / 100 * max(width, height))
    places[..., 0] += np.arange(width)
    places[..., 1] += np.arange(height)[:, None]
    return cv2.remap(pixels, places, None, cv2.INTER_CUBIC, borderMode=cv2.BORDER_REFLECT)


def smooth_field(rng: Rng, size: tuple[int, int], knots: int) -> Array:
    """Random offsets (x, y) of about 1, smooth between knots × knots places."""
    offsets = rng.standard_normal((knots, knots, 2), np.float32)
    return cv2.resize(offsets, size, interpolation=cv2.INTER_CUBIC)


def screenshot(pixels: Array, rng: Rng, *, scale: float) -> Array:
    shown = np.atleast_3d(_scaled(pixels, scale, scale))
    height, width, channels = shown.shape
    bar, side = 24 + height // 20, 61 + width // 5
    screen = np.full((height + 3 * bar, width + side + bar, channels), 246, np.uint8)
    screen[:, : side - bar] = 225
    screen[:bar] = 50
    screen[2 * bar : 2 * bar + height, side : side + width] = shown
    return screen


def _scaled(pixels: Array, across: float, down: float) -> Array:
    width, height = max(1, round(pixels.shape[1] * across)), max(1, round(pixels.shape[0] * down))
    if width * height > _MOST_PIXELS:
        raise SettingsError(f"The result would have {width}×{height} pixels, which is too many.")
    method = cv2.INTER_AREA if across * down < 1 else cv2.INTER_CUBIC
    return cv2.resize(pixels, (width, height), interpolation=method)
