"""Turning and shrinking a picture, together with all its metadata that points at places."""

from dataclasses import replace

import cv2
import numpy as np

from wmcore.base import Array
from wmcore.pictures.metadata import Metadata, exif, photoshop, regions
from wmcore.pictures.metadata.framing import Framing
from wmcore.pictures.picture import Picture


def turned(samples: Array, orientation: int) -> Array:
    """Apply an EXIF orientation. OpenCV does this several times faster than a NumPy copy."""
    if orientation >= 5:
        samples = cv2.transpose(np.ascontiguousarray(samples))
    flip = {2: 1, 3: -1, 4: 0, 6: 1, 7: -1, 8: 0}.get(orientation)
    if flip is None:
        return samples
    in_place = samples if orientation >= 5 else None
    return cv2.flip(np.ascontiguousarray(samples), flip, in_place)


def reframed(metadata: Metadata, framing: Framing) -> Metadata:
    gain_map = metadata.gain_map
    if gain_map and framing.changes:
        from wmcore.pictures.formats import jpeg_gain_map

        gain_map = jpeg_gain_map.reframed(gain_map, framing)
    return replace(
        metadata,
        exif=exif.reframed(metadata.exif, framing),
        xmp=regions.reframed(metadata.xmp, framing),
        extended_xmp=regions.reframed(metadata.extended_xmp, framing),
        photoshop=photoshop.reframed(metadata.photoshop, framing),
        gain_map=gain_map,
    )


def shrunk(picture: Picture, longest: int | None) -> Picture:
    """With no side over `longest` pixels. A smaller picture stays as it is."""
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
