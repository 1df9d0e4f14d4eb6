"""What can be known of a picture without reading the whole file."""

import os
from typing import BinaryIO, NamedTuple

from wmcore.pictures.contents import CutShortError

# No file is searched for more pictures than one over this.
MOST_PICTURES = 1000


class Header(NamedTuple):
    """The size as stored, and at most how many bytes a pixel takes in memory.

    Of several pictures, the size is that of the largest.
    """

    width: int
    height: int
    bytes_per_pixel: int = 4
    pictures: int = 1
    has_alpha: bool = False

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
