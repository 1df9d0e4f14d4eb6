"""JPEG. Pillow sees only the pixels' segments, so no metadata can trip it up."""

import io
import math
import struct
from dataclasses import replace
from typing import BinaryIO

import cv2
from PIL import ImageFile
from PIL.JpegImagePlugin import JpegImageFile

from wmcore.base import Array
from wmcore.pictures.contents import Contents, CutShortError, UnreadableError
from wmcore.pictures.formats import jpeg_metadata
from wmcore.pictures.formats.jpeg_segments import (
    ADOBE,
    END,
    FRAMES,
    HUFFMAN,
    JFIF,
    MARKER,
    SCAN,
    Segment,
    by_libjpeg,
    segments,
)
from wmcore.pictures.formats.jpeg_stripes import in_bands, padded
from wmcore.pictures.formats.pillow import image_of, samples_of, saved
from wmcore.pictures.header import Header, bytes_at
from wmcore.pictures.luminance import luminance
from wmcore.pictures.metadata import Origin
from wmcore.pictures.picture import Picture, rescale
from wmcore.pictures.stripes import LEAST_PIXELS, STRIPE_ROWS

_SEQUENTIAL, _LOSSLESS = (0xC0, 0xC1), 0xC3
_UNIT_ROWS = {"4:4:4": 8, "4:2:2": 8, "4:2:0": 16}
_MIDDLE_GREY = 128
_FILLER = bytes(range(1, 255)) * 8
_SEARCHED_AT_ONCE = 4096
_STANDARD_HUFFMAN_BYTES = 208
_SUBSAMPLINGS = {(2, 1): "4:2:2", (2, 2): "4:2:0", (4, 1): "4:2:2", (4, 2): "4:2:0"}
# Progressive and optimised coding take two passes and hold every coefficient in memory. For a
# large file with the standard Huffman tables, as cameras write, they gain 1% for thrice the time.
_TWO_PASS_PIXELS, _TWO_PASS_CAMERA_PIXELS = 64_000_000, 6_000_000


def measure(file: BinaryIO) -> Header:
    start = 2
    while True:
        file.seek(start)
        block = file.read(_SEARCHED_AT_ONCE)
        if not (match := MARKER.search(block)):
            if len(block) < _SEARCHED_AT_ONCE:
                raise CutShortError
            start += len(block) - 1
            continue
        start += match.end()
        if match[0][1] in FRAMES:
            bits, height, width, channels = struct.unpack(">BHHB", bytes_at(file, start + 2, 6))
            return Header(width, height, channels * (1 if bits <= 8 else 2))
        if match[0][1] in (SCAN, END):
            raise UnreadableError("its JPEG header is damaged")
        start += int.from_bytes(bytes_at(file, start, 2))


def decode(data: bytes, least_pixels: int | None = None, colour: bool = False) -> Contents:
    """Decode a JPEG.

    With `least_pixels` it is grey unless `colour`, and shrunk in decoding as far as that number
    allows.
    """
    found = Contents()
    coding, extras, end = [], [], len(data)
    for segment, end in segments(data):  # noqa: B007
        is_extra = segment.marker >= JFIF and not _describes_colour(segment)
        if not is_extra:
            coding.append(segment)
        if is_extra or segment.marker == JFIF:
            extras.append((segment.marker, bytes(segment.body)))
    frame = next(segment for segment in coding if segment.marker in FRAMES)
    if frame.body[0] != 8 or frame.marker == _LOSSLESS:
        _decode_unusual(found, coding, frame.body[0])
    else:
        image = JpegImageFile(io.BytesIO(_stream(coding, frame)))
        found.origin = _origin(image, coding)
        if least_pixels:
            found.origin = replace(found.origin, reduction=_reduce(image, least_pixels, colour))
        if least_pixels or image.mode == "CMYK":
            found.pixels = samples_of(image, image.mode)
        else:
            # Pillow's copy of the stream would add to the peak of memory.
            del image
            found.pixels = _decode_whole(coding, frame)
        if found.origin.progressive and not least_pixels and _lacks_scans(coding, found.pixels):
            found.warnings.append("The file seems to be cut short: its finest detail is missing.")
    blocks = jpeg_metadata.read(found, extras, data[end:])
    found.origin = replace(found.origin, blocks=blocks)
    return found


def encode(picture: Picture, quality: int | None) -> bytes:
    """Encode a JPEG.

    Without a quality, the quantisation tables are those of the picture's origin.
    """
    origin = picture.metadata.origin
    options: dict[str, object] = {"quality": quality}
    if quality is None:
        options = {"qtables": origin.tables[: 3 if picture.channels == 3 else 1]}
    if picture.channels == 3:
        options["subsampling"] = origin.subsampling or "4:4:4"
    pixels = picture.size[0] * picture.size[1]
    limit = _TWO_PASS_CAMERA_PIXELS if origin.compression == "standard" else _TWO_PASS_PIXELS
    is_banded = pixels > limit and picture.channels == 3
    if is_banded or (pixels > LEAST_PIXELS and picture.channels == 3 and not origin.progressive):
        options["restart_marker_rows"] = STRIPE_ROWS // _UNIT_ROWS[str(options["subsampling"])]
    if is_banded:
        return jpeg_metadata.joined(picture, memoryview(in_bands(picture, options)))
    image = padded(picture.pixels) if picture.channels == 3 else image_of(picture)
    data = saved(image, "JPEG", **options)
    # For two passes the whole file must fit in Pillow's buffer, which it sizes by a guess.
    room = pixels * (4 if picture.channels == 4 else 1 if quality else 2)
    if pixels <= limit and len(data) < max(0.9 * room, ImageFile.MAXBLOCK / 2):
        data = saved(image, "JPEG", optimize=True, progressive=origin.progressive, **options)
    start = 4 + int.from_bytes(data[4:6]) if data[3] == JFIF else 2
    return jpeg_metadata.joined(picture, memoryview(data)[start:])


