"""From a file to a picture. The content decides the format; the name plays no part."""

import contextlib
import errno
import io
import itertools
import math
import os
import stat
from collections.abc import Iterator
from dataclasses import replace
from typing import BinaryIO

from wmcore.base import (
    Failure,
    PathLike,
    PictureError,
    SettingsError,
    cause_of,
    open_to_read,
    reachable,
)
from wmcore.pictures import formats
from wmcore.pictures.contents import CutShortError, UnreadableError, assemble
from wmcore.pictures.formats import Format
from wmcore.pictures.header import MOST_PICTURES, Header
from wmcore.pictures.metadata import Part
from wmcore.pictures.picture import Picture

MAX_MEGAPIXELS = 250
# All frames together may have this many times the pixels that one picture may.
_ANIMATION_LIMITS = 4


def read(path: PathLike | bytes | BinaryIO, *, max_megapixels: float = MAX_MEGAPIXELS) -> Picture:
    """The picture in a file, in a file's bytes or in an open binary file: upright, with metadata.

    One whose header declares more than `max_megapixels` is refused before any pixel is decoded.
    """
    if isinstance(path, str | os.PathLike):
        with _opened(path) as file:
            return _load(file, max_megapixels)
    with _explained("the picture"):
        data = path.read() if hasattr(path, "read") else path
    if not isinstance(data, bytes | bytearray | memoryview):
        kind = type(data).__name__
        raise PictureError(f"read takes a path, bytes or a binary file, not {kind}.")
    return decode(bytes(data), max_megapixels=max_megapixels)


class Album:
    """A file's pictures, decoded one at a time."""

    def __init__(self, source: PathLike | bytes, max_megapixels: float = MAX_MEGAPIXELS) -> None:
        self._name = "the picture" if isinstance(source, bytes) else source
        with _opened(source) as file:
            self.format, self.header = _inspect(file, max_megapixels)
            _require_few(self.header, self.format, max_megapixels)
            file.seek(0)
            self.data = file.read()

    def __len__(self) -> int:
        return self.header.pictures

    def __iter__(self) -> Iterator[tuple[Part, Picture | None]]:
        """Yield each part with its picture.

        A picture that cannot be read is None, and its part's `obstacle` says why.
        """
        with _explained(self._name), _decoding(self.format):
            parts = self.format.codec.split(self.data)
        for number in itertools.count(1):
            with _explained(self._name), _decoding(self.format):
                if (found := next(parts, None)) is None:
                    return
                found.part = replace(
                    found.part, label=found.part.label or f"{self.format.part} {number}"
                )
                picture = (
                    assemble(found, self.format.name, len(self.data)) if found.pixels.size else None
                )
            yield found.part, picture


def holds_several(path: PathLike | bytes, max_megapixels: float = MAX_MEGAPIXELS) -> bool:
    """Whether it takes an `Album` to get at all that the file holds."""
    format, header = inspect(path, max_megapixels)
    return header.pictures > 1 or format is formats.PDF


def inspect(
    path: PathLike | bytes, max_megapixels: float = MAX_MEGAPIXELS
) -> tuple[Format, Header]:
    with _opened(path) as file:
        return _inspect(file, max_megapixels)


def read_reduced(
    path: PathLike | bytes, least_pixels: int, max_megapixels: float, *, colour: bool = False
) -> Picture:
    """Like `read`, but faster: a JPEG may come smaller, down to `least_pixels`, and in grey."""
    with _opened(path) as file:
        return _load(file, max_megapixels, least_pixels, colour)


def read_header(path: PathLike, max_megapixels: float = MAX_MEGAPIXELS) -> Header:
    return inspect(path, max_megapixels)[1]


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
        raise PictureError(
            replace(error.failure, lead="Cannot read", path=name)
        ) from error.__cause__
    except MemoryError:
        raise PictureError(Failure("there is not enough memory", "Cannot read", name)) from None
    except (OSError, ValueError) as error:
        raise PictureError(Failure(cause_of(error), "Cannot read", name)) from None


@contextlib.contextmanager
def _opened(path: PathLike | bytes) -> Iterator[BinaryIO]:
    if isinstance(path, bytes):
        with _explained("the picture"):
            yield io.BytesIO(path)
        return
    with _explained(path):
        mode = reachable(path).stat().st_mode
        if stat.S_ISDIR(mode):
            raise OSError(errno.EISDIR, os.strerror(errno.EISDIR))
        if not stat.S_ISREG(mode):
            # Opening a pipe would wait for ever.
            raise UnreadableError("it is not an ordinary file")
        with open_to_read(path) as file:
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
    if not header.pictures:
        raise UnreadableError(f"the {format.name} holds no picture", kind="no picture")
    if min(header.width, header.height) < 1:
        raise UnreadableError(f"its {format.name} header is damaged")
    if header.pixels > max_megapixels * 1e6:
        raise UnreadableError(
            f"it is {header.width} × {header.height} pixels, above the limit of "
            f"{max_megapixels:g} megapixels",
            megapixels=math.ceil(header.pixels / 1e6),
        )
    return format, header


def _require_few(header: Header, format: Format, max_megapixels: float) -> None:
    if header.pictures > MOST_PICTURES:
        raise UnreadableError(
            f"it has more than {MOST_PICTURES:,} {format.part}s, which is the limit"
        )
    megapixels = header.pictures * header.pixels / 1e6
    if format.part == "frame" and megapixels > _ANIMATION_LIMITS * max_megapixels:
        raise UnreadableError(
            f"its frames have {megapixels:,.0f} megapixels in all, above the limit of "
            f"{_ANIMATION_LIMITS * max_megapixels:,g}",
            megapixels=math.ceil(megapixels / _ANIMATION_LIMITS),
        )


def _load(
    file: BinaryIO, max_megapixels: float, least_pixels: int | None = None, colour: bool = False
) -> Picture:
    format, _ = _inspect(file, max_megapixels)
    file.seek(0)
    data = file.read()
    with _decoding(format):
        codec = format.codec
        found = (
            codec.decode(data, least_pixels, colour)
            if format is formats.JPEG
            else codec.decode(data)
        )
        return assemble(found, format.name, len(data))
