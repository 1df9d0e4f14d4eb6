"""Pixels in and out.

A `Picture` is read from and written to any of the `formats`, with its `metadata`. Here too are its
luminance, the measures of how alike two pictures are, and the `geometry` of maps between them.
"""

from wmcore.pictures import distortion, formats, geometry, low_bits, stages
from wmcore.pictures.coding_loss import Change
from wmcore.pictures.colours import in_colours_for, in_srgb, needs_converting
from wmcore.pictures.contents import Still
from wmcore.pictures.conversion import PictureLike, as_picture
from wmcore.pictures.display import to_rgb8
from wmcore.pictures.excerpts import Excerpt, sampled_jpeg
from wmcore.pictures.fidelity import error_at, psnr, ssim
from wmcore.pictures.fitting import fitted
from wmcore.pictures.formats import Format
from wmcore.pictures.geometry import Size
from wmcore.pictures.header import Header
from wmcore.pictures.luminance import add_luminance, luminance, luminance_at, rough_luminance_at
from wmcore.pictures.metadata import VIDEO_FRAME, Metadata, Part, privacy, sidecar, xmp
from wmcore.pictures.picture import Picture, strips
from wmcore.pictures.reading import (
    MAX_MEGAPIXELS,
    Album,
    decode,
    holds_several,
    inspect,
    read,
    read_header,
    read_reduced,
    require_limit,
)
from wmcore.pictures.reframing import shrunk, shrunk_size
from wmcore.pictures.writing import (
    SUFFIXES,
    WRITTEN,
    encode,
    for_copies_of,
    format_for,
    format_named,
    join,
    qualities,
    require_quality,
    suffix_for,
    with_luminance_table,
    write,
)

__all__ = [
    "MAX_MEGAPIXELS",
    "SUFFIXES",
    "VIDEO_FRAME",
    "WRITTEN",
    "Album",
    "Change",
    "Excerpt",
    "Format",
    "Header",
    "Metadata",
    "Part",
    "Picture",
    "PictureLike",
    "Size",
    "Still",
    "add_luminance",
    "as_picture",
    "decode",
    "distortion",
    "encode",
    "error_at",
    "fitted",
    "for_copies_of",
    "format_for",
    "format_named",
    "formats",
    "geometry",
    "holds_several",
    "in_colours_for",
    "in_srgb",
    "inspect",
    "join",
    "low_bits",
    "luminance",
    "luminance_at",
    "needs_converting",
    "privacy",
    "psnr",
    "qualities",
    "read",
    "read_header",
    "read_reduced",
    "require_limit",
    "require_quality",
    "rough_luminance_at",
    "sampled_jpeg",
    "shrunk",
    "shrunk_size",
    "sidecar",
    "ssim",
    "stages",
    "strips",
    "suffix_for",
    "to_rgb8",
    "with_luminance_table",
    "write",
    "xmp",
]
