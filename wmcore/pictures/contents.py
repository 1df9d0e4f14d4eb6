"""What a decoder finds in a file, and how that becomes an upright picture with sound metadata."""

from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np

from wmcore.base import Array, Failure
from wmcore.pictures import low_bits
from wmcore.pictures.geometry import turned
from wmcore.pictures.metadata import GainMap, Metadata, Origin, Part, Text, exif, photoshop, xmp
from wmcore.pictures.metadata.framing import Framing
from wmcore.pictures.picture import Picture, strips
from wmcore.pictures.reframing import reframed

CREDENTIALS = xmp.CREDENTIALS

_PROFILE_SPACES = {1: b"GRAY", 3: b"RGB ", 4: b"CMYK"}
_MOST_DPI = 1e6


class UnreadableError(Exception):
    """Its text is the cause, as the end of a sentence. The keywords are those of a `Failure`."""

    def __init__(self, cause: str, **parts: Any) -> None:
        super().__init__(cause)
        self.failure = Failure(cause, **parts)


class CutShortError(UnreadableError):
    def __init__(self) -> None:
        super().__init__("the file ends before the picture does")


class Still(NamedTuple):
    """One of several pictures on its way into a file: by itself as a file, and as it was meant.

    Both are None for a picture that stays as the source has it.
    """

    part: Part
    data: bytes | None
    picture: Picture | None
    quality: int | None = None


@dataclass(kw_only=True)
class Contents:
    """A decoder fills this in with what the file holds, unchecked and as stored.

    `orientation` overrules EXIF's and XMP's, and `stated_orientation` yields to them. `dropped`
    and `damaged` name parts, for the warnings.
    """

    pixels: Array = field(default_factory=lambda: np.empty(0))
    alpha: Array | None = None
    orientation: int | None = None
    stated_orientation: int | None = None
    has_more: bool = False
    has_unread: bool = False
    part: Part = field(default_factory=Part)
    gain_map: GainMap | None = None
    icc: bytes = b""
    exif: bytes = b""
    xmp: bytes = b""
    extended_xmp: bytes = b""
    iptc: bytes = b""
    photoshop: bytes = b""
    dpi: tuple[float, float] | None = None
    text: list[Text] = field(default_factory=list)
    cicp: tuple[int, int] | None = None
    origin: Origin = field(default_factory=Origin)
    warnings: list[str] = field(default_factory=list)
    dropped: list[str] = field(default_factory=list)
    damaged: list[str] = field(default_factory=list)

    def take(self, samples: Array) -> None:
        """Grey or RGB samples, with or without alpha as their last channel."""
        samples = samples.reshape(*samples.shape[:2], -1)
        if samples.shape[2] in (2, 4):
            samples, self.alpha = samples[..., :-1], samples[..., -1]
        self.pixels = samples

    def promote(self, kind: str) -> None:
        """Note that a palette or a few greys became 8-bit, and keep a grey palette grey."""
        pixels = self.pixels
        if pixels.shape[2] == 3 and not self.icc and (pixels[..., 1:] == pixels[..., :1]).all():
            self.pixels = pixels[..., :1]
        result = "grey" if self.pixels.shape[2] == 1 else "full colour"
        self.warnings.append(f"The {kind} picture was promoted to {result}.")

    def straighten(self) -> None:
        """Undo the premultiplication of the colours by alpha."""
        if self.alpha is None:
            return
        top = np.iinfo(self.alpha.dtype).max
        for rows in strips((self.alpha.shape[1], self.alpha.shape[0])):
            gain = np.float32(top) / np.maximum(self.alpha[rows, :, None], 1)
            self.pixels[rows] = np.rint(self.pixels[rows] * gain).clip(0, top)

    def note_more(self, parts: str = "the animation (only its first frame is kept)") -> None:
        self.has_more = True
        self.dropped.append(parts)

    def note_unread(self, parts: str) -> None:
        self.has_unread = True
        self.dropped.append(parts)


def assemble(found: Contents, format: str, file_size: int) -> Picture:
    tags = exif.sound(found.exif)
    main, extension = xmp.cleaned(found.xmp), xmp.cleaned(found.extended_xmp)
    stated = tags.orientation or main.orientation or found.stated_orientation or 1
    orientation = found.orientation or stated
    resources = photoshop.unpack(found.photoshop)
    icc = found.icc if _is_profile(found.icc) else b""
    faults = {
        "EXIF": tags.damaged,
        "XMP": main.damaged or extension.damaged,
        "IPTC or Photoshop data": resources.damaged,
        "colour profile": icc != found.icc,
    }
    damaged = found.damaged + [name for name, faulty in faults.items() if faulty]
    dropped = [*found.dropped, *main.dropped, *extension.dropped]
    if tags.had_preview:
        dropped.append(xmp.PREVIEW)
    dropped = [part for part in dropped if not (found.gain_map and part == xmp.GAIN_MAP)]
    dpi = next((d for d in (found.dpi, tags.dpi) if d and 0 < min(d) <= max(d) < _MOST_DPI), None)
    origin = replace(
        found.origin,
        format=format,
        file_size=file_size,
        has_more=found.has_more,
        has_unread=found.has_unread,
        part=found.part,
    )
    is_untagged = not icc and not found.cicp and found.pixels.shape[2:] == (3,)
    if is_untagged and format != "PDF" and exif.declares_adobe_rgb(tags.data):
        origin = replace(origin, is_adobe_rgb=True)
    if orientation >= 5:
        dpi, origin = dpi and (dpi[1], dpi[0]), _transposed(origin)
    metadata = Metadata(
        icc=icc,
        exif=tags.data,
        xmp=main.data,
        extended_xmp=b"" if extension.damaged else extension.data,
        iptc=found.iptc or resources.iptc,
        photoshop=resources.others,
        dpi=dpi,
        text=tuple(found.text),
        cicp=found.cicp,
        origin=origin,
        gain_map=found.gain_map,
    )
    warnings = [
        *found.warnings,
        *(f"Not kept: {part}." for part in dropped),
        *(f"The file's {name} is damaged, so some or all of it may be lost." for name in damaged),
    ]
    pixels = turned(found.pixels, orientation)
    # Where the decoder has turned the pixels, the metadata still speaks of them as stored.
    turn, size = (orientation if orientation > 1 else stated), pixels.shape[1::-1]
    if origin.reduction == 1:
        metadata = reframed(metadata, Framing(turn, size[::-1] if turn >= 5 else size, size))
    alpha = None if found.alpha is None else turned(found.alpha, orientation)
    return low_bits.stretched(Picture(pixels, alpha, tuple(dict.fromkeys(warnings)), metadata))


def profile_suits(icc: bytes, channels: int) -> bool:
    return icc[16:20] == _PROFILE_SPACES[channels]


def _is_profile(icc: bytes) -> bool:
    return icc[36:40] == b"acsp" and 128 <= int.from_bytes(icc[:4]) <= len(icc)


def _transposed(origin: Origin) -> Origin:
    tables = tuple(tuple(np.reshape(t, (8, 8)).T.ravel().tolist()) for t in origin.tables)
    # Colour that was halved across would now be halved downwards, which encoders do not offer.
    subsampling = "4:4:4" if origin.subsampling == "4:2:2" else origin.subsampling
    return replace(origin, tables=tables, subsampling=subsampling)
