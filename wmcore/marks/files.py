"""Marking and reading files. What is reported is measured on the bytes that are written."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from wmcore import pictures
from wmcore.base import (
    PathLike,
    PictureError,
    SettingsError,
    StorageError,
    VerificationError,
    is_same_file,
    require_writable,
    write_bytes,
)
from wmcore.marks import marking
from wmcore.marks.detection import Detection
from wmcore.marks.keys import Key
from wmcore.marks.marking import Marked
from wmcore.marks.settings import ROBUST, Settings
from wmcore.pictures import MAX_MEGAPIXELS, Change, Format, Picture, fitted, formats, read_reduced

# A mark that only just reads back would not survive the next edit.
_LEAST_SHARE_KEPT = 0.75
# JPEG steps, in units of the mark's spread in flat areas. The first keeps 80 to 95% in photos.
_COARSENESS = (4.0, 2.5, 1.25)
# The robust search looks at about 0.4 megapixels, and at finer levels for a picture within a page.
_DETECTION_PIXELS = 2_500_000
_NOTABLE_GROWTH, _NOTABLE_BYTES = 3, 100_000
_NOTABLE_LOSS_DB = 1.0


@dataclass(frozen=True, kw_only=True)
class Saved:
    """A marked file. `psnr` (dB) and `ssim` compare the file, as decoded, with the original.

    `verified` says that the mark was read back from the file's bytes. `warnings` name everything
    that reading, marking or writing could not keep.
    """

    output: Path
    scheme: str
    psnr: float
    ssim: float
    verified: bool
    warnings: tuple[str, ...]


def save(
    marked: Marked, path: PathLike, *, overwrite: bool = False, quality: int | None = None
) -> Saved:
    """Write a marked picture in the format that the extension names, or write nothing.

    A lossy format starts from the source's quality, or from `quality` (1 to 100), and rises only
    as far as the mark needs. If the mark cannot be read back, this raises `VerificationError`.
    """
    if not isinstance(marked, Marked):
        raise SettingsError("save takes the result of embed; write takes a plain Picture.")
    return _save(marked, path, pictures.format_for(path), overwrite, quality)


def embed_file(
    source: PathLike,
    output: PathLike,
    key: str | Key,
    *,
    message: str | None = None,
    id: str | None = None,
    settings: Settings | None = None,
    overwrite: bool = False,
    quality: int | None = None,
    max_megapixels: float = MAX_MEGAPIXELS,
) -> Saved:
    """Read, `embed` and `save`. The source is never replaced, even with `overwrite`.

    An output with the same extension as the source gets the source's true format.
    """
    require_other_file(source, output)
    same_kind = Path(source).suffix == Path(output).suffix
    named = None if same_kind else pictures.format_for(output)
    pictures.require_quality(quality)
    require_writable(output, overwrite=overwrite)
    picture = pictures.read(source, max_megapixels=max_megapixels)
    try:
        marked = marking.embed(picture, key, message=message, id=id, settings=settings)
    except PictureError as error:
        raise PictureError(about("mark", source, error)) from None
    format = named or formats.BY_NAME[picture.metadata.origin.format]
    saved = _save(marked, output, format, overwrite, quality)
    if formats.BY_SUFFIX.get(Path(output).suffix.lower(), format) is format:
        return saved
    note = f"Like its source, the file is a {format.name} despite its name."
    return replace(saved, warnings=(*saved.warnings, note))


def detect_file(
    path: PathLike,
    key: str | Key,
    *,
    settings: Settings | None = None,
    decode: bool = False,
    p_false_alarm: float = 1e-6,
    quick: bool = False,
    max_megapixels: float = MAX_MEGAPIXELS,
) -> Detection:
    """Read and `detect`. For the robust scheme a large JPEG is decoded only as finely as needed."""
    if getattr(settings, "scheme", ROBUST) == ROBUST:
        picture = read_reduced(path, _DETECTION_PIXELS, max_megapixels)
    else:
        picture = pictures.read(path, max_megapixels=max_megapixels)
    try:
        return marking.detect(
            picture, key, settings=settings, decode=decode, p_false_alarm=p_false_alarm, quick=quick
        )
    except PictureError as error:
        raise PictureError(about("check", path, error)) from None


def require_other_file(source: PathLike, output: PathLike) -> None:
    if is_same_file(source, output):
        raise StorageError(f"Cannot write {output}: it is the original, so choose another name.")


def about(verb: str, path: PathLike, error: object) -> str:
    """An error's sentence, made to name the file."""
    text = str(error)
    return f"Cannot {verb} {path}: {text[:1].lower() + text[1:] if text[1:2].islower() else text}"


