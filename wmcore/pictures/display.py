"""A picture as it is seen on a white page."""

import io
from functools import lru_cache
from typing import Any

import numpy as np
from PIL import Image

from wmcore.base import Array
from wmcore.pictures.picture import Picture, strips, to_8_bits


def to_rgb8(picture: Picture) -> Array:
    """(height, width, 3) uint8, as displayed on white; CMYK goes through its profile.

    For an opaque 8-bit RGB picture this is its own array, not a copy.
    """
    pixels = flattened(picture)
    return pixels if pixels.shape[2] == 3 else np.repeat(pixels, 3, axis=2)


def flattened(picture: Picture) -> Array:
    """Like `to_rgb8`, but grey keeps its one channel."""
    if _is_plain(picture):
        return picture.pixels
    result = np.empty((*picture.pixels.shape[:2], min(picture.channels, 3)), np.uint8)
    for rows in strips(picture.size):
        result[rows] = np.rint(shown(picture, rows))
    return result


def shown(picture: Picture, rows: slice) -> Array:
    """Some rows on white, grey or RGB, from 0 to 255: uint8 where that is exact, else float32."""
    values = picture.pixels[rows]
    if picture.channels == 4:
        values = cmyk_to_rgb(values, picture.metadata.icc)
    elif picture.bits == 16:
        values = values / np.float32(257)
    if picture.alpha is None:
        return values
    opacity = picture.alpha[rows, :, None] / np.float32(2**picture.bits - 1)
    return 255 + (values - np.float32(255)) * opacity


def cmyk_to_rgb(inks: Array, icc: bytes) -> Array:
    """8-bit sRGB through the profile, or by the plain formula where there is no usable one."""
    height, width = inks.shape[:2]
    image = Image.frombytes("CMYK", (width, height), to_8_bits(inks).tobytes())
    transform = _to_srgb(icc)
    return np.asarray(transform.apply(image) if transform else image.convert("RGB"))


def _is_plain(picture: Picture) -> bool:
    return picture.bits == 8 and picture.channels != 4 and picture.alpha is None


@lru_cache(maxsize=2)
def _to_srgb(icc: bytes) -> Any:
    if not icc:
        return None
    from PIL import ImageCms

    try:
        # Without its one-pixel cache a transform may be shared between threads.
        return ImageCms.buildTransform(
            ImageCms.ImageCmsProfile(io.BytesIO(icc)),
            ImageCms.createProfile("sRGB"),
            "CMYK",
            "RGB",
            flags=ImageCms.Flags.NOCACHE,
        )
    except (OSError, ImageCms.PyCMSError):
        return None
