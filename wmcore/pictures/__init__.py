"""Pictures in memory and on disk."""

from wmcore.pictures.display import to_rgb8
from wmcore.pictures.fidelity import psnr, ssim
from wmcore.pictures.luminance import add_luminance, luminance
from wmcore.pictures.metadata import Metadata
from wmcore.pictures.picture import Picture
from wmcore.pictures.reading import MAX_MEGAPIXELS, decode, read
from wmcore.pictures.writing import SUFFIXES, suffix_for, write

__all__ = [
    "MAX_MEGAPIXELS",
    "SUFFIXES",
    "Metadata",
    "Picture",
    "add_luminance",
    "decode",
    "luminance",
    "psnr",
    "read",
    "ssim",
    "suffix_for",
    "to_rgb8",
    "write",
]
