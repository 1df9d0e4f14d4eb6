"""One picture of a PDF: from its stream to samples, and back."""

import io
import zlib
from collections.abc import Iterator
from typing import Any

import imagecodecs
import numpy as np
import pikepdf
from pikepdf import Name

from wmcore.base import Array
from wmcore.pictures.contents import Contents, UnreadableError
from wmcore.pictures.formats import jpeg, jpeg_2000
from wmcore.pictures.formats.pillow import overheard, quietly, take_image
from wmcore.pictures.formats.png_chunks import chunks
from wmcore.pictures.metadata import Origin
from wmcore.pictures.picture import Picture, rescale

_CHANNELS = {"/DeviceGray": 1, "/CalGray": 1, "/DeviceRGB": 3, "/CalRGB": 3, "/DeviceCMYK": 4}
_CODECS = {"/DCTDecode": jpeg, "/JPXDecode": jpeg_2000}
_PNG_PREDICTION = 15
# The limit in megapixels is held against the declared size, so a stream may not hide much more.
_MOST_UNDECLARED_PIXELS = 25_000_000


class _Inline:
    """A picture that stands among a page's drawing instructions. It is read, but not replaced."""

    def __init__(self, image: Any) -> None:
        self.image, self.Width, self.Height = image, image.width, image.height


def inline_in(holder: Any) -> Iterator[_Inline]:
    streams = [holder] if isinstance(holder, pikepdf.Stream) else holder.get("/Contents", [])
    try:
        # Parsing every page's text would take long, so the operator is looked for first.
        streams = [streams] if isinstance(streams, pikepdf.Stream) else streams
        if any(b"BI" in (data := each.read_bytes()) and b"EI" in data for each in streams):
            for each in pikepdf.parse_content_stream(holder, "BI ID EI"):
                if (
                    isinstance(each, pikepdf.ContentStreamInlineImage)
                    and not each.iimage.image_mask
                ):
                    yield _Inline(each.iimage)
    except (pikepdf.PdfError, TypeError, KeyError, AttributeError):
        return


def contents(image: Any) -> tuple[Contents, str]:
    """Return an image's samples, and why it cannot be replaced if so.

    There are no samples if it cannot be read.
    """
    try:
        if isinstance(image, _Inline):
            take_image(found := Contents(), image.image.as_pil_image())
            return found, "it is written into the page itself"
        found, obstacle = _decoded(image)
    except MemoryError:
        raise
    except Exception:
        return Contents(), "its coding or its colours are damaged or of a rare kind"
    # A soft mask overrules a colour key.
    if isinstance(image.get("/Mask"), pikepdf.Array) and "/SMask" not in image:
        return found, "its transparency depends on its exact colours"
    return found, obstacle


def put(image: Any, data: bytes, picture: Picture) -> None:
    """Replace an image's stream.

    `data` is the picture as a JPEG, or as any file that loses nothing.
    """
    space = image.get("/ColorSpace")
    if space is None or _is_indexed(space):
        own = {1: Name.DeviceGray, 3: Name.DeviceRGB, 4: Name.DeviceCMYK}[picture.channels]
        image.ColorSpace = own if space is None else space[1]
        if "/Decode" in image:
            del image["/Decode"]
    if data.startswith(b"\xff\xd8"):
        image.write(data, filter=Name.DCTDecode)
    elif picture.channels == 4:
        image.write(
            zlib.compress(picture.pixels.astype(f">u{picture.bits // 8}").tobytes()),
            filter=Name.FlateDecode,
        )
    else:
        # PNG's data is a PDF's, with prediction.
        coded = imagecodecs.png_encode(picture.pixels, level=4)
        rows = b"".join(chunk[8:-4] for name, chunk in chunks(bytes(coded)) if name == b"IDAT")
        layout = pikepdf.Dictionary(
            Predictor=_PNG_PREDICTION,
            Colors=picture.channels,
            BitsPerComponent=picture.bits,
            Columns=picture.size[0],
        )
        image.write(rows, filter=Name.FlateDecode, decode_parms=layout)
    image.Width, image.Height, image.BitsPerComponent = *picture.size, picture.bits


