"""The ancillary chunks of a PNG file."""

import struct
import zlib
from collections.abc import Iterator

import numpy as np

from wmcore.pictures.contents import CREDENTIALS, Contents
from wmcore.pictures.metadata import Text, named_colours, photoshop, previews, xmp
from wmcore.pictures.picture import Picture

_XMP = "XML:com.adobe.xmp"
_RAW = "Raw profile type "
_RAW_FIELDS = {"exif": "exif", "app1": "exif", "xmp": "xmp", "icc": "icc", "icm": "icc"}
_TEXTS = (b"tEXt", b"zTXt", b"iTXt")
_PARTS = {b"iCCP": "colour profile", b"eXIf": "EXIF", b"pHYs": "resolution"}
# These are marked unsafe to copy, but stay true of the marked picture.
_STILL_TRUE = (b"gAMA", b"cHRM", b"sRGB", b"mDCV", b"cLLI", b"tIME", b"sTER", b"sCAL", b"pCAL")
# These describe only how the old pixels were coded.
_OBSOLETE = (b"sBIT", b"hIST", b"sPLT", b"iDOT", b"acTL", b"fcTL", b"fdAT")
_METRES_PER_INCH = 0.0254
_MOST_INFLATED = 64 << 20
_LONGEST_PLAIN_TEXT = 1024


def part_in(name: bytes) -> str:
    return "text" if name in _TEXTS else _PARTS.get(name, "metadata")


def read(
    found: Contents, chunks: list[tuple[bytes, bytes]], bits: int, palette: bytes
) -> tuple[tuple[bytes, bytes], ...]:
    """Fill in `found`, and return the chunks that only another PNG can hold."""
    blocks, inflater = [], _Inflater()
    for name, body in chunks:
        try:
            if name in _TEXTS:
                _take_text(found, _text(name, body, inflater))
            elif name == b"iCCP":
                found.icc = inflater.inflate(body.split(b"\0", 1)[1][1:])
            elif name == b"eXIf":
                found.exif = body
            elif name == b"pHYs" and body[8] == 1:
                x, y = (_dots_per_inch(n) for n in struct.unpack(">II", body[:8]))
                found.dpi = x, y
            elif name == b"cICP":
                found.cicp = named_colours(body[0], body[1])
                if not body[3]:
                    _widen(found)
            elif name == b"bKGD":
                blocks.append((name, _background(body, bits, palette)))
            elif name == b"caBX":
                found.dropped.append(CREDENTIALS)
            elif previews.holds_one(body):
                found.dropped.append(xmp.PREVIEW)
            elif name in _STILL_TRUE or (name[:1].islower() and name[3:].islower()):
                blocks.append((name, body))
            elif name not in _OBSOLETE:
                found.dropped.append(f"the PNG chunk {name.decode()}, which depends on the pixels")
        except (ValueError, IndexError, zlib.error, struct.error):
            found.damaged.append(part_in(name))
    return tuple(blocks)


def write(picture: Picture) -> Iterator[tuple[bytes, bytes]]:
    metadata = picture.metadata
    if metadata.cicp:
        yield b"cICP", bytes([*metadata.cicp, 0, 1])
    if metadata.icc:
        yield b"iCCP", b"ICC profile\0\0" + zlib.compress(metadata.icc)
    for name, body in metadata.origin.blocks:
        if name == b"bKGD":
            yield name, body[: 2 * picture.channels]
        elif not (name == b"sRGB" and metadata.icc) and not (name == b"pHYs" and metadata.dpi):
            yield name, body
    if metadata.dpi:
        x, y = (round(value / _METRES_PER_INCH) for value in metadata.dpi)
        yield b"pHYs", struct.pack(">IIB", x, y, 1)
    if metadata.exif:
        yield b"eXIf", metadata.exif
    if metadata.xmp:
        yield b"iTXt", _XMP.encode() + bytes(5) + metadata.xmp
    if resources := photoshop.pack(metadata.iptc, metadata.photoshop):
        # PNG has no chunk for IPTC; this is the convention of ImageMagick and ExifTool.
        digits = resources.hex("\n", -36)
        yield _text_chunk(Text(_RAW + "iptc", f"\nIPTC profile\n{len(resources):8}\n{digits}\n"))
    yield from map(_text_chunk, metadata.text)


