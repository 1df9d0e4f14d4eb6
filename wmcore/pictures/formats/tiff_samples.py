"""A TIFF page's many kinds of samples, as 8 or 16 bits of grey, RGB or CMYK."""

from typing import Any

import numpy as np
from PIL import Image
from tifffile import COMPRESSION, EXTRASAMPLE, PHOTOMETRIC

from wmcore.base import Array
from wmcore.pictures.contents import Contents, UnreadableError
from wmcore.pictures.formats.pillow import opened, overheard, quietly, samples_of, take_image
from wmcore.pictures.picture import rescale

# By number, because tifffile's names for them differ between versions.
_FAX_CODINGS = (2, 3, 4)
_COLOURS = {
    PHOTOMETRIC.MINISWHITE: 1,
    PHOTOMETRIC.MINISBLACK: 1,
    PHOTOMETRIC.PALETTE: 1,
    PHOTOMETRIC.RGB: 3,
    PHOTOMETRIC.YCBCR: 3,
    PHOTOMETRIC.CIELAB: 3,
    PHOTOMETRIC.SEPARATED: 4,
}


def take(found: Contents, data: bytes, page: Any) -> None:
    if _suits_tifffile(page):
        _take_page(found, page)
    else:
        _take_by_pillow(found, data, page)


def _suits_tifffile(page: Any) -> bool:
    if page.compression == COMPRESSION.JPEG and (page.extrasamples or page.planarconfig != 1):
        return False
    if page.photometric == PHOTOMETRIC.YCBCR:
        return page.compression == COMPRESSION.JPEG
    is_fax = page.compression in _FAX_CODINGS
    return page.photometric in _COLOURS and page.compression != COMPRESSION.OJPEG and not is_fax


def _take_by_pillow(found: Contents, data: bytes, page: Any) -> None:
    pixels = page.imagewidth * page.imagelength
    with overheard() as remarks, quietly(), opened(data, "TIFF", pixels) as image:
        image.seek(page.index)
        take_image(found, image)
    if remarks:
        found.damaged.append("picture data")
    # Pillow has turned the pixels already.
    found.orientation = 1


def _take_page(found: Contents, page: Any) -> None:
    stored = page.asarray(squeeze=False, maxworkers=1)[:, 0]
    samples = stored[0] if len(stored) == 1 else np.moveaxis(stored[..., 0], 0, -1)
    count = _COLOURS[page.photometric]
    if samples.shape[2] < count:
        raise UnreadableError("its TIFF data is damaged")
    if page.photometric == PHOTOMETRIC.PALETTE:
        colours = page.colormap.T
        colours = colours if colours.max() < 256 else rescale(colours, 16, 8)
        found.pixels = colours.astype(np.uint8)[samples[..., 0].astype(np.uint16)]
        found.promote("palette")
    samples = _full_range(found, samples, page.bitspersample)
    if page.photometric == PHOTOMETRIC.CIELAB:
        found.pixels, found.icc = _from_lab(samples[..., :count]), b""
        found.warnings.append("The Lab picture was converted to 8-bit sRGB.")
    elif page.photometric != PHOTOMETRIC.PALETTE:
        pixels = samples[..., :count]
        found.pixels = ~pixels if page.photometric == PHOTOMETRIC.MINISWHITE else pixels
        if isinstance(page.bitspersample, int) and page.bitspersample < 8:
            found.promote(f"{page.bitspersample}-bit")
    # Editors store saved selections and spot colours as channels of unspecified meaning.
    has_alpha = samples.shape[2] > count and page.extrasamples[:1] != (EXTRASAMPLE.UNSPECIFIED,)
    if has_alpha:
        found.alpha = rescale(samples[..., count], 8 * samples.itemsize, 8 * found.pixels.itemsize)
        if page.extrasamples[:1] == (EXTRASAMPLE.ASSOCALPHA,):
            found.straighten()
    if samples.shape[2] > count + has_alpha:
        found.dropped.append("the extra channels")


def _from_lab(samples: Array) -> Array:
    """Convert Lab samples to RGB.

    Two of the channels are signed, so 16 bits are cut to their upper byte, not rescaled.
    """
    upper = (samples >> 8 * (samples.itemsize - 1)).astype(np.uint8)
    return samples_of(Image.frombytes("LAB", upper.shape[1::-1], upper.tobytes()), "RGB")


def _full_range(found: Contents, samples: Array, bits: Any) -> Array:
    """Any kind of samples as 8 or 16 bits."""
    if samples.dtype.kind == "b":
        return samples * np.uint8(255)
    if samples.dtype.kind == "u" and samples.itemsize <= 2:
        # Of samples with unequal depths, tifffile has already stretched each.
        return rescale(samples, bits, 8 * samples.itemsize) if isinstance(bits, int) else samples
    top = 1 if samples.dtype.kind == "f" else 2 ** (bits - (samples.dtype.kind == "i")) - 1
    if not (samples.min() >= -0.01 * top and samples.max() <= 1.01 * top):
        raise UnreadableError("its values go beyond black and white, so export it at 16 bits first")
    found.warnings.append(f"The picture's {samples.dtype.name} samples were converted to 16 bits.")
    return np.rint(samples.astype(np.float32) * (65535 / top)).clip(0, 65535).astype(np.uint16)
