"""A large JPEG, coded in stripes that restart markers keep apart.

It can therefore be written, and read again, a few stripes at a time.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import cv2
import numpy as np
from PIL import Image

from wmcore.base import Array
from wmcore.pictures.formats.jpeg_segments import END, FRAMES, JFIF, Segment, by_libjpeg, segments
from wmcore.pictures.formats.pillow import saved
from wmcore.pictures.picture import Picture
from wmcore.pictures.stripes import STRIPE_ROWS

_RESTART, _RESTART_INTERVAL = 0xD0, 0xDD
# Restart markers are numbered from 0 to 7, so each band of eight stripes begins alike.
_BAND_ROWS = 8 * STRIPE_ROWS


@dataclass(frozen=True)
class Stripes:
    """A file that we encoded: the segments before its scan, the scan's own start, and its data."""

    header: list[Segment]
    start: memoryview
    coded: list[memoryview]

    @classmethod
    def of(cls, data: bytes) -> "Stripes | None":
        """Give None if it has no stripes, or no end."""
        *header, scan, end = (segment for segment, _ in segments(data))
        if end.marker != END or not any(each.marker == _RESTART_INTERVAL for each in header):
            return None
        coded = _coded_part(scan)
        values = np.frombuffer(coded, np.uint8)
        escapes = np.flatnonzero(values[:-1] == 0xFF)
        markers = escapes[values[escapes + 1] != 0].tolist()
        spans = zip([0, *(place + 2 for place in markers)], [*markers, len(coded)], strict=True)
        return cls(header, scan.whole[: -len(coded)], [coded[a:b] for a, b in spans])

    def decoded(self, numbers: Array) -> Array:
        """Decode only these, one below the other. Their outer rows may take each other's colour."""
        header = _for_height(self.header, len(numbers) * STRIPE_ROWS)
        return by_libjpeg([*header, *self._scan(self.coded[number] for number in numbers)])

    def with_only(self, is_kept: Array) -> bytes:
        """Make a file of the same size whose other stripes are empty. Decoders paint those grey."""
        kept = (each if wanted else b"" for each, wanted in zip(self.coded, is_kept, strict=True))
        return b"".join([b"\xff\xd8", *(each.whole for each in self.header), *self._scan(kept)])

    def _scan(self, stripes: Iterable[bytes | memoryview]) -> list[bytes | memoryview]:
        parts: list[bytes | memoryview] = [self.start]
        for index, stripe in enumerate(stripes):
            parts += [stripe, _restart(index)]
        return [*parts[:-1], b"\xff\xd9"]


def in_bands(picture: Picture, options: dict[str, object]) -> bytes:
    """Encode a large picture band by band.

    Bands are coded alone and joined by restart markers, so no second copy of the pixels is made.
    """
    height = picture.size[1]
    first, *others = (
        saved(padded(picture.pixels[top : top + _BAND_ROWS]), "JPEG", **options)
        for top in range(0, height, _BAND_ROWS)
    )
    *header, scan, _ = (segment for segment, _ in segments(first))
    parts = [*_for_height((each for each in header if each.marker != JFIF), height), scan.whole]
    # Every band has a header of the same length.
    coded = len(first) - 2 - len(_coded_part(scan))
    for band in others:
        parts += [_restart(7), memoryview(band)[coded:-2]]
    return b"".join([*parts, b"\xff\xd9"])


def padded(pixels: Array) -> Image.Image:
    """Give the pixels to Pillow with a fourth byte.

    Pillow uses four bytes a pixel in place, and would take longer to copy three.
    """
    wider = cv2.cvtColor(pixels, cv2.COLOR_RGB2RGBA)
    return Image.frombuffer("RGBX", pixels.shape[1::-1], wider, "raw", "RGBX", 0, 1)


def _for_height(header: Iterable[Segment], height: int) -> Iterator[bytes | memoryview]:
    for marker, _, whole in header:
        yield b"".join([whole[:5], height.to_bytes(2), whole[7:]]) if marker in FRAMES else whole


def _coded_part(scan: Segment) -> memoryview:
    return scan.whole[4 + len(scan.body) :]


def _restart(number: int) -> bytes:
    return bytes([0xFF, _RESTART + number % 8])
