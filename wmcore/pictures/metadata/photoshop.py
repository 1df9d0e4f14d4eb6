"""Photoshop's image resources, the usual wrapping of IPTC."""

import struct
from typing import NamedTuple

_SIGNATURES = (b"8BIM", b"PHUT", b"AgHg", b"DCSR", b"MeSa")
_IPTC = 0x0404
# Thumbnails show the picture unmarked; the others are stale copies of the ICC, EXIF and XMP.
_LEFT_OUT = (0x0409, 0x040C, 0x040F, 0x0422, 0x0423, 0x0424)


class Resources(NamedTuple):
    iptc: bytes
    others: bytes
    damaged: bool


def unpack(data: bytes) -> Resources:
    iptc, others, start = b"", [], 0
    while data[start : start + 4] in _SIGNATURES and start + 12 <= len(data):
        code, name_length = struct.unpack_from(">HB", data, start + 4)
        body = start + 10 + (name_length + 2) // 2 * 2
        length = int.from_bytes(data[body - 4 : body])
        if body + length > len(data):
            break
        if code == _IPTC:
            iptc = data[body : body + length]
        elif code not in _LEFT_OUT:
            others.append(data[start : body + length] + bytes(length % 2))
        start = body + length + length % 2
    return Resources(iptc, b"".join(others), any(data[start:]))


def pack(iptc: bytes, others: bytes) -> bytes:
    if not iptc:
        return others
    return (
        struct.pack(">4sHHI", b"8BIM", _IPTC, 0, len(iptc)) + iptc + bytes(len(iptc) % 2) + others
    )
