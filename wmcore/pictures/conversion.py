"""From what other libraries call a picture to a `Picture`."""

import numpy as np
from PIL import Image, ImageOps

from wmcore.base import Array, PictureError
from wmcore.pictures.contents import Contents, assemble
from wmcore.pictures.formats.pillow import take_image
from wmcore.pictures.picture import Picture

PictureLike = Picture | Image.Image | Array
# Arithmetic on floats overshoots by this much without meaning to.
_SLACK = 1e-4


def as_picture(value: object) -> Picture:
    """Turn a Pillow image or an array into a Picture.

    A bare array's second or fourth channel is alpha, and floats run from 0 to 1.
    """
    if isinstance(value, Picture):
        return value
    if isinstance(value, Image.Image):
        return _of_image(value)
    if not isinstance(value, np.ndarray):
        raise PictureError(
            f"A Picture, an array or a Pillow image is needed, not {type(value).__name__}: "
            "use read(path) for a file."
        )
    samples = _whole_numbers(value)
    if samples.ndim == 3 and samples.shape[2] in (2, 4):
        return Picture(samples[..., :-1], samples[..., -1])
    return Picture(samples)


def _of_image(image: Image.Image) -> Picture:
    try:
        image = ImageOps.exif_transpose(image)
        if image.mode.startswith(("I", "F")):
            samples = np.asarray(image)
            fits = image.mode != "F" and samples.min() >= 0 and samples.max() < 2**16
            return as_picture(samples.astype(np.uint16) if fits else samples)
        take_image(found := Contents(icc=image.info.get("icc_profile") or b""), image)
    except (OSError, ValueError) as error:
        raise PictureError(f"The Pillow image cannot be read: {error}.") from None
    return assemble(found, "", 0)


def _whole_numbers(samples: Array) -> Array:
    if samples.dtype.kind != "f" or not samples.size:
        return samples
    low, high = float(samples.min()), float(samples.max())
    if not (low >= -_SLACK and high <= 1 + _SLACK):
        raise PictureError(
            f"Floating-point pixels must run from 0 to 1, not from {low:g} to {high:g}: "
            "scale or clip them first."
        )
    return np.rint(samples.astype(np.float32).clip(0, 1) * 65535).astype(np.uint16)
