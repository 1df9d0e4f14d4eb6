"""Between Pillow's images and arrays."""

import contextlib
import io
import os
import tempfile
import threading
import warnings
from collections.abc import Iterator
from typing import Any

import numpy as np
from PIL import Image

from wmcore.base import Array
from wmcore.pictures.contents import Contents
from wmcore.pictures.picture import Picture, strips

_LIMIT_LOCK = threading.RLock()


@contextlib.contextmanager
def opened(data: bytes, format: str, pixels: int) -> Iterator[Image.Image]:
    """Open a picture whose size has passed our own limit, which Pillow's must not overrule."""
    with contextlib.ExitStack() as stack:
        if Image.MAX_IMAGE_PIXELS and pixels > Image.MAX_IMAGE_PIXELS // 2:
            stack.enter_context(_limit_of(pixels))
        yield Image.open(io.BytesIO(data), formats=[format])


@contextlib.contextmanager
def quietly() -> Iterator[None]:
    """Silence Pillow's remarks on damaged metadata, which is read and reported elsewhere."""
    with _LIMIT_LOCK, warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="PIL")
        yield


@contextlib.contextmanager
def overheard() -> Iterator[list[bytes]]:
    """Gather in a list the complaints that libtiff prints past Python."""
    remarks: list[bytes] = []
    with _LIMIT_LOCK, contextlib.ExitStack() as stack:
        # A window may have no standard error, and a machine no temporary folder.
        with contextlib.suppress(OSError):
            file = stack.enter_context(tempfile.TemporaryFile())
            usual = os.dup(2)
            stack.callback(os.close, usual)
            stack.callback(lambda: remarks.extend(file.readlines(1000)))
            stack.callback(file.seek, 0)
            stack.callback(os.dup2, usual, 2)
            os.dup2(file.fileno(), 2)
        yield remarks


def samples_of(image: Image.Image, mode: str) -> Array:
    """Copied in strips: `np.asarray` would hold the whole picture three times over."""
    image.load()
    width, height = image.size
    samples = np.empty((height, width, Image.getmodebands(mode)), np.uint8)
    for rows in strips(image.size):
        strip = image.crop((0, rows.start, width, rows.stop))
        strip = strip if strip.mode == mode else strip.convert(mode)
        samples[rows] = np.frombuffer(strip.tobytes(), np.uint8).reshape(samples[rows].shape)
    return samples


def take_image(found: Contents, image: Image.Image) -> None:
    if image.mode == "CMYK":
        found.pixels = samples_of(image, "CMYK")
        return
    kind = {"1": "1-bit", "P": "palette", "PA": "palette"}.get(image.mode)
    colours = "L" if image.mode in ("1", "L", "LA") else "RGB"
    found.take(samples_of(image, f"{colours}A" if image.has_transparency_data else colours))
    if kind:
        found.promote(kind)


def image_of(picture: Picture) -> Image.Image:
    """Return an 8-bit picture as a Pillow image. CMYK has no alpha here."""
    mode = {1: "L", 3: "RGB", 4: "CMYK"}[picture.channels]
    if picture.alpha is not None:
        mode += "A"
    return Image.frombuffer(mode, picture.size, picture.interleaved(), "raw", mode, 0, 1)


def saved(image: Image.Image, format: str, **options: Any) -> bytes:
    image.save(buffer := io.BytesIO(), format, **options)
    return buffer.getvalue()


@contextlib.contextmanager
def _limit_of(pixels: int) -> Iterator[None]:
    with _LIMIT_LOCK:
        usual = Image.MAX_IMAGE_PIXELS
        Image.MAX_IMAGE_PIXELS = max(pixels, usual or 0)
        try:
            yield
        finally:
            Image.MAX_IMAGE_PIXELS = usual
