"""What travels with the pixels from the file that was read to the file that is written."""

from dataclasses import dataclass, field
from typing import NamedTuple

SRGB = (1, 13)


def named_colours(primaries: int, transfer: int) -> tuple[int, int] | None:
    """The H.273 codes, unless they mean what every viewer assumes anyway."""
    ordinary = primaries in (1, 2) and transfer in (1, 2, 6, 13)
    return None if ordinary or max(primaries, transfer) > 255 else (primaries, transfer)


class Text(NamedTuple):
    """A PNG text entry, or a JPEG or GIF comment. Bytes that are not text become surrogates."""

    keyword: str
    value: str
    language: str = ""
    translated_keyword: str = ""

    @classmethod
    def comment(cls, data: bytes) -> "Text":
        return cls("Comment", data.decode(errors="surrogateescape"))

    @property
    def data(self) -> bytes:
        return self.value.encode(errors="surrogateescape")

    def as_comment(self) -> bytes:
        """Return the text for formats whose comments have no keyword."""
        return self.data if self.keyword == "Comment" else f"{self.keyword}: ".encode() + self.data


# What a frame that we took from a video says of itself, on its way to the detector as a file.
VIDEO_FRAME = Text("Source", "A frame of a video")


class GainMap(NamedTuple):
    """What lifts a JPEG to HDR: a second JPEG, and the first one's segments that announce it."""

    data: bytes
    in_xmp: bool
    segments: tuple[tuple[int, bytes], ...]


@dataclass(frozen=True, kw_only=True)
class Part:
    """One of a file's several pictures.

    A frame lasts `milliseconds`, or None if it is no part of the animation, which `plays` so many
    times, 0 being for ever. With an `obstacle`, the picture cannot be replaced, and that says why.
    """

    label: str = ""
    milliseconds: float | None = None
    plays: int = 0
    obstacle: str = ""


@dataclass(frozen=True, kw_only=True)
class Origin:
    """How the file was encoded, so that a copy in the same format can be encoded alike.

    `blocks` are the JPEG segments or PNG chunks that mean nothing in any other format.
    `reduction` is 2, 4 or 8 if the file was decoded that many times smaller than it is. `has_more`
    says that the file has further pictures, and `has_unread` that it has some beyond reach.
    `low_bits` are those in use, if the samples were stretched. `is_adobe_rgb` if only EXIF says so.
    """

    format: str = ""
    file_size: int = 0
    reduction: int = 1
    has_more: bool = False
    has_unread: bool = False
    part: Part = Part()
    bits: int = 8
    low_bits: int = 0
    is_adobe_rgb: bool = False
    lossless: bool = True
    compression: str = ""
    subsampling: str = ""
    progressive: bool = False
    tables: tuple[tuple[int, ...], ...] = field(default=(), repr=False)
    blocks: tuple[tuple[bytes, bytes], ...] = field(default=(), repr=False)


@dataclass(frozen=True, kw_only=True, repr=False)
class Metadata:
    """Each kind of metadata in its own encoding, without any file format's wrapping.

    `exif` starts at its TIFF header. `photoshop` holds the image resources other than `iptc`.
    `cicp` is the pair of ITU-T H.273 codes for primaries and transfer, as used for HDR.
    """

    icc: bytes = b""
    exif: bytes = b""
    xmp: bytes = b""
    extended_xmp: bytes = b""
    iptc: bytes = b""
    photoshop: bytes = b""
    dpi: tuple[float, float] | None = None
    text: tuple[Text, ...] = ()
    cicp: tuple[int, int] | None = None
    origin: Origin = Origin()
    gain_map: GainMap | None = None

    def __repr__(self) -> str:
        return f"<Metadata: {', '.join(name for name, value in vars(self).items() if value)}>"
