"""The file formats: how each is recognised, and what it can hold.

Each has a module, imported on first use, with `measure(file) -> Header` and
`decode(data) -> Contents`, which gives its first picture.

One that can be written has `encode(picture, quality) -> bytes`. An encoder is given only what its
format holds, and a quality of None asks for no loss where that is possible.

One whose files may hold several pictures has `split(data) -> Iterator[Contents]`, which decodes
one at a time, and `join(stills, source) -> bytes`, which takes one at a time.
"""

import importlib
import importlib.util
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

    `qualities` are tried in turn on a picture that came from a lossy file. `part` is the word for
    one of a file's several pictures. `stand_in` names the format for copies, where this one cannot
    be written: never, or not without the package `writer`.
    """

    name: str
    suffixes: tuple[str, ...]
    signature: bytes
    holds: str
    bits: int = 8
    longest_side: int = 2**31 - 1
    qualities: tuple[int, ...] = ()
    part: str = ""
    stand_in: str = ""
    writer: str = ""

    @property
    def can_write(self) -> bool:
        return not self.stand_in or bool(self.writer and importlib.util.find_spec(self.writer))

    def can_hold(self, part: str) -> bool:
        return part in self.holds.split()

    @property
    def codec(self) -> Any:
        return importlib.import_module(f"{__name__}.{self.name.lower().replace(' ', '_')}")


JPEG = Format(
    name="JPEG",
    suffixes=(".jpg", ".jpeg", ".jpe", ".jfif", ".mpo"),
    signature=rb"\xff\xd8\xff",
    holds="grey cmyk icc exif xmp iptc photoshop dpi text gain_map",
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
    part="frame",
)
TIFF = Format(
    name="TIFF",
    suffixes=(".tif", ".tiff"),
    signature=rb"II[*+]\x00|MM\x00[*+]",
    holds="grey cmyk alpha icc exif xmp iptc photoshop dpi",
    bits=16,
    qualities=(92, 97),
    part="page",
)
WEBP = Format(
    name="WebP",
    suffixes=(".webp",),
    signature=rb"RIFF....WEBP",
    holds="alpha icc exif xmp",
    longest_side=16_383,
    qualities=(85, 92, 96, 100),
    part="frame",
)
AVIF = Format(
    name="AVIF",
    suffixes=(".avif",),
    signature=rb"....ftyp(....)*?avi[fs]",
    holds="grey alpha icc exif xmp cicp",
    bits=12,
    longest_side=32_768,
    qualities=(75, 85, 92, 97),
    part="frame",
)
HEIC = Format(
    name="HEIC",
    suffixes=(".heic", ".heif", ".hif"),
    signature=rb"....ftyp(....)*?(hei[cxms]|hev[cx]|mif1)",
    holds="grey alpha icc exif xmp cicp",
    bits=12,
    longest_side=16_384,
    qualities=(55, 65, 75, 90),
    stand_in="JPEG",
    writer="pillow_heif",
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
    part="frame",
)
JPEG_XL = Format(
    name="JPEG XL",
    suffixes=(".jxl",),
    signature=rb"\xff\x0a|\0\0\0\x0cJXL ",
    holds="grey alpha exif xmp",
    bits=16,
    qualities=(92, 96, 99),
)
PDF = Format(
    name="PDF",
    suffixes=(".pdf",),
    signature=rb".{0,59}%PDF-",
    holds="",
    part="picture",
)
JPEG_2000 = Format(
    name="JPEG 2000",
    suffixes=(".jp2", ".j2k", ".jpf", ".jpx", ".j2c"),
    signature=rb"\0\0\0\x0cjP  |\xff\x4f\xff\x51",
    holds="",
    stand_in="PNG",
)
PPM = Format(
    name="PPM",
    suffixes=(".ppm", ".pgm", ".pbm", ".pnm", ".pam"),
    signature=rb"P[1-6]\s+[#0-9]|P7\n",
    holds="",
    stand_in="PNG",
)
QOI = Format(name="QOI", suffixes=(".qoi",), signature=rb"qoif", holds="", stand_in="PNG")
PSD = Format(
    name="PSD", suffixes=(".psd", ".psb"), signature=rb"8BPS\0[\x01\x02]", holds="", stand_in="TIFF"
)
# It has no signature, so it is known by a header that makes sense, and is tried last.
TGA = Format(
    name="TGA",
    suffixes=(".tga", ".targa"),
    signature=rb".(\x00[\x02\x03\x0a\x0b]\x00{4}.|\x01[\x01\x09]....[\x0f\x10\x18\x20])"
    rb".{4}(?!\x00\x00)..(?!\x00\x00)..[\x01\x08\x0f\x10\x18\x20][\x00-\x3f]",
    holds="",
    stand_in="PNG",
)

FORMATS = (JPEG, PNG, TIFF, WEBP, AVIF, HEIC, BMP, GIF, JPEG_XL, PDF, JPEG_2000, PPM, QOI, PSD, TGA)
BY_NAME = {format.name: format for format in FORMATS}
BY_SUFFIX = {suffix: format for format in FORMATS for suffix in format.suffixes}


def recognise(start: bytes) -> Format | None:
    start = start[:SIGNATURE_LENGTH]
    return next((f for f in FORMATS if re.match(f.signature, start, re.DOTALL)), None)
