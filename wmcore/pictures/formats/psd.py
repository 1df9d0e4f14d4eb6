"""A Photoshop file's composite, which is only read."""

import struct
from typing import BinaryIO

import numpy as np

from wmcore.base import Array
from wmcore.pictures.contents import Contents, UnreadableError
from wmcore.pictures.formats import pillow
from wmcore.pictures.header import Header, bytes_at
from wmcore.pictures.metadata import Origin

_EXIF, _XMP, _VERSION_INFO = 0x0422, 0x0424, 0x0421
_IPTC = 0x0404
# The modes that Pillow reads as they look: bitmap, grey, indexed, RGB and CMYK.
_MODES = range(5)
_EXPORT = "so export it as TIFF or PNG first"


def measure(file: BinaryIO) -> Header:
    version, _, height, width, bits, mode = struct.unpack(">4xH6xHIIHH", bytes_at(file, 0, 26))
    if version != 1:
        raise UnreadableError(f"it is a large Photoshop document (PSB), {_EXPORT}")
    if bits > 16 or mode not in _MODES:
        kind = f"of {bits} bits" if bits > 16 else "in Lab, duotone or spot colours"
        raise UnreadableError(f"it is a Photoshop file {kind}, {_EXPORT}")
    return Header(width, height, 16)


def decode(data: bytes) -> Contents:
    height, width, bits = struct.unpack_from(">IIH", data, 14)
    if bits == 16:
        # Pillow reads only 8 bits, so it is told that each sample is two pixels.
        data = data[:18] + struct.pack(">IH", width := 2 * width, 8) + data[24:]
    with pillow.opened(data, "PSD", width * height) as image:
        resources = {code: body for code, _, body in image.resources}  # type: ignore[attr-defined]
        # Without "Maximize Compatibility" the composite is blank.
        if resources.get(_VERSION_INFO, b"")[4:5] == b"\0":
            raise UnreadableError(f"the Photoshop file was saved without its composite, {_EXPORT}")
        found = Contents(
            orientation=1,
            icc=image.info.get("icc_profile", b""),
            exif=resources.get(_EXIF, b""),
            xmp=resources.get(_XMP, b""),
            iptc=resources.get(_IPTC, b""),
        )
        pillow.take_image(found, image)
    if bits == 16:
        found.pixels = _paired(found.pixels)
        found.alpha = None if found.alpha is None else _paired(found.alpha)
        found.origin = Origin(bits=16)
    layers = _layer_count(data)
    # Only a negative count makes the fourth channel transparency. Otherwise it is a selection.
    if layers >= 0:
        found.alpha = None
    # Photoshop keeps the layers of 16 bits elsewhere.
    if abs(layers) > 1 or b"8BIMLr16" in data:
        found.note_unread("the layers (only their composite is kept)")
    return found


def _paired(samples: Array) -> Array:
    return samples[:, ::2].astype(np.uint16) << 8 | samples[:, 1::2]


def _layer_count(data: bytes) -> int:
    start = 26
    for _section in ("colour mode", "resources"):
        start += 4 + int.from_bytes(data[start : start + 4])
    has_layers = all(int.from_bytes(data[at : at + 4]) for at in (start, start + 4))
    return int.from_bytes(data[start + 8 : start + 10], signed=True) if has_layers else 0
