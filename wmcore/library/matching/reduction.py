"""What the library keeps of an original: enough to find it, line it up and show it."""

import hashlib

import cv2
import numpy as np

from wmcore.base import Array, StorageError
from wmcore.pictures import Picture, geometry, to_rgb8

# Bytes for the luminance. Larger keeps busy pictures more exactly, and makes the library grow.
_PLANE_BYTES = 215_000
# The JPEG qualities that are tried in turn, if a PNG is larger than that.
_QUALITIES = (100, 98, 96, 93, 90, 85, 75, 60, 40, 20)
# Pixels along the colour preview, which is only for the eye. Larger costs room.
_PREVIEW_SIDE = 320
# Its JPEG quality.
_PREVIEW_QUALITY = 80
# The factor up to which a picture is shrunk without averaging. Larger shows jagged edges.
_SLIGHT_REDUCTION = 1.5


def digest_of(size: tuple[int, int], plane: Array) -> bytes:
    """The same for files that differ only in name or metadata."""
    return hashlib.sha256(repr(size).encode() + cv2.convertScaleAbs(plane).tobytes()).digest()


def packed(plane: Array) -> bytes:
    """The luminance, with one pixel to a cell, as the best file that fits."""
    grey = cv2.convertScaleAbs(plane)
    data = cv2.imencode(".png", grey, [cv2.IMWRITE_PNG_COMPRESSION, 4])[1].tobytes()
    for quality in _QUALITIES:
        if len(data) > _PLANE_BYTES:
            data = jpeg(grey, quality)
    return data


def preview_of(picture: Picture) -> bytes:
    return jpeg(shrunk(to_rgb8(picture), _PREVIEW_SIDE), _PREVIEW_QUALITY)


def shrunk(pixels: Array, longest: int) -> Array:
    """For the eye. Averaging is slow, and a slight reduction needs none."""
    size = geometry.within(geometry.size_of(pixels), longest)
    if longest < max(pixels.shape[:2]) < _SLIGHT_REDUCTION * longest:
        return cv2.resize(pixels, size)
    return geometry.resized(pixels, size)


def jpeg(pixels: Array, quality: int) -> bytes:
    options = [cv2.IMWRITE_JPEG_QUALITY, quality, cv2.IMWRITE_JPEG_OPTIMIZE, 1]
    samples = cv2.cvtColor(pixels, cv2.COLOR_RGB2BGR) if pixels.shape[2:] == (3,) else pixels
    return cv2.imencode(".jpg", samples, options)[1].tobytes()


def decoded(data: bytes, *, colour: bool = False) -> Array:
    flags = cv2.IMREAD_COLOR_RGB if colour else cv2.IMREAD_GRAYSCALE
    if not data or (pixels := cv2.imdecode(np.frombuffer(data, np.uint8), flags)) is None:
        raise StorageError(
            "One of the library's pictures is damaged: restore the library from a backup."
        )
    return pixels


def coloured(plane: Array, preview: bytes) -> Array:
    """The plane's detail with the preview's colours."""
    colours = cv2.resize(
        decoded(preview, colour=True), geometry.size_of(plane), None, 0, 0, cv2.INTER_CUBIC
    )
    parts = cv2.cvtColor(colours, cv2.COLOR_RGB2YCrCb)
    parts[..., 0] = cv2.convertScaleAbs(plane)
    return cv2.cvtColor(parts, cv2.COLOR_YCrCb2RGB)
