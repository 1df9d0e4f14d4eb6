"""From a picture to a file. The name's extension decides the format."""

import contextlib
from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path

from wmcore.base import (
    Failure,
    PathLike,
    PictureError,
    SettingsError,
    WatermarkError,
    require_writable,
    write_bytes,
)
from wmcore.pictures import formats, low_bits
from wmcore.pictures.contents import Still, UnreadableError
from wmcore.pictures.fitting import fitted
from wmcore.pictures.formats import Format
from wmcore.pictures.picture import Picture

SUFFIXES = tuple(formats.BY_SUFFIX)
# A PDF is only ever the copy of a PDF.
WRITTEN = tuple(f for f in formats.FORMATS if (f.writer or not f.stand_in) and f is not formats.PDF)

_FINE_STEP, _LOW_BAND = 5, 6


def write(
    picture: Picture, path: PathLike, *, overwrite: bool = False, quality: int | None = None
) -> tuple[str, ...]:
    """Write the whole file or nothing, and return warnings for what its format cannot hold.

    `quality` (1 to 100) is for lossy formats; without it the picture is encoded like its source.
    A marked picture is better written by `save`, which sees to it that the mark survives.
    """
    if not isinstance(picture, Picture):
        raise PictureError("write takes a Picture; save takes the result of embed.")
    format = format_for(path)
    require_quality(quality)
    require_writable(path, overwrite=overwrite)
    ready = fitted(picture, format)
    if tables := ready.metadata.origin.tables:
        # The source's own steps could round away a mark that the picture has been given since.
        table = (
            min(s, _FINE_STEP) if i // 8 + i % 8 <= _LOW_BAND else s
            for i, s in enumerate(tables[0])
        )
        ready = with_luminance_table(ready, tuple(table))
    data = encode(ready, format, quality or qualities(ready, format)[0], path)
    write_bytes(path, data, overwrite=overwrite)
    return ready.warnings


def with_luminance_table(picture: Picture, table: tuple[int, ...]) -> Picture:
    """A picture from a JPEG, set to be encoded with other quantisation steps."""
    origin = picture.metadata.origin
    origin = replace(origin, tables=(table, *origin.tables[1:]))
    return replace(picture, metadata=replace(picture.metadata, origin=origin))


def suffix_for(picture: Picture) -> str:
    """The extension of the format that the picture came in, or of PNG."""
    source = formats.BY_NAME.get(picture.metadata.origin.format, formats.PNG)
    return for_copies_of(source, has_alpha=picture.alpha is not None).suffixes[0]


def for_copies_of(format: Format, *, has_alpha: bool) -> Format:
    """Itself, unless it is only read."""
    if format.can_write:
        return format
    return formats.PNG if has_alpha else formats.BY_NAME[format.stand_in]


def format_named(name: object) -> Format:
    """Find a format by an extension, with or without its dot, or by its name, in any case."""
    known = {suffix[1:]: each for suffix, each in formats.BY_SUFFIX.items()}
    known |= {each.name.lower().replace(" ", ""): each for each in formats.FORMATS}
    format = known.get(str(name).lower().replace(" ", "").lstrip("."))
    if format is None or format not in WRITTEN:
        choices = ", ".join(each.suffixes[0][1:] for each in WRITTEN)
        raise SettingsError(f"The format must be one of {choices}, not {str(name)[:40]!r}.")
    return format


def format_for(path: PathLike) -> Format:
    if (format := formats.BY_SUFFIX.get(Path(path).suffix.lower())) and format in WRITTEN:
        return format
    *others, last = (format.suffixes[0] for format in WRITTEN)
    raise PictureError(
        Failure(f"its name must end in {', '.join(others)} or {last}", "Cannot write", path)
    )


def require_quality(quality: int | None) -> None:
    if quality is not None and (type(quality) is not int or not 1 <= quality <= 100):
        raise SettingsError("The quality must be a whole number from 1 to 100.")


def qualities(picture: Picture, format: Format) -> tuple[int | None, ...]:
    """Rising qualities for a fitted picture. None is no loss, or for JPEG the source's tables."""
    origin = picture.metadata.origin
    if format is formats.JPEG:
        return (None, *format.qualities) if origin.tables else format.qualities
    if origin.lossless or (format is formats.TIFF and origin.compression != "jpeg"):
        return (None,)
    return (*format.qualities, None)


def encode(picture: Picture, format: Format, quality: int | None, name: PathLike) -> bytes:
    """The bytes of a fitted picture's file. `name` is for the errors."""
    with _explained(format, name):
        if max(picture.size) > format.longest_side:
            raise UnreadableError(
                f"{format.name} holds at most {format.longest_side:,} pixels a side"
            )
        return bytes(format.codec.encode(low_bits.as_stored(picture), quality))


def join(
    stills: Iterable[Still], format: Format, source: bytes, name: PathLike, **options: str | None
) -> bytes:
    """The bytes of a file of several pictures. `source` is the file that they came from."""
    with _explained(format, name):
        return bytes(format.codec.join(stills, source, **options))


@contextlib.contextmanager
def _explained(format: Format, name: PathLike) -> Iterator[None]:
    try:
        yield
    except WatermarkError:
        raise
    except UnreadableError as error:
        raise PictureError(Failure(str(error), "Cannot write", name)) from None
    except MemoryError:
        raise PictureError(Failure("there is not enough memory", "Cannot write", name)) from None
    except Exception as error:
        cause = f"the {format.name} encoder refused this picture, so try PNG or TIFF"
        raise PictureError(Failure(cause, "Cannot write", name)) from error
