"""Photoshop's image resources, the usual wrapping of IPTC."""

import struct
from collections.abc import Container, Iterator
from typing import NamedTuple

from wmcore.pictures.metadata.framing import Framing

_SIGNATURES = (b"8BIM", b"PHUT", b"AgHg", b"DCSR", b"MeSa")
_IPTC, _DIGEST = 0x0404, 0x0425
_PATHS, _KNOTS = {0x0401, *range(2000, 2998)}, (1, 2, 4, 5)
# Thumbnails show the picture unmarked; the others are stale copies of the ICC, EXIF and XMP.
_LEFT_OUT = (0x0409, 0x040C, 0x040F, 0x0422, 0x0423, 0x0424)


class Resources(NamedTuple):
    iptc: bytes
    others: bytes
    damaged: bool


def unpack(data: bytes) -> Resources:
    iptc, others, end = b"", [], 0
    for code, head, body in _resources(data):
        end += len(head) + len(body) + len(body) % 2
        if code == _IPTC:
            iptc = body
        elif code not in _LEFT_OUT:
            others.append(_joined(head, body))
    return Resources(iptc, b"".join(others), any(data[end:]))


def reframed(data: bytes, framing: Framing) -> bytes:
    """Turn paths, such as a product's clipping path, with the picture."""
    if framing.orientation == 1:
        return data
    return b"".join(
        _joined(head, _turned_path(body, framing) if code in _PATHS else body)
        for code, head, body in _resources(data)
    )


def without_digest(data: bytes) -> bytes:
    """Remove the digest of the IPTC, which a change would make stale."""
    return b"".join(_joined(head, body) for code, head, body in _resources(data) if code != _DIGEST)


def iptc_without(data: bytes, unwanted: Container[tuple[int, int]]) -> bytes:
    """Whatever cannot be understood goes too."""
    kept, start = [], 0
    while data[start : start + 1] == b"\x1c" and start + 5 <= len(data):
        record, number, length = struct.unpack_from(">BBH", data, start + 1)
        end = start + 5
        if length & 0x8000:
            end += length & 0x7FFF
            length = int.from_bytes(data[start + 5 : end])
        if (record, number) not in unwanted:
            kept.append(data[start : end + length])
        start = end + length
    return b"".join(kept)


def pack(iptc: bytes, others: bytes) -> bytes:
    if not iptc:
        return others
    return (
        struct.pack(">4sHHI", b"8BIM", _IPTC, 0, len(iptc)) + iptc + bytes(len(iptc) % 2) + others
    )


def _resources(data: bytes) -> Iterator[tuple[int, bytes, bytes]]:
    start = 0
    while data[start : start + 4] in _SIGNATURES and start + 12 <= len(data):
        code, name_length = struct.unpack_from(">HB", data, start + 4)
        body = start + 10 + (name_length + 2) // 2 * 2
        length = int.from_bytes(data[body - 4 : body])
        if body + length > len(data):
            return
        yield code, data[start:body], data[body : body + length]
        start = body + length + length % 2


def _joined(head: bytes, body: bytes) -> bytes:
    return head + body + bytes(len(body) % 2)


def _turned_path(body: bytes, framing: Framing) -> bytes:
    """Turn one path's knots.

    A knot is three places (y, x), as shares of the picture with 24 bits after the point.
    """
    result = bytearray(body)
    for start in range(0, len(body) - 25, 26):
        for place in range(start + 2, start + 26, 8) if body[start + 1] in _KNOTS else ():
            y, x = (value / 2**24 for value in struct.unpack_from(">ii", body, place))
            x, y = (min(max(round(v * 2**24), -(2**31)), 2**31 - 1) for v in framing.share(x, y))
            struct.pack_into(">ii", result, place, y, x)
    return bytes(result)
