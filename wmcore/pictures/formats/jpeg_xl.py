"""JPEG XL. imagecodecs gives only pixels, so the header (ISO/IEC 18181-1) is read here."""

import io
from typing import BinaryIO, NamedTuple

import imagecodecs
import numpy as np

from wmcore.pictures.contents import CREDENTIALS, Contents, CutShortError, UnreadableError
from wmcore.pictures.formats import boxes
from wmcore.pictures.header import Header, bytes_at, length_of
from wmcore.pictures.metadata import Origin, named_colours, xmp
from wmcore.pictures.picture import Picture, rescale

_STREAM = b"\xff\x0a"
_RATIOS = ((1, 1), (12, 10), (4, 3), (3, 2), (16, 9), (5, 4), (2, 1))
# A number is one of four kinds, each so many bits and an offset.
_SIDE = ((9, 1), (13, 1), (18, 1), (30, 1))
_CHOICE = ((0, 0), (0, 1), (4, 2), (6, 18))
_ALPHA, _BLACK, _GREY, _CUSTOM = 0, 4, 1, 2
_LARGEST_METADATA = 16 << 20
_FOREIGN_COLOURS = "the JPEG XL's colour profile, so the colours may look different"


class _Facts(NamedTuple):
    width: int
    height: int
    bits: int = 8
    channels: tuple[int, ...] = ()
    animated: bool = False
    lossy: bool = True
    # None where H.273's codes cannot say it.
    colours: tuple[int, int] | None = (1, 13)


def measure(file: BinaryIO) -> Header:
    facts = _facts(file)
    return Header(facts.width, facts.height, 24)


def decode(data: bytes) -> Contents:
    facts = _facts(io.BytesIO(data))
    if _BLACK in facts.channels:
        raise UnreadableError("it is a CMYK JPEG XL, so export it as TIFF first")
    found = Contents(orientation=1)
    samples = imagecodecs.jpegxl_decode(data, 0, numthreads=1)
    if samples.dtype.kind == "f":
        found.warnings.append("The picture's floating-point samples were converted to 16 bits.")
        samples = np.rint(samples.astype(np.float32).clip(0, 1) * 65535).astype(np.uint16)
    elif samples.max() < 2**facts.bits:
        samples = rescale(samples, facts.bits, 8 * samples.itemsize)
    if set(facts.channels) - {_ALPHA} or len(facts.channels) > 1:
        raise UnreadableError("it has channels besides colour and alpha, so export it as PNG first")
    found.take(samples)
    found.cicp = facts.colours and named_colours(*facts.colours)
    if facts.colours is None:
        found.dropped.append(_FOREIGN_COLOURS)
    if facts.animated:
        found.note_unread("the animation (only its first frame is kept)")
    found.origin = Origin(bits=8 * samples.itemsize, lossless=not facts.lossy)
    for name, body in () if data.startswith(_STREAM) else boxes.children(data):
        _read_box(found, name, body)
    return found


def encode(picture: Picture, quality: int | None) -> bytes:
    samples, metadata = picture.interleaved(), picture.metadata
    data = imagecodecs.jpegxl_encode(
        samples if samples.shape[2] > 1 else samples[..., 0],
        quality,
        lossless=quality is None,
        effort=3 if quality is None else 4,
        usecontainer=True,
        numthreads=1,
    )
    extras = ((b"Exif", metadata.exif and bytes(4) + metadata.exif), (b"xml ", metadata.xmp))
    # After the signature and the file's type, as the last box may run to the end of the file.
    start = 12 + int.from_bytes(data[12:16])
    added = b"".join(boxes.packed(name, body) for name, body in extras if body)
    return b"".join((data[:start], added, data[start:]))


