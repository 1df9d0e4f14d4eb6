"""A marked picture as the smallest file that keeps its mark. All is measured on the file's
bytes."""

import contextlib
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from wmcore import pictures
from wmcore.base import Failure, PathLike, PictureError, VerificationError
from wmcore.files.reduced import read_for_detection
from wmcore.marks import ROBUST, Marked, change_of
from wmcore.pictures import Change, Excerpt, Format, Picture, Size, fitted, formats, privacy

# The share of the mark that a lossy file must keep, since one that only just reads back would not
# survive the next edit. Larger gives bigger files.
_LEAST_SHARE_KEPT = 0.75
# JPEG steps that are tried in turn, in units of the mark's spread in flat areas. The first keeps 80
# to 95% in photos. Larger gives smaller files, and needs a second try more often.
_COARSENESS = (4.0, 2.5, 1.25)
# A copy that is more than this many times the size of its source gets a warning.
_NOTABLE_GROWTH = 3
# So does one whose PSNR is this many decibels below what was asked for.
_NOTABLE_LOSS_DB = 1.0
# The DC coefficient of a white block in a JPEG.
_WHITE_DC = 1016
# How far below that it may be rounded, and still come out white.
_WHITE_SLACK = 3


@dataclass(frozen=True, kw_only=True)
class Saved:
    """A marked file. `psnr` (dB) and `ssim` compare the file, as decoded, with the original.

    For a JPEG of over 6 megapixels they may be estimated from stripes. `verified` says that the
    mark was read back from the file's bytes. `warnings` name everything that reading, marking or
    writing could not keep. `parts` names the frames or pages that were marked, in a file of several
    pictures.
    """

    output: Path
    scheme: str
    psnr: float
    ssim: float
    verified: bool
    warnings: tuple[str, ...]
    parts: tuple[str, ...] = ()


class Encoded(NamedTuple):
    """A file that is yet to be written. `picture` and `quality` are what its encoder was given."""

    data: bytes
    saved: Saved
    picture: Picture | None = None
    quality: int | None = None


def encoded(marked: Marked, path: PathLike, format: Format, quality: int | None) -> Encoded:
    if (original := pictures.in_colours_for(marked.original, format)) is not marked.original:
        picture = pictures.in_colours_for(marked.picture, format)
        marked = replace(marked, original=original, picture=picture, _dithered_change=None)
    metadata, withheld = privacy.chosen(marked.picture.metadata, marked.settings.metadata)
    ready = fitted(replace(marked.picture, metadata=metadata), format)
    data, copy, level = _smallest_readable(marked, ready, format, quality, path)
    psnr, ssim = copy.likeness_to(marked.original, ready)
    warnings = [*marked.original.warnings, *marked.warnings, *withheld, *ready.warnings]
    if quality is not None and level != quality:
        raised = f"raised to {level}" if level else "given up for lossless coding"
        warnings.append(f"Quality {quality} would erase the mark, so it was {raised}.")
    elif quality is not None and not format.qualities:
        warnings.append(f"{format.name} has no quality to set.")
    if marked.needs_original:
        warnings.append(
            "The mark is so faint that it is found only beside the original: keep that."
        )
    asked = marked.settings.psnr
    if asked is not None and psnr < asked - _NOTABLE_LOSS_DB:
        warnings.append(f"The file's PSNR is {psnr:.1f} dB, below the {asked:g} dB asked for.")
    warnings += _losses(ready, copy.picture, format)
    saved = Saved(
        output=Path(path),
        scheme=marked.settings.scheme,
        psnr=psnr,
        ssim=ssim,
        verified=True,
        warnings=tuple(dict.fromkeys(warnings)),
    )
    return Encoded(data, saved, ready, level)


def as_saved(marked: Marked) -> Marked:
    """Return the marked picture as the lossy format or the quality in its settings will leave it.

    It is unchanged if they name none, or if the mark would not survive.
    """
    settings, origin = marked.settings, marked.original.metadata.origin
    own = formats.BY_NAME.get(origin.format) if settings.quality else None
    format = pictures.format_named(settings.format) if settings.format else own
    with contextlib.suppress(VerificationError):
        if format and format.can_write and format.qualities:
            data = encoded(marked, "the preview", format, settings.quality).data
            return replace(marked, picture=pictures.decode(data, max_megapixels=np.inf))
    return marked


