"""Turning and shrinking an HDR gain map, which is a small JPEG, along with its picture."""

import io
from collections.abc import Iterator

import numpy as np
from PIL import Image

from wmcore.pictures.geometry import turned
from wmcore.pictures.metadata.framing import Framing
from wmcore.pictures.metadata.record import GainMap

_QUALITY = 95


def reframed(gain_map: GainMap, framing: Framing) -> GainMap:
    with Image.open(io.BytesIO(gain_map.data), formats=["JPEG"]) as source:
        image = Image.fromarray(turned(np.asarray(source), framing.orientation))
    if max(image.size) > max(framing.new_size):
        image = image.resize(framing.new_size, Image.Resampling.BOX)
    image.save(buffer := io.BytesIO(), "JPEG", quality=_QUALITY, subsampling=0)
    coded = buffer.getvalue()
    own = (each for each in header_segments(gain_map.data, 0) if 0xE1 <= each[1] <= 0xED)
    return gain_map._replace(data=b"".join((coded[:2], *own, coded[2:])))


def header_segments(data: bytes, start: int) -> Iterator[bytes]:
    """The segments before the first scan."""
    place = start + 2
    while data[place : place + 1] == b"\xff" and data[place + 1 : place + 2] not in b"\xda\xd9":
        end = place + 2 + max(int.from_bytes(data[place + 2 : place + 4]), 2)
        yield data[place:end]
        place = end
