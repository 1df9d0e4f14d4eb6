"""A JPEG's bytes as segments, each of which begins with a marker."""

import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from wmcore.base import Array
from wmcore.pictures.contents import CutShortError

HUFFMAN, END, SCAN, JFIF, ADOBE = 0xC4, 0xD9, 0xDA, 0xE0, 0xEE
FRAMES = set(range(0xC0, 0xD0)) - {HUFFMAN, 0xC8, 0xCC}
MARKER = re.compile(rb"\xff[\xc0-\xcf\xd9-\xfe]")


class Segment(NamedTuple):
    marker: int
    body: memoryview
    whole: memoryview


def segments(data: bytes) -> Iterator[tuple[Segment, int]]:
    """Each segment, a scan with its coded data, and where it ends."""
    view, start = memoryview(data), 2
    while match := MARKER.search(data, start):
        marker, body = match[0][1], match.end() + 2
        if marker == END:
            yield Segment(marker, view[:0], view[match.start() : match.end()]), match.end()
            return
        start = body_end = match.end() + max(int.from_bytes(data[match.end() : body]), 2)
        if body_end > len(data):
            raise CutShortError
        if marker == SCAN:
            following = MARKER.search(data, body_end)
            start = following.start() if following else len(data)
        yield Segment(marker, view[body:body_end], view[match.start() : start]), start


def by_libjpeg(parts: Iterable[bytes | memoryview]) -> Array:
    import imagecodecs

    return imagecodecs.jpeg8_decode(b"".join([b"\xff\xd8", *parts]))
