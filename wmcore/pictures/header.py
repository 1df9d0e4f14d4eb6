"""What can be known of a picture without reading the whole file."""

import os
from typing import BinaryIO, NamedTuple

from wmcore.pictures.contents import CutShortError


class Header(NamedTuple):
    """The size as stored, and at most how many bytes a pixel takes in memory."""

    width: int
    height: int
    bytes_per_pixel: int = 4

    @property
    def pixels(self) -> int:
        return self.width * self.height


def length_of(file: BinaryIO) -> int:
    return file.seek(0, os.SEEK_END)


def bytes_at(file: BinaryIO, start: int, count: int) -> bytes:
    file.seek(start)
    data = file.read(count)
    if len(data) < count:
        raise CutShortError
    return data
