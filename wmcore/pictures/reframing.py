"""Shrinking a picture, and keeping the metadata that points at places in step with it."""

from dataclasses import replace

import cv2
import numpy as np

from wmcore.base import Array
from wmcore.pictures.metadata import Metadata, exif, gain_maps, photoshop, regions
from wmcore.pictures.metadata.framing import Framing
from wmcore.pictures.picture import Picture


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


def shrunk(picture: Picture, longest: int | None) -> Picture:
    """Shrink a picture so that no side is over `longest` pixels. A smaller one stays as it is."""
    if longest is None or max(picture.size) <= longest:
        return picture
    width, height = (max(round(side * longest / max(picture.size)), 1) for side in picture.size)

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
    return Picture(pixels, alpha, picture.warnings, metadata)