def _save(
    marked: Marked, path: PathLike, format: Format, overwrite: bool, quality: int | None
) -> Saved:
    pictures.require_quality(quality)
    require_writable(path, overwrite=overwrite)
    ready = fitted(marked.picture, format)
    data, copy, level = _smallest_readable(marked, ready, format, quality, path)
    psnr = pictures.psnr(marked.original, copy)
    warnings = [*marked.original.warnings, *marked.warnings, *ready.warnings]
    if quality is not None and level != quality:
        raised = f"raised to {level}" if level else "given up for lossless coding"
        warnings.append(f"Quality {quality} would erase the mark, so it was {raised}.")
    elif quality is not None and not format.qualities:
        warnings.append(f"{format.name} has no quality to set.")
    asked = marked.settings.psnr
    if asked is not None and psnr < asked - _NOTABLE_LOSS_DB:
        warnings.append(f"The file's PSNR is {psnr:.1f} dB, below the {asked:g} dB asked for.")
    warnings += _losses(marked.original, ready, copy, format, len(data))
    ssim = pictures.ssim(marked.original, copy)
    write_bytes(path, data, overwrite=overwrite)
    return Saved(
        output=Path(path),
        scheme=marked.settings.scheme,
        psnr=psnr,
        ssim=ssim,
        verified=True,
        warnings=tuple(dict.fromkeys(warnings)),
    )


def _smallest_readable(
    marked: Marked, ready: Picture, format: Format, quality: int | None, path: PathLike
) -> tuple[bytes, Picture, int | None]:
    """The file's bytes, the picture that they decode to, and their quality."""
    change = Change(marked.original, marked.picture, marked._dithered_design)
    attempts = list(_attempts(ready, format, quality, change))
    for number, (candidate, level) in enumerate(attempts, 1):
        data = pictures.encode(candidate, format, level, path)
        copy = _decoded(data, ready, path)
        # A quality that the user chose stands as long as the mark can be read at all.
        any_share = number == len(attempts) or quality is not None
        strong_enough = any_share or change.share_kept_in(copy) >= _LEAST_SHARE_KEPT
        if strong_enough and marked.reads_back(copy):
            return data, copy, level
        del data, copy
    raise VerificationError(_why_unreadable(marked, path, format))


def _attempts(
    picture: Picture, format: Format, quality: int | None, change: Change
) -> Iterator[tuple[Picture, int | None]]:
    """Ways to encode, the smallest file first."""
    if quality is not None:
        yield picture, quality
        if format.qualities:
            rising = sorted({*range(quality + 10, format.qualities[0], 10), *format.qualities})
            yield from ((picture, level) for level in rising if level > quality)
            if format is not formats.JPEG:
                yield picture, None
        return
    tables = picture.metadata.origin.tables
    if not tables:
        yield from ((picture, level) for level in pictures.qualities(picture, format))
        return
    finer = [change.finer_table(tables[0], coarseness) for coarseness in _COARSENESS]
    for table in dict.fromkeys([*finer, tuple(min(step, 3) for step in finer[-1])]):
        yield pictures.with_luminance_table(picture, table), None
    yield picture, 100


def _decoded(data: bytes, meant: Picture, path: PathLike) -> Picture:
    try:
        copy = pictures.decode(data, max_megapixels=np.inf)
    except PictureError as error:
        cause = str(error).partition(": ")[2]
        raise VerificationError(f"Did not write {path}: on reading it back, {cause}") from None
    if copy.size != meant.size:
        raise VerificationError(f"Did not write {path}: it was read back with another size.")
    return copy


def _losses(
    original: Picture, meant: Picture, copy: Picture, format: Format, size: int
) -> Iterator[str]:
    origin = original.metadata.origin
    before = origin.file_size
    if before and size > _NOTABLE_GROWTH * before and size > before + _NOTABLE_BYTES:
        reason = (
            f"{format.name} packs this picture less tightly than {origin.format}"
            if origin.format != format.name
            else "a marked picture has no perfectly flat or repeated areas to pack"
        )
        yield f"The file is {size / before:.0f} times as large as the original: {reason}."
    exact = meant.bits == copy.bits == format.bits or meant.bits == copy.bits == 8
    if meant.alpha is not None and exact and format is not formats.GIF:
        kept = 2**copy.bits - 1 if copy.alpha is None else copy.alpha
        if np.any(meant.alpha != kept):
            yield f"{format.name} changed the transparency slightly."


def _why_unreadable(marked: Marked, path: PathLike, format: Format) -> str:
    if marked.reads_back(marked.picture):
        cause = f"the mark does not survive {format.name}, so save as PNG or make it stronger"
    else:
        cause = "the mark cannot be read back, so make it stronger or use a larger picture"
    return f"Did not write {path}: {cause}."
