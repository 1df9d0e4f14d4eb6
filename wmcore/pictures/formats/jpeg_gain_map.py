"""A JPEG's HDR gain map: a second JPEG behind the first, indexed by MPF (CIPA DC-007)."""

import io
import struct

from PIL import Image

from wmcore.pictures.metadata import GainMap, exif, ifd
from wmcore.pictures.metadata.gain_maps import header_segments

MPF = b"MPF\0"
SIGNS = (b"hdr-gain-map", b"hdrgainmap", b"HDRGainMap", b"urn:iso:std:iso:ts:21496")
ANNOUNCING = (b"urn:iso:std:iso:ts:21496", b"AROT\0")
_START = b"\xff\xd8\xff"
_VERSION, _COUNT, _ENTRIES = 0xB000, 0xB001, 0xB002
_PRIMARY = 0x030000
_MOST_SEARCHED, _MOST_PIXELS = 16, 100_000_000


def taken_from(segments: list[tuple[int, bytes]], trailer: bytes) -> tuple[GainMap | None, bytes]:
    """The gain map and the rest of the trailer. Editors often leave MPF's offsets stale, so the
    pictures are found by walking through them."""
    start = trailer.find(_START) if any(body.startswith(MPF) for _, body in segments) else -1
    for _ in range(_MOST_SEARCHED):
        if start < 0:
            break
        own = list(header_segments(trailer, start))
        scan = start + 2 + sum(len(segment) for segment in own)
        if (end := trailer.find(b"\xff\xd9", scan) + 2) < 2:
            break
        if any(sign in segment for segment in own for sign in SIGNS) and _size(trailer[start:end]):
            # Its EXIF could hold a thumbnail or a place, and no reader needs it.
            kept = (segment for segment in own if not segment[4:].startswith(exif.PREFIX))
            data = b"".join((_START[:2], *kept, trailer[scan:end]))
            announcing = tuple(each for each in segments if each[1].startswith(ANNOUNCING))
            in_xmp = any(b"ns.adobe.com/hdr-gain-map" in body for _, body in segments)
            return GainMap(data, in_xmp, announcing), trailer[:start] + trailer[end:]
        start = trailer.find(_START, end)
    return None, trailer


def index(first_length: int, index_start: int, map_length: int) -> bytes:
    """The body of the MPF segment. Offsets count from `index_start`, its TIFF header's place."""
    entries = struct.pack("<IIIHH", _PRIMARY, first_length, 0, 0, 0)
    entries += struct.pack("<IIIHH", 0, map_length, first_length - index_start, 0, 0)
    tags = ifd.Tags()
    tags.main = {
        _VERSION: ifd.Tag(ifd.UNDEFINED, b"0100"),
        _COUNT: tags.make(ifd.LONG, 2),
        _ENTRIES: ifd.Tag(ifd.UNDEFINED, entries),
    }
    return MPF + ifd.serialise(tags)


def _size(data: bytes) -> tuple[int, int] | None:
    """Return a gain map's size, or None unless it is whole and of a size that can be handled."""
    try:
        with Image.open(io.BytesIO(data), formats=["JPEG"]) as image:
            size = image.size
            if size[0] * size[1] > _MOST_PIXELS or image.mode not in ("L", "RGB"):
                return None
            image.draft(image.mode, (1, 1))
            image.load()
    except (OSError, ValueError, SyntaxError, Image.DecompressionBombError):
        return None
    return size