def _decoded(image: Any) -> tuple[Contents, str]:
    """Decode an image, and say why it cannot be replaced if so.

    A coded stream is decoded whatever the dictionary says, though it cannot then be replaced.
    """
    filters = image.get("/Filter", [])
    names = [
        str(each) for each in (filters if isinstance(filters, pikepdf.Array | list) else [filters])
    ]
    space, size = image.get("/ColorSpace"), (int(image.Height), int(image.Width))
    if names and names[-1] in _CODECS:
        found = _coded(image, names, size)
        if found.alpha is not None:
            return found, "its transparency is within its stream"
        height, width, channels = np.atleast_3d(found.pixels).shape
        if (height, width) != size or not _suits(space, channels):
            return found, "its size or its colours are not what the page declares"
        return found, ""
    found, bits = Contents(), int(image.get("/BitsPerComponent", 1))
    if names and names[-1] in ("/CCITTFaxDecode", "/JBIG2Decode"):
        with overheard(), quietly():
            grey = pikepdf.PdfImage(image).as_pil_image().convert("L")
        # pikepdf has applied /Decode, and the page will apply it again.
        is_inverted = bool(image.get("/Decode", [0])[0])
        found.take(np.asarray(grey) ^ np.uint8(255 if is_inverted else 0))
        return found, ""
    indexed = _is_indexed(space)
    data = image.read_bytes(pikepdf.StreamDecodeLevel.specialized)
    samples = _unpacked(data, size, 1 if indexed else _channels(space), bits)
    if indexed:
        table = space[3].read_bytes() if isinstance(space[3], pikepdf.Stream) else bytes(space[3])
        channels = _channels(space[1])
        colours = np.frombuffer(table.ljust(256 * channels, b"\0"), np.uint8, 256 * channels)
        found.pixels = colours.reshape(256, channels)[samples[..., 0]]
    else:
        found.pixels = rescale(samples, bits, 8 * samples.itemsize)
    found.origin = Origin(bits=8 * found.pixels.itemsize)
    return found, ""


def _coded(image: Any, names: list[str], size: tuple[int, int]) -> Contents:
    data, codec = image.read_raw_bytes(), _CODECS[names[-1]]
    if names[:-1]:
        with pikepdf.new() as scratch:
            outer = pikepdf.Array(list(map(Name, names[:-1])))
            data = scratch.make_stream(data, Filter=outer).read_bytes(
                pikepdf.StreamDecodeLevel.specialized
            )
    if codec.measure(io.BytesIO(data)).pixels > max(size[0] * size[1], _MOST_UNDECLARED_PIXELS):
        raise UnreadableError("far larger than declared")
    found: Contents = codec.decode(data)
    # A page shows the samples as they are stored, whatever their metadata says.
    found.orientation, found.gain_map = 1, None
    return found


def _unpacked(data: bytes, size: tuple[int, int], channels: int, bits: int) -> Array:
    height, width = size
    stride = -(-width * channels * bits // 8)
    rows: Array = np.frombuffer(data, np.uint8, height * stride).reshape(height, stride)
    if bits < 8:
        rows = np.packbits(np.unpackbits(rows, axis=1).reshape(height, -1, bits), axis=2)[..., 0]
        rows = rows[:, : width * channels] >> 8 - bits
    samples = rows.view(">u2").astype(np.uint16) if bits == 16 else rows
    return samples.reshape(height, width, channels)


def _suits(space: Any, channels: int) -> bool:
    try:
        return space is None or _channels(space) == channels
    except KeyError:
        return False


def _is_indexed(space: Any) -> bool:
    return isinstance(space, pikepdf.Array) and space[0] == Name.Indexed


def _channels(space: Any) -> int:
    kind = str(space[0] if isinstance(space, pikepdf.Array) else space)
    return int(space[1].N) if kind == "/ICCBased" else _CHANNELS[kind]
