"""Pixels in and out.

A `Picture` is read from and written to any of the `formats`, with its `metadata`. Here too are its
luminance, and the measures of how alike two pictures are.
"""

from wmcore.pictures import formats
from wmcore.pictures.coding_loss import Change
from wmcore.pictures.display import to_rgb8
from wmcore.pictures.fidelity import error_at, psnr, ssim
from wmcore.pictures.fitting import fitted
from wmcore.pictures.formats import Format
from wmcore.pictures.luminance import add_luminance, luminance
from wmcore.pictures.metadata import Metadata
from wmcore.pictures.picture import Picture
from wmcore.pictures.reading import (
    MAX_MEGAPIXELS,
    decode,
    read,
    read_header,
    read_reduced,
    require_limit,
)
from wmcore.pictures.writing import (
    SUFFIXES,
    encode,
    format_for,
    qualities,
    require_quality,
    suffix_for,
    with_luminance_table,
    write,
)

__all__ = [
    "MAX_MEGAPIXELS",
    "SUFFIXES",
    "Change",
    "Format",
    "Metadata",
    "Picture",
    "add_luminance",
    "decode",
    "encode",
    "error_at",
    "fitted",
    "format_for",
    "formats",
    "luminance",
    "psnr",
    "qualities",
    "read",
    "read_header",
    "read_reduced",
    "require_limit",
    "require_quality",
    "ssim",
    "suffix_for",
    "to_rgb8",
    "with_luminance_table",
    "write",
]
