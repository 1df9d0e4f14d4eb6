"""From a picture to its luminance, and a change of luminance back into the picture."""

from dataclasses import replace

import cv2
import numpy as np

from wmcore.arrays import Array
from wmcore.pictures.picture import Picture

_WEIGHTS = np.array([0.299, 0.587, 0.114], np.float32)


def luminance(picture: Picture, size: tuple[int, int] | None = None) -> Array:
    """Unrounded float32 luminance from 0 to 255, as seen on white, area-averaged to `size`."""
    top = np.iinfo(picture.pixels.dtype).max
    values = picture.pixels.astype(np.float32) * np.float32(255 / top)
    plane = values[..., 0] if values.shape[2] == 1 else values[..., :3] @ _WEIGHTS
    if picture.alpha is not None:
        plane = 255 + (plane - 255) * (picture.alpha / np.float32(top))
    if size is None or size == picture.size:
        return plane
    return cv2.resize(plane, size, interpolation=cv2.INTER_AREA)


def add_luminance(picture: Picture, change: Array) -> Picture:
    """Add `change` (in 8-bit steps; enlarged smoothly to fit) to each channel, round and clip."""
    if change.shape[::-1] != picture.size:
        change = cv2.resize(change, picture.size, interpolation=cv2.INTER_CUBIC)
    top = np.iinfo(picture.pixels.dtype).max
    pixels = np.rint(picture.pixels + change[..., None] * np.float32(top / 255)).clip(0, top)
    return replace(picture, pixels=pixels.astype(picture.pixels.dtype))
