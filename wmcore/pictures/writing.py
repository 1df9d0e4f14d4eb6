"""From a picture to a file. The name's extension decides the format."""

from pathlib import Path

from wmcore.errors import PictureError, SettingsError
from wmcore.pictures import formats
from wmcore.pictures.contents import UnreadableError
from wmcore.pictures.fitting import fitted
from wmcore.pictures.formats import Format
from wmcore.pictures.picture import Picture
from wmcore.storage import PathLike, require_writable, write_bytes

SUFFIXES = tuple(formats.BY_SUFFIX)


def write(
    picture: Picture, path: PathLike, *, overwrite: bool = False, quality: int | None = None
) -> tuple[str, ...]:
    """Write the whole file or nothing, and return warnings for what its format cannot hold.

    `quality` (1 to 100) is for lossy formats; without it the picture is encoded like its source.
    A marked picture is better written by `save`, which sees to it that the mark survives.
    """
    format = format_for(path)
    require_quality(quality)
    require_writable(path, overwrite=overwrite)
    ready = fitted(picture, format)
    data = encode(ready, format, quality or qualities(ready, format)[0], path)
    write_bytes(path, data, overwrite=overwrite)
    return ready.warnings


def suffix_for(picture: Picture) -> str:
    """The extension of the format that the picture came in, or of PNG."""
    return formats.BY_NAME.get(picture.metadata.origin.format, formats.PNG).suffixes[0]


def format_for(path: PathLike) -> Format:
    if format := formats.BY_SUFFIX.get(Path(path).suffix.lower()):
        return format
    *others, last = (format.suffixes[0] for format in formats.FORMATS)
    raise PictureError(f"Cannot write {path}: its name must end in {', '.join(others)} or {last}.")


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
    failure = f"Cannot write {name}"
    if max(picture.size) > format.longest_side:
        raise PictureError(
            f"{failure}: {format.name} holds at most {format.longest_side:,} pixels a side."
        )
    try:
        return format.codec.encode(picture, quality)
    except UnreadableError as error:
        raise PictureError(f"{failure}: {error}.") from None
    except MemoryError:
        raise PictureError(f"{failure}: there is not enough memory.") from None
    except Exception as error:
        raise PictureError(
            f"{failure}: the {format.name} encoder refused this picture, so try PNG or TIFF."
        ) from error
