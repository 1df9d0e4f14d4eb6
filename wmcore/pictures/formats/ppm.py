"""Netpbm's PBM, PGM, PPM and PAM, which are only read. Pillow would cut 16-bit colour to 8."""

import re
from typing import BinaryIO, NamedTuple

import numpy as np

from wmcore.pictures.contents import Contents, CutShortError, UnreadableError
from wmcore.pictures.formats.pillow import opened, take_image
from wmcore.pictures.header import Header

_LONGEST_HEADER = 1 << 16
_NUMBER = rb"(?:\s|#[^\r\n]*+)++([0-9]{1,9})"
_PAM_FIELDS = (b"WIDTH", b"HEIGHT", b"DEPTH", b"MAXVAL")


class _Layout(NamedTuple):
    width: int
    height: int
    channels: int
    white: int
    start: int


def measure(file: BinaryIO) -> Header:
    file.seek(0)
    layout = _layout(file.read(_LONGEST_HEADER))
    return Header(layout.width, layout.height, 2 * layout.channels)


def decode(data: bytes) -> Contents:
    found, (width, height, channels, white, start) = Contents(), _layout(data[:_LONGEST_HEADER])
    count, kind = width * height * channels, np.dtype(">u2" if white > 255 else "u1")
    if data[1:2] in b"14":
        with opened(data, "PPM", width * height) as image:
            take_image(found, image)
        return found
    if data[1:2] in b"23":
        samples = np.fromstring(re.sub(rb"#[^\r\n]*", b"", data[start:]), np.uint16, sep=" ")[
            :count
        ]
    else:
        samples = np.frombuffer(data, kind, min(count, (len(data) - start) // kind.itemsize), start)
    if len(samples) < count:
        raise CutShortError
    levels = np.minimum(np.arange(1 << 16) / white, 1) * (256**kind.itemsize - 1)
    found.take(np.rint(levels).astype(kind.newbyteorder("="))[samples].reshape(height, width, -1))
    return found


def _layout(start: bytes) -> _Layout:
    kind = start[1:2]
    if kind == b"7":
        head = start[: start.index(b"ENDHDR\n") + 7]
        fields = dict(re.findall(rb"^([A-Z]+)\s+([0-9]{1,9})", head, re.MULTILINE))
        width, height, channels, white = (int(fields[name]) for name in _PAM_FIELDS)
        layout = _Layout(width, height, channels, white, len(head))
    elif match := re.match(b"P." + _NUMBER * (2 if kind in b"14" else 3) + rb"\s", start):
        width, height, white = [*map(int, match.groups()), 1][:3]
        layout = _Layout(width, height, 3 if kind in b"36" else 1, white, match.end())
    else:
        raise UnreadableError("its PPM header is damaged")
    if not (1 <= layout.channels <= 4 and 1 <= layout.white < 1 << 16):
        raise UnreadableError("its PPM header is damaged")
    return layout