def growth(before: int, after: int, source: str, format: Format) -> tuple[str, ...]:
    """Return a warning, if the file has grown notably."""
    if not before or after <= _NOTABLE_GROWTH * before:
        return ()
    reason = (
        f"{format.name} packs this picture less tightly than {source}"
        if source != format.name
        else "a marked picture has no perfectly flat or repeated areas to pack"
    )
    factor = f"{after / before:.{0 if after >= 10 * before else 1}f}"
    return (f"The file is {factor} times as large as the original: {reason}.",)


def _smallest_readable(
    marked: Marked, ready: Picture, format: Format, quality: int | None, path: PathLike
) -> tuple[bytes, Excerpt, int | None]:
    """Encode ever more finely until the mark survives.

    Return the file's bytes, what they decode to, and their quality.
    """
    change = change_of(marked)
    attempts = list(_attempts(ready, format, quality, change))
    for number, (candidate, level) in enumerate(attempts, 1):
        if marked.settings.keep_white and format is formats.JPEG:
            candidate, level = _keeping_white(candidate, level)
        data = pictures.encode(candidate, format, level, path)
        # A quality that the user chose stands as long as the mark can be read at all.
        any_share = number == len(attempts) or quality is not None
        try:
            copy, seen = _decoded(data, marked, format)
            strong_enough = any_share or change.share_kept_in(copy) >= _LEAST_SHARE_KEPT
            if strong_enough and any(map(marked.reads_back, seen)):
                return data, copy, level
        except PictureError as error:
            cause = f"on reading it back, {Failure.of(error).cause}"
            raise VerificationError(Failure(cause, "Did not write", path)) from None
        del data, copy, seen
    raise VerificationError(_why_unreadable(marked, path, format))


def _attempts(
    picture: Picture, format: Format, quality: int | None, change: Change
) -> Iterator[tuple[Picture, int | None]]:
    """Yield ways to encode, the smallest file first."""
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


def _decoded(data: bytes, marked: Marked, format: Format) -> tuple[Excerpt, Iterable[Picture]]:
    """Decode a new file: the rows on which it is measured, and what to look for its mark in.

    A mark that can be read from a part of a large JPEG spares decoding the rest.
    """
    settings, size = marked.settings, marked.picture.size
    # A grid mark is read from every pixel, and a PSNR that was asked for is reported exactly.
    may_estimate = format is formats.JPEG and settings.scheme == ROBUST and settings.psnr is None
    if may_estimate and (samples := pictures.sampled_jpeg(data, size)):
        header = pictures.inspect(data, np.inf)[1]
        _require_size((header.width, header.height), size)
        excerpt, bands = samples
        return excerpt, (read_for_detection(each, np.inf) for each in (bands, data))
    whole = pictures.decode(data, max_megapixels=np.inf)
    _require_size(whole.size, size)
    return Excerpt.whole(whole), [whole]


def _require_size(found: Size, meant: Size) -> None:
    if found != meant:
        raise PictureError("it has another size")


def _keeping_white(picture: Picture, quality: int | None) -> tuple[Picture, int | None]:
    """Choose a JPEG step for the blocks' means that does not round white down."""

    def keeps(step: int) -> bool:
        return int(_WHITE_DC / step + 0.5) * step >= _WHITE_DC - _WHITE_SLACK

    if quality is not None:
        # libjpeg's scaling of the usual step of 16.
        scales = {q: 5000 // q if q < 50 else 200 - 2 * q for q in range(quality, 101)}
        return picture, next(
            q for q, s in scales.items() if keeps(min(max((16 * s + 50) // 100, 1), 255))
        )
    first, *rest = picture.metadata.origin.tables[0]
    first = next(step for step in range(first, 0, -1) if keeps(step))
    return pictures.with_luminance_table(picture, (first, *rest)), None


def _losses(meant: Picture, copy: Picture, format: Format) -> Iterator[str]:
    exact = meant.bits == copy.bits == format.bits or meant.bits == copy.bits == 8
    if meant.alpha is not None and exact and format is not formats.GIF:
        kept = 2**copy.bits - 1 if copy.alpha is None else copy.alpha
        if np.any(meant.alpha != kept):
            yield f"{format.name} changed the transparency slightly."


def _why_unreadable(marked: Marked, path: PathLike, format: Format) -> Failure:
    if marked.reads_back(marked.picture):
        cause = f"the mark does not survive {format.name}, so save as PNG or make it stronger"
    else:
        what = "the mark or its template" if marked.settings.template else "the mark"
        cause = f"{what} cannot be read back, so make it stronger or use a larger picture"
    return Failure(cause, "Did not write", path)
