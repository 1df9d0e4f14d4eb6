"""Pictures hidden in metadata. They show the photo unmarked, so none may reach a copy."""

import re

# Some cameras spoil the first byte of their preview's start.
_START = re.compile(
    rb".\xd8\xff(?:\xdb\x00[\x43\x84\xc5]|[\xe0-\xef\xfe]..[A-Za-z ]|\xc4\x01\xa2|\xc0\x00\x11)",
    re.DOTALL,
)
_PNG = b"\x89PNG\r\n\x1a\n"


def holds_one(data: bytes) -> bool:
    return _PNG in data or bool(_START.search(data))


def blanked(data: bytes) -> bytes:
    """Overwrite each preview with zeros, so that all else keeps its place.

    The result is empty if nothing is left.
    """
    result, start = bytearray(data), 0
    while match := _START.search(data, start):
        start = _end_of(data, match.start())
        result[match.start() : start] = bytes(start - match.start())
    if (png := data.find(_PNG)) >= 0:
        end = data.rfind(b"IEND") + 8 if b"IEND" in data[png:] else len(data)
        result[png:end] = bytes(len(result[png:end]))
    return bytes(result) if result == data or any(result) else b""


def _end_of(data: bytes, start: int) -> int:
    """Find the end of the JPEG that begins at `start`.

    Segments are skipped by their lengths, since a preview may have a thumbnail of its own.
    """
    place = start + 2
    while data[place : place + 1] == b"\xff" and data[place + 1 : place + 2] not in b"\xda\xd9":
        place += 2 + max(int.from_bytes(data[place + 2 : place + 4]), 2)
    end = data.find(b"\xff\xd9", place)
    return len(data) if end < 0 else end + 2