def _describes_colour(segment: Segment) -> bool:
    if segment.marker == JFIF:
        return segment.body[:5] == b"JFIF\0" and len(segment.body) >= 14
    return segment.marker == ADOBE and segment.body[:5] == b"Adobe" and len(segment.body) >= 12


def _stream(coding: list[Segment], frame: Segment) -> bytes:
    scans = sum(segment.marker == SCAN for segment in coding)
    if not scans:
        raise CutShortError
    parts: list[bytes | memoryview] = [b"\xff\xd8", *(segment.whole for segment in coding)]
    if scans == 1 and frame.marker in _SEQUENTIAL:
        # At an early end marker libjpeg paints the rest grey in silence. Without the marker it
        # asks for more data instead, and the zeros satisfy no more than its reading ahead.
        parts[-1:] = [bytes(16)] if coding[-1].marker == END else [parts[-1], bytes(16)]
    return b"".join(parts)


def _lacks_scans(coding: list[Segment], pixels: Array) -> bool:
    """Tell whether a progressive file was cut short.

    A progressive file decodes without complaint from any part of its data.
    """
    scans = [bytes(segment.body) for segment in coding if segment.marker == SCAN]
    complete = {
        (component, coefficient)
        for scan in scans
        for component in scan[1:-3:2]
        for coefficient in (range(scan[-3], scan[-2] + 1) if scan[-1] & 15 == 0 else ())
    }
    if len(complete) < 64 * len({component for scan in scans for component in scan[1:-3:2]}):
        return True
    if pixels.shape[2:] == (4,) or coding[-1].marker != END:
        return False
    # Bytes after a whole scan are skipped. After half of one, they are taken for the rest.
    longer = [*(segment.whole for segment in coding[:-1]), memoryview(_FILLER + b"\xff\xd9")]
    try:
        return cv2.norm(by_libjpeg(longer).reshape(pixels.shape), pixels, cv2.NORM_INF) > 0
    except RuntimeError:
        return True


def _reduce(image: JpegImageFile, least_pixels: int, colour: bool) -> int:
    """Ask for the least size; the answer is how many times smaller."""
    width, height = image.size
    factor = max(math.isqrt(width * height // least_pixels), 1)
    image.draft(image.mode if colour else "L", (max(width // factor, 1), max(height // factor, 1)))
    return round(max(width, height) / max(image.size))


def _decode_whole(coding: list[Segment], frame: Segment) -> Array:
    if (samples := _decode_fast(coding)) is not None:
        return samples
    image = JpegImageFile(io.BytesIO(_stream(coding, frame)))
    return samples_of(image, image.mode)


def _decode_fast(coding: list[Segment]) -> Array | None:
    """Twice as fast as Pillow, but blind to missing data: None if some may be missing.

    Where the data runs out, libjpeg paints the rest of the picture in middle grey.
    """
    if coding[-1].marker != END:
        return None
    try:
        samples = by_libjpeg(segment.whole for segment in coding)
    except RuntimeError:
        return None
    top, left = ((side - 1) // 8 * 8 for side in samples.shape[:2])
    last_block = luminance(Picture(samples[top:, left:]))
    return None if abs(last_block - _MIDDLE_GREY).max() < 1 else samples


def _decode_unusual(found: Contents, coding: list[Segment], bits: int) -> None:
    """Decode 12-bit and lossless JPEG, which Pillow does not open."""
    if coding[-1].marker != END:
        raise CutShortError
    samples = by_libjpeg(segment.whole for segment in coding)
    found.pixels = rescale(samples, bits, 8 * samples.itemsize)
    found.origin = Origin(bits=bits)


def _origin(image: JpegImageFile, coding: list[Segment]) -> Origin:
    tables = [
        tuple(min(max(step, 1), 255) for step in image.quantization[table])
        for *_, table in image.layer
    ]
    sampling = ""
    if len(image.layer) == 3:
        (_, across, down, _), (_, colour_across, colour_down, _), _ = image.layer
        ratios = across // max(colour_across, 1), down // max(colour_down, 1)
        sampling = _SUBSAMPLINGS.get(ratios, "4:4:4")
    huffman = sum(len(segment.body) for segment in coding if segment.marker == HUFFMAN)
    progressive = bool(image.info.get("progressive"))
    standard = huffman % _STANDARD_HUFFMAN_BYTES == 0 and not progressive
    return Origin(
        lossless=False,
        compression="standard" if standard else "optimised",
        subsampling=sampling,
        progressive=progressive,
        tables=tuple(tables[:2] if tables[1:2] == tables[2:3] else tables),
    )
