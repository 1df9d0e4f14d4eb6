"""Shrinking a picture, and keeping the metadata that points at places in step with it."""

from dataclasses import replace

import cv2
import numpy as np

from wmcore.base import Array
from wmcore.pictures.metadata import Metadata, exif, gain_maps, photoshop, regions
from wmcore.pictures.metadata.framing import Framing
from wmcore.pictures.picture import Picture

# A shrunk strip gets a warning if its short side is under this many pixels, and its long side is
# over so many times that.
_NARROW, _STRIP = 480, 3


def reframed(metadata: Metadata, framing: Framing) -> Metadata:
    gain_map = metadata.gain_map
    if gain_map and framing.changes:
        gain_map = gain_maps.reframed(gain_map, framing)
    return replace(
        metadata,
        exif=exif.reframed(metadata.exif, framing),
        xmp=regions.reframed(metadata.xmp, framing),
        extended_xmp=regions.reframed(metadata.extended_xmp, framing),
        photoshop=photoshop.reframed(metadata.photoshop, framing),
        gain_map=gain_map,
    )


def shrunk_size(size: tuple[int, int], longest: int | None) -> tuple[int, int]:
    if longest is None or max(size) <= longest:
        return size
    width, height = (max(round(side * longest / max(size)), 1) for side in size)
    return width, height


def shrunk(picture: Picture, longest: int | None) -> Picture:
    """Shrink a picture so that no side is over `longest` pixels. A smaller one stays as it is."""
    width, height = size = shrunk_size(picture.size, longest)
    if size == picture.size:
        return picture

    def averaged(samples: Array) -> Array:
        return np.atleast_3d(cv2.resize(samples, (width, height), interpolation=cv2.INTER_AREA))

    pixels, alpha = averaged(picture.pixels), None
    if picture.alpha is not None:
        # The colours of clear pixels must not bleed into the edges.
        opacity = picture.alpha[..., None].astype(np.float32) + np.float32(1e-3)
        pixels = np.rint(averaged(picture.pixels * opacity) / averaged(opacity)).astype(
            pixels.dtype
        )
        alpha = averaged(picture.alpha)[..., 0]
    metadata = reframed(picture.metadata, Framing(1, picture.size, (width, height)))
    warnings = picture.warnings
    if min(size) < _NARROW and max(size) > _STRIP * min(size):
        note = f"Fitting this strip to {longest:,} pixels leaves its short side only {min(size)}"
        warnings += (f"{note} pixels: allow a longer side to keep its detail.",)
    return Picture(pixels, alpha, warnings, metadata)
