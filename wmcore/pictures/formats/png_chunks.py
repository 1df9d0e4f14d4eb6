"""The chunks of a PNG file."""

import zlib
from collections.abc import Iterator

SIGNATURE = b"\x89PNG\r\n\x1a\n"


def chunks(data: bytes) -> Iterator[tuple[bytes, memoryview]]:
    """Each complete chunk, with its length, name and checksum."""
    start = len(SIGNATURE)
    while (end := start + 12 + int.from_bytes(data[start : start + 4])) <= len(data):
        name = data[start + 4 : start + 8]
        yield name, memoryview(data)[start:end]
        if name == b"IEND":
            return
        start = end


def packed(name: bytes, body: bytes) -> bytes:
    return len(body).to_bytes(4) + name + body + zlib.crc32(name + body).to_bytes(4)
