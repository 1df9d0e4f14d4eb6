"""Pictures that use only the low 10, 12 or 14 of their 16 bits, as scanners and microscopes write.

In memory they are stretched, so that white is white. In a file of 16 bits they are put back.
"""

from dataclasses import replace

import numpy as np

from wmcore.pictures.picture import Picture, rescale

# The formats that hold 16 bits exactly, and do not say how many of them are in use.
FORMATS = ("PNG", "TIFF")
_DEPTHS = (10, 12, 14)


def stretched(picture: Picture) -> Picture:
    """Stretch a picture that was just read to its own white, if it has one, and say so."""
    metadata, pixels = picture.metadata, picture.pixels
    origin = metadata.origin
    # A colour space says what white is, and so such a picture is merely dark.
    is_managed = (
        metadata.icc or metadata.cicp or b"sRGB" in dict(origin.blocks) or picture.channels == 4
    )
    is_frame = origin.part.milliseconds is not None
    if origin.format not in FORMATS or picture.bits != 16 or is_managed or is_frame:
        return picture
    peak = int(pixels.max())
    bits = next((bits for bits in _DEPTHS if peak < 2**bits), None)
    # Multiples of 257 are 8 bits at full range.
    if bits is None or not (pixels % 257).any():
        return picture
    note = (
        f"The picture uses {bits} bits of its 16, so the mark and the PSNR go by a white of "
        f"{2**bits - 1:,}."
    )
    metadata = replace(metadata, origin=replace(origin, low_bits=bits))
    return Picture(rescale(pixels, bits, 16), picture.alpha, (*picture.warnings, note), metadata)


def as_stored(picture: Picture) -> Picture:
    """Undo `stretched`."""
    bits = picture.metadata.origin.low_bits
    if not bits or picture.bits != 16:
        return picture
    pixels = rescale(picture.pixels, 16, bits)
    # If marking or shrinking took the peak away, a reader would assume another white.
    if bits > _DEPTHS[0] and pixels.max() < (least := 2 ** (bits - 2)):
        pixels.flat[np.argmax(pixels)] = least
    return replace(picture, pixels=pixels)
