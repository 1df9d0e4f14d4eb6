"""HEIC. pi-heif reads it; writing takes the optional pillow-heif, whose encoder is GPL."""

import importlib
import io
import shlex
import sys
from typing import Any, BinaryIO

import numpy as np

from wmcore.pictures.contents import Contents, UnreadableError
from wmcore.pictures.formats import HEIC, boxes
from wmcore.pictures.header import Header
from wmcore.pictures.metadata import SRGB, Origin, named_colours, xmp
from wmcore.pictures.picture import Picture, rescale

_IDENTITY, _BT601 = 0, 6
_LOSSLESS = -1


def measure(file: BinaryIO) -> Header:
    return boxes.Meta(file).header()


def decode(data: bytes) -> Contents:
    meta = boxes.Meta(io.BytesIO(data))
    names = [name for name, *_ in boxes.spans(meta.file)]
    file = _reader().open_heif(io.BytesIO(data), convert_hdr_to_8bit=False)
    samples, info = np.array(file), file.info
    bits = info["bit_depth"]
    # libheif has turned the pixels already.
    found = Contents(
        orientation=1,
        icc=info.get("icc_profile") or b"",
        exif=info.get("exif") or b"",
        xmp=info.get("xmp") or b"",
    )
    found.take(samples if bits == 8 else rescale(samples >> 16 - bits, bits, 16))
    if file.premultiplied_alpha:
        found.straighten()
    if colours := info.get("nclx_profile"):
        found.cicp = named_colours(colours["color_primaries"], colours["transfer_characteristics"])
    layers = list(info.get("aux", {}))
    if any("gainmap" in name for name in layers) or b"tmap" in meta.boxes[b"iinf"]:
        found.dropped.append(xmp.GAIN_MAP)
    if any("gainmap" not in name for name in layers):
        found.dropped.append("the auxiliary layers, such as portrait mattes")
    if info.get("depth_images"):
        found.dropped.append(xmp.DEPTH_MAP)
    if len(file) > 1 or b"moov" in names:
        found.note_unread("the file's further pictures")
    if boxes.has_credentials(data):
        found.dropped.append(xmp.CREDENTIALS)
    if b"mpvd" in names:
        found.dropped.append(xmp.VIDEO)
    found.dropped += [f"the HEIC's {name.decode()} box" for name, _ in meta.descriptions()]
    subsampling = ":".join(str(info.get("chroma", 420)))
    found.origin = Origin(bits=bits, lossless=False, subsampling=subsampling)
    return found


def encode(picture: Picture, quality: int | None) -> bytes:
    metadata = picture.metadata
    mode = "L" if picture.channels == 1 else "RGB"
    if picture.alpha is not None:
        mode += "A"
    options: dict[str, Any] = {}
    if picture.bits == 16:
        mode += ";16"
        options["bit_depth"] = 10 if metadata.origin.bits == 10 else 12
    # The encoder has one quality for colour and alpha, and alpha must not change.
    exact = quality is None or picture.alpha is not None
    if metadata.cicp or exact or not metadata.icc:
        options["color_primaries"], options["transfer_characteristics"] = metadata.cicp or SRGB
        options["matrix_coefficients"] = _IDENTITY if exact and picture.channels == 3 else _BT601
    _writer().encode(
        mode,
        picture.size,
        picture.interleaved().tobytes(),
        buffer := io.BytesIO(),
        quality=_LOSSLESS if exact else quality,
        chroma=444 if exact else (metadata.origin.subsampling or "4:4:4").replace(":", ""),
        enc_params={"preset": "superfast"},
        icc_profile=metadata.icc or None,
        exif=metadata.exif or None,
        xmp=metadata.xmp or None,
        **options,
    )
    return buffer.getvalue()


def _reader() -> Any:
    """Import pillow-heif or pi-heif.

    Only one of the two is loaded, since each brings its own libheif.
    """
    return importlib.import_module("pillow_heif" if HEIC.can_write else "pi_heif")


def _writer() -> Any:
    try:
        import pillow_heif
    except ImportError:
        command = f"{shlex.quote(sys.executable)} -m pip install pillow-heif"
        raise UnreadableError(
            f"writing HEIC needs the heic extra, which `{command}` installs"
        ) from None
    return pillow_heif