class _Inflater:
    """All of a file's compressed chunks share one allowance, so that none can be a bomb."""

    def __init__(self) -> None:
        self.allowance = _MOST_INFLATED

    def inflate(self, data: bytes) -> bytes:
        stream = zlib.decompressobj()
        result = stream.decompress(data, max(self.allowance, 1))
        self.allowance -= len(result)
        if not stream.eof:
            raise ValueError("the chunk is cut short or too large")
        return result


def _text(name: bytes, body: bytes, inflater: _Inflater) -> Text:
    keyword, rest = body.split(b"\0", 1)
    if name != b"iTXt":
        value = inflater.inflate(rest[1:]) if name == b"zTXt" else rest
        return Text(keyword.decode("latin-1"), value.decode("latin-1"))
    language, translated, value = rest[2:].split(b"\0", 2)
    parts = (inflater.inflate(value) if rest[0] else value, language, translated)
    return Text(keyword.decode("latin-1"), *(p.decode(errors="surrogateescape") for p in parts))


def _take_text(found: Contents, text: Text) -> None:
    kind = text.keyword.removeprefix(_RAW).lower() if text.keyword.startswith(_RAW) else ""
    if text.keyword == _XMP:
        found.xmp = xmp.merged(found.xmp, text.data) if found.xmp else text.data
    elif kind in (*_RAW_FIELDS, "iptc", "8bim"):
        data = _raw_profile(text.value)
        field = _RAW_FIELDS.get(kind) or ("iptc" if data.startswith(b"\x1c") else "photoshop")
        if data.startswith(b"http://ns.adobe.com/xap/"):
            field, data = "xmp", data.partition(b"\0")[2]
        setattr(found, field, getattr(found, field) or data)
    elif text.keyword.lower() in ("exif:orientation", "tiff:orientation"):
        found.stated_orientation = {str(n): n for n in range(1, 9)}.get(text.value.strip())
        found.text.append(text._replace(value="1"))
    else:
        found.text.append(text)


def _widen(found: Contents) -> None:
    """Video's narrow range puts black at 16 and white at 235, which few formats can state."""
    kind = found.pixels.dtype
    top = np.iinfo(kind).max
    levels = (np.arange(top + 1) * 256 / (top + 1) - 16) / 219
    found.pixels = np.rint(levels.clip(0, 1) * top).astype(kind)[found.pixels]
    found.warnings.append("The narrow range of levels was stretched to the full one, as it shows.")


def _raw_profile(text: str) -> bytes:
    """Decode a raw profile: a line with its name, its length, then hexadecimal digits.

    Rubbish may follow them.
    """
    length, digits = text.lstrip("\n").split("\n", 1)[1].split(maxsplit=1)
    return bytes.fromhex("".join(digits.split())[: 2 * int(length)])


def _text_chunk(text: Text) -> tuple[bytes, bytes]:
    keyword = text.keyword.encode("latin-1", errors="replace") + b"\0"
    long = len(text.value) > _LONGEST_PLAIN_TEXT
    if not text.language and not text.translated_keyword and max(text.value, default="") <= "\xff":
        data = text.value.encode("latin-1")
        return (
            (b"zTXt", keyword + b"\0" + zlib.compress(data)) if long else (b"tEXt", keyword + data)
        )
    names = f"{text.language}\0{text.translated_keyword}\0".encode(errors="surrogateescape")
    data = zlib.compress(text.data) if long else text.data
    return b"iTXt", keyword + bytes([long, 0]) + names + data


def _dots_per_inch(per_metre: int) -> float:
    """Convert dots a metre to dots an inch, so that 11,811 gives 300 and not 299.9994."""
    exact = per_metre * _METRES_PER_INCH
    return round(exact) if round(round(exact) / _METRES_PER_INCH) == per_metre else exact


def _background(body: bytes, bits: int, palette: bytes) -> bytes:
    """The suggested background as three samples at the depth that the picture now has."""
    if palette:
        return struct.pack(">3H", *palette[3 * body[0] : 3 * body[0] + 3])
    if len(body) == 6:
        return body
    (grey,) = struct.unpack(">H", body)
    return struct.pack(">H", grey * (255 // (2**bits - 1) if bits < 8 else 1)) * 3
