"""The file formats: how each is recognised, and what it can hold.

Each has a module, imported on first use, with `measure(file) -> Header`,
`decode(data) -> Contents` and `encode(picture, quality) -> bytes`. An encoder is given only what
its format holds, and a quality of None asks for no loss where that is possible.
"""

import importlib
import logging
import re
from dataclasses import dataclass
from typing import Any

SIGNATURE_LENGTH = 64

# Without a handler their remarks would be printed; what matters of them becomes a warning.
for _library in ("imagecodecs", "tifffile"):
    logging.getLogger(_library).addHandler(logging.NullHandler())


@dataclass(frozen=True, kw_only=True)
class Format:
    """`holds` names fields of `Metadata`, and "alpha", "grey" and "cmyk".

    `qualities` are tried in turn on a picture that came from a lossy file.
    """

    name: str
    suffixes: tuple[str, ...]
    signature: bytes
    holds: str
    bits: int = 8
    longest_side: int = 2**31 - 1
    qualities: tuple[int, ...] = ()

    def can_hold(self, part: str) -> bool:
        return part in self.holds.split()

    @property
    def codec(self) -> Any:
        return importlib.import_module(f"{__name__}.{self.name.lower()}")


JPEG = Format(
    name="JPEG",
    suffixes=(".jpg", ".jpeg", ".jpe", ".jfif", ".mpo"),
    signature=rb"\xff\xd8\xff",
    holds="grey cmyk icc exif xmp iptc photoshop dpi text",
    longest_side=65_500,
    qualities=(95, 98, 100),
)
PNG = Format(
    name="PNG",
    suffixes=(".png", ".apng"),
    signature=rb"\x89PNG\r\n\x1a\n",
    holds="grey alpha icc exif xmp iptc photoshop dpi text cicp",
    bits=16,
    longest_side=1_000_000,
)
TIFF = Format(
    name="TIFF",
    suffixes=(".tif", ".tiff"),
    signature=rb"II[*+]\x00|MM\x00[*+]",
    holds="grey cmyk alpha icc exif xmp iptc photoshop dpi",
    bits=16,
    qualities=(92, 97),
)
WEBP = Format(
    name="WebP",
    suffixes=(".webp",),
    signature=rb"RIFF....WEBP",
    holds="alpha icc exif xmp",
    longest_side=16_383,
    qualities=(85, 92, 96, 100),
)
AVIF = Format(
    name="AVIF",
    suffixes=(".avif",),
    signature=rb"....ftyp(....)*?avi[fs]",
    holds="grey alpha icc exif xmp cicp",
    bits=12,
    longest_side=32_768,
    qualities=(75, 85, 92, 97),
)
HEIC = Format(
    name="HEIC",
    suffixes=(".heic", ".heif", ".hif"),
    signature=rb"....ftyp(....)*?(hei[cxms]|hev[cx]|mif1)",
    holds="grey alpha icc exif xmp cicp",
    bits=12,
    longest_side=16_384,
    qualities=(55, 65, 75, 90),
)
BMP = Format(
    name="BMP",
    suffixes=(".bmp", ".dib"),
    signature=rb"BM.{12}[\x0c\x28\x34\x38\x40\x6c\x7c]\x00\x00\x00",
    holds="grey alpha icc dpi",
)
GIF = Format(
    name="GIF",
    suffixes=(".gif",),
    signature=rb"GIF8[79]a",
    holds="grey alpha text",
    longest_side=65_535,
)

FORMATS = (JPEG, PNG, TIFF, WEBP, AVIF, HEIC, BMP, GIF)
BY_NAME = {format.name: format for format in FORMATS}
BY_SUFFIX = {suffix: format for format in FORMATS for suffix in format.suffixes}


def recognise(start: bytes) -> Format | None:
    start = start[:SIGNATURE_LENGTH]
    return next((f for f in FORMATS if re.match(f.signature, start, re.DOTALL)), None)
