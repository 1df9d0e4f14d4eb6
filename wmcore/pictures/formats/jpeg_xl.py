"""JPEG XL. imagecodecs gives only pixels, so the header (ISO/IEC 18181-1) is read here."""

import io
from typing import BinaryIO, NamedTuple

import imagecodecs
import numpy as np

from wmcore.pictures.contents import CREDENTIALS, Contents, CutShortError, UnreadableError
from wmcore.pictures.formats import boxes, jpeg
from wmcore.pictures.header import Header, bytes_at, length_of
from wmcore.pictures.metadata import Origin, named_colours, profiles, xmp
from wmcore.pictures.picture import Picture, rescale

_STREAM = b"\xff\x0a"
_RATIOS = ((1, 1), (12, 10), (4, 3), (3, 2), (16, 9), (5, 4), (2, 1))
# A number is one of four kinds, each so many bits and an offset.
_SIDE = ((9, 1), (13, 1), (18, 1), (30, 1))
_CHOICE = ((0, 0), (0, 1), (4, 2), (6, 18))
_COORDINATE = ((19, 0), (19, 1 << 19), (20, 1 << 20), (21, 1 << 21))
_WHITES = {1: profiles.D65, 10: (1 / 3, 1 / 3), 11: (0.314, 0.351)}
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
    # Where the choice among the usual depths stands, in bits from the start of the file.
    depth_at: int = 0
    # H.273's codes, or a profile that says the same as the header, or None for the file's own.
    colours: tuple[int, int] | bytes | None = (1, 13)


def measure(file: BinaryIO) -> Header:
    facts = _facts(file)
    return Header(facts.width, facts.height, 24)


def decode(data: bytes) -> Contents:
    facts = _facts(io.BytesIO(data))
    if _BLACK in facts.channels:
        raise UnreadableError("it is a CMYK JPEG XL, so export it as TIFF first")
    found = Contents(orientation=1)
    # The decoder gives a lossy file that has a profile as linear sRGB. 8 bits of that would band.
    is_linear = facts.lossy and facts.colours is None
    is_widened = is_linear and facts.bits == 8
    samples = imagecodecs.jpegxl_decode(
        _as_12_bits(data, facts) if is_widened else data, 0, numthreads=1
    )
    bits = 12 if is_widened and samples.itemsize == 2 else facts.bits
    if samples.dtype.kind == "f":
        found.warnings.append("The picture's floating-point samples were converted to 16 bits.")
        samples = np.rint(samples.astype(np.float32).clip(0, 1) * 65535).astype(np.uint16)
    elif samples.max() < 2**bits:
        samples = rescale(samples, bits, 8 * samples.itemsize)
    if set(facts.channels) - {_ALPHA} or len(facts.channels) > 1:
        raise UnreadableError("it has channels besides colour and alpha, so export it as PNG first")
    found.take(samples)
    if is_linear:
        _encode_light(found, 8 if is_widened else 8 * samples.itemsize)
    elif isinstance(facts.colours, tuple):
        found.cicp = named_colours(*facts.colours)
    elif icc := facts.colours or _profile_of_jpeg(data):
        found.icc = icc
    else:
        found.dropped.append(_FOREIGN_COLOURS)
    if facts.animated:
        found.note_unread("the animation (only its first frame is kept)")
    found.origin = Origin(bits=8 * found.pixels.itemsize, lossless=not facts.lossy)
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


def _as_12_bits(data: bytes, facts: _Facts) -> bytes:
    """Raise the depth that the header states. Of a lossy file it is only a hint for the output."""
    byte, bit = divmod(facts.depth_at + 1, 8)
    return data[:byte] + bytes([data[byte] | 1 << bit]) + data[byte + 1 :]


def _encode_light(found: Contents, bits: int) -> None:
    """Turn linear samples into sRGB of so many bits."""
    own = 8 * found.pixels.itemsize
    levels = np.rint((2**bits - 1) * profiles.srgb_encoded(np.linspace(0, 1, 2**own)))
    found.pixels = levels.astype(f"u{bits // 8}")[found.pixels]
    found.alpha = None if found.alpha is None else rescale(found.alpha, own, bits)
    found.warnings.append("The picture was converted to sRGB.")


def _profile_of_jpeg(data: bytes) -> bytes:
    """Return the profile of the JPEG that this file was packed from, if it was."""
    if data.startswith(_STREAM) or b"jbrd" not in dict(boxes.children(data)):
        return b""
    return jpeg.decode(bytes(imagecodecs.jpegxl_decode_jpeg(data, numthreads=1))).icc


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
        self.position = 0

    def __call__(self, count: int = 1) -> int:
        self._rest, value = divmod(self._rest, 1 << count)
        self.position += count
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

    def place(self) -> list[float]:
        """Read a chromaticity: two signed numbers of millionths."""
        packed = (self.number(*_COORDINATE) for _ in "xy")
        return [(value >> 1 ^ -(value & 1)) / 1e6 for value in packed]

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
    depth_at = 8 * (start + 2) + bits.position + 1
    depth, _ = bits.depth(), bits()
    channels = tuple(_channel(bits) for _ in range(bits.number((0, 0), (0, 1), (4, 2), (12, 1))))
    return _Facts(*size, depth, channels, animated, bool(bits()), depth_at, _colours(bits))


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


def _colours(bits: _Bits) -> tuple[int, int] | bytes | None:
    """Read the colour space. It is empty if neither codes nor a profile of ours can say it."""
    if bits():
        return 1, 13
    has_profile, space = bits(), bits.number(*_CHOICE)
    if has_profile or space > _GREY:
        return None
    white = bits.place() if (code := bits.number(*_CHOICE)) == _CUSTOM else _WHITES[code]
    primaries = 1 if space == _GREY else bits.number(*_CHOICE)
    corners = [v for _ in "rgb" for v in bits.place()] if primaries == _CUSTOM else None
    gamma, transfer = (1e7 / bits(24), 0) if bits() else (None, bits.number(*_CHOICE))
    if white == profiles.D65 and not corners:
        if transfer:
            # With this white, its P3 is the one that H.273 numbers 12.
            return 12 if primaries == 11 else primaries, transfer
        if gamma and abs(gamma - 2.2) < 0.05 and primaries == 1:
            return 1, 13
    if space == _GREY or not (gamma or transfer in profiles.GAMMAS):
        return b""
    return profiles.made(
        corners or profiles.PRIMARIES[primaries], gamma or profiles.GAMMAS[transfer], white
    )
