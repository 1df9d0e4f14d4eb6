"""From a file to a picture. The content decides the format; the name plays no part."""

import contextlib
import errno
import io
import math
import os
import stat
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO

from wmcore.base import PathLike, PictureError, SettingsError, cause_of
from wmcore.pictures import formats
from wmcore.pictures.contents import CutShortError, UnreadableError, assemble
from wmcore.pictures.formats import Format
from wmcore.pictures.header import Header
from wmcore.pictures.picture import Picture

MAX_MEGAPIXELS = 250


def read(path: PathLike, *, max_megapixels: float = MAX_MEGAPIXELS) -> Picture:
    """The picture in a file, upright, with its metadata.

    One whose header declares more than `max_megapixels` is refused before any pixel is decoded.
    """
    with _opened(path) as file:
        return _load(file, max_megapixels)


def read_reduced(path: PathLike, least_pixels: int, max_megapixels: float) -> Picture:
    """Like `read`, but faster: a JPEG may come grey and smaller, down to `least_pixels`."""
    with _opened(path) as file:
        return _load(file, max_megapixels, least_pixels)


def read_header(path: PathLike, max_megapixels: float = MAX_MEGAPIXELS) -> Header:
    with _opened(path) as file:
        return _inspect(file, max_megapixels)[1]


def decode(data: bytes, *, max_megapixels: float = MAX_MEGAPIXELS) -> Picture:
    """Like `read`, for a file's bytes."""
    with _explained("the picture"):
        return _load(io.BytesIO(data), max_megapixels)


def require_limit(max_megapixels: float) -> None:
    if not isinstance(max_megapixels, int | float) or not max_megapixels > 0:
        raise SettingsError("The limit in megapixels must be a number above 0.")


@contextlib.contextmanager
def _explained(name: PathLike) -> Iterator[None]:
    try:
        yield
    except UnreadableError as error:
        raise PictureError(f"Cannot read {name}: {error}.") from error.__cause__
    except MemoryError:
        raise PictureError(f"Cannot read {name}: there is not enough memory.") from None
    except (OSError, ValueError) as error:
        raise PictureError(f"Cannot read {name}: {cause_of(error)}.") from None


@contextlib.contextmanager
def _opened(path: PathLike) -> Iterator[BinaryIO]:
    with _explained(path):
        mode = Path(path).stat().st_mode
        if stat.S_ISDIR(mode):
            raise OSError(errno.EISDIR, os.strerror(errno.EISDIR))
        if not stat.S_ISREG(mode):
            # Opening a pipe would wait for ever.
            raise UnreadableError("it is not an ordinary file")
        with Path(path).open("rb") as file:
            yield file


@contextlib.contextmanager
def _decoding(format: Format) -> Iterator[None]:
    """Given damaged data, the libraries raise nearly every kind of error there is."""
    try:
        yield
    except (UnreadableError, MemoryError):
        raise
    except Exception as error:
        if isinstance(error, OSError) and error.errno == errno.EIO:
            raise
        if "truncated" in str(error).lower() or "not enough image data" in str(error):
            raise CutShortError from error
        raise UnreadableError(f"its {format.name} data is damaged or of an unknown kind") from error


def _inspect(file: BinaryIO, max_megapixels: float) -> tuple[Format, Header]:
    require_limit(max_megapixels)
    start = file.read(formats.SIGNATURE_LENGTH)
    if not start:
        raise UnreadableError("the file is empty")
    format = formats.recognise(start)
    if format is None:
        *others, last = formats.BY_NAME
        raise UnreadableError(f"it is not a picture in {', '.join(others)} or {last} format")
    with _decoding(format):
        header = format.codec.measure(file)
    if min(header.width, header.height) < 1:
        raise UnreadableError(f"its {format.name} header is damaged")
    if header.pixels > max_megapixels * 1e6:
        raise UnreadableError(
            f"it is {header.width} × {header.height} pixels, above the limit of "
            f"{max_megapixels:g} megapixels (--max-megapixels {math.ceil(header.pixels / 1e6)} "
            "allows it)"
        )
    return format, header


def _load(file: BinaryIO, max_megapixels: float, least_pixels: int | None = None) -> Picture:
    format, _ = _inspect(file, max_megapixels)
    file.seek(0)
    data = file.read()
    with _decoding(format):
        codec = format.codec
        found = codec.decode(data, least_pixels) if format is formats.JPEG else codec.decode(data)
        return assemble(found, format.name, len(data))