def _read_box(found: Contents, name: bytes, body: bytes) -> None:
    if name == b"brob":
        name = body[:4]
        try:
            body = bytes(imagecodecs.brotli_decode(body[4:], out=_LARGEST_METADATA))
        except RuntimeError:
            found.damaged.append("metadata")
            return
    if name == b"Exif":
        found.exif = body[4 + int.from_bytes(body[:4]) :]
    elif name == b"xml ":
        found.xmp = body
    elif name in (b"jumb", b"jhgm"):
        found.dropped.append(CREDENTIALS if name == b"jumb" else xmp.GAIN_MAP)
    elif name not in (b"JXL ", b"ftyp", b"jbrd") and not name.startswith(b"jxl") and name.isalnum():
        found.dropped.append(f"the JPEG XL's {name.decode()} box")


class _Bits:
    def __init__(self, data: bytes) -> None:
        self._rest = int.from_bytes(data, "little")

    def __call__(self, count: int = 1) -> int:
        self._rest, value = divmod(self._rest, 1 << count)
        return value

    def number(self, *kinds: tuple[int, int]) -> int:
        count, offset = kinds[self(2)]
        return self(count) + offset

    def size(self) -> tuple[int, int]:
        small = self()
        height = 8 * (self(5) + 1) if small else self.number(*_SIDE)
        if ratio := self(3):
            return height * _RATIOS[ratio - 1][0] // _RATIOS[ratio - 1][1], height
        return 8 * (self(5) + 1) if small else self.number(*_SIDE), height

    def depth(self) -> int:
        if not self():
            return self.number((0, 8), (0, 10), (0, 12), (6, 1))
        bits = self.number((0, 32), (0, 16), (0, 24), (6, 1))
        self(4)
        return bits


def _facts(file: BinaryIO) -> _Facts:
    start = 0
    if bytes_at(file, 0, 2) != _STREAM:
        streams = (
            at + 4 if n == b"jxlp" else at
            for n, at, _ in boxes.spans(file)
            if n in (b"jxlc", b"jxlp")
        )
        if not (start := next(streams, 0)):
            raise CutShortError
    bits = _Bits(bytes_at(file, start + 2, min(4096, length_of(file) - start - 2)))
    size = bits.size()
    if bits():
        return _Facts(*size)
    animated = _is_animated(bits) if bits() else False
    depth, _ = bits.depth(), bits()
    channels = tuple(_channel(bits) for _ in range(bits.number((0, 0), (0, 1), (4, 2), (12, 1))))
    return _Facts(*size, depth, channels, animated, bool(bits()), _colours(bits))


def _is_animated(bits: _Bits) -> bool:
    """Read the flag for animation, which follows the orientation and two optional sizes."""
    bits(3)
    if bits():
        bits.size()
    if bits():
        kinds = (
            ((0, 16), (0, 32), (5, 1), (9, 33))
            if bits()
            else ((6, 1), (8, 65), (10, 321), (12, 1345))
        )
        bits.number(*kinds)
        if not bits(3):
            bits.number(*kinds)
    if not bits():
        return False
    bits.number((0, 100), (0, 1000), (10, 1), (30, 1))
    bits.number((0, 1), (0, 1001), (8, 1), (10, 1))
    bits.number((0, 0), (3, 0), (16, 0), (32, 0))
    bits()
    return True


def _channel(bits: _Bits) -> int:
    if bits():
        return _ALPHA
    kind = bits.number(*_CHOICE)
    bits.depth()
    bits.number((0, 0), (0, 3), (0, 4), (3, 1))
    bits(8 * bits.number((0, 0), (4, 0), (5, 16), (10, 48)))
    bits(1 if kind == _ALPHA else 0)
    return kind


def _colours(bits: _Bits) -> tuple[int, int] | None:
    if bits():
        return 1, 13
    has_profile, space = bits(), bits.number(*_CHOICE)
    if has_profile or space > _GREY or bits.number(*_CHOICE) != 1:
        return None
    primaries = 1 if space == _GREY else bits.number(*_CHOICE)
    if primaries == _CUSTOM:
        return None
    if bits():
        return (primaries, 13) if abs(bits(24) / 1e7 - 1 / 2.2) < 0.01 and primaries == 1 else None
    # With this white, its P3 is the one that H.273 numbers 12.
    return 12 if primaries == 11 else primaries, bits.number(*_CHOICE)
