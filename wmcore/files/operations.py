"""Marking and reading files. What is reported is measured on the bytes that are written."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from wmcore import finds, marks, pictures
from wmcore.base import (
    Failure,
    PathLike,
    PictureError,
    SettingsError,
    require_writable,
    write_bytes,
)
from wmcore.files import documents, encoding, parts
from wmcore.files.encoding import Saved
from wmcore.files.reduced import read_for_detection
from wmcore.files.signing import Signing
from wmcore.files.source import SourceFile
from wmcore.marks import ROBUST, Detection, Key, Marked, Settings
from wmcore.pictures import MAX_MEGAPIXELS, Album


def save(
    marked: Marked, path: PathLike, *, overwrite: bool = False, quality: int | None = None
) -> Saved:
    """Write a marked picture in the format that the extension names, or write nothing.

    A lossy format starts from the source's quality, or from `quality` (1 to 100), and rises only
    as far as the mark needs. If the mark cannot be read back, this raises `VerificationError`.
    """
    if not isinstance(marked, Marked):
        raise SettingsError("save takes the result of embed; write takes a plain Picture.")
    format, origin = pictures.format_for(path), marked.original.metadata.origin
    pictures.require_quality(quality)
    require_writable(path, overwrite=overwrite)
    data, saved, *_ = encoding.encoded(marked, path, format, quality or marked.settings.quality)
    write_bytes(path, data, overwrite=overwrite)
    growth = encoding.growth(origin.file_size, len(data), origin.format, format)
    return replace(saved, warnings=(*saved.warnings, *growth))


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
    sign: PathLike | Signing | None = None,
) -> Saved:
    """Read, `embed` and `save`. The source is never replaced, even with `overwrite`.

    An output with the same extension as the source gets the source's true format. Where that
    format is only read, the output gets another extension; `Saved.output` has the name. Every frame
    or page is marked, if the output's format can hold them. `sign` is a PEM file of certificates
    and their key, with which the copy gets Content Credentials; a `Signing` also timestamps them.
    """
    settings = marks.checked_settings(settings)
    file = SourceFile(source, settings, max_megapixels, sign)
    target = file.target(output)
    pictures.require_quality(quality)
    require_writable(target, overwrite=overwrite)
    marks.checked_payload(settings, message, id)
    mark = partial(marks.embed, key=Key.of(key), message=message, id=id, settings=settings)
    return file.write(file.encoded(target, mark, quality), overwrite=overwrite)


def detect_file(
    path: PathLike,
    key: str | Key,
    *,
    settings: Settings | None = None,
    decode: bool = False,
    p_false_alarm: float = 1e-6,
    quick: bool = False,
    max_megapixels: float = MAX_MEGAPIXELS,
    original: PathLike | None = None,
) -> Detection:
    """Read and `detect`. The path may be a document's, or an address as text, which is fetched.

    For the robust scheme a large JPEG is decoded only as finely as needed.
    """
    host = None if original is None else pictures.read(original, max_megapixels=max_megapixels)
    look = partial(marks.detect, key=key, settings=settings, decode=decode, original=host)
    is_robust = getattr(settings, "scheme", ROBUST) == ROBUST
    p_false_alarm = marks.P_FALSE_ALARM.check(p_false_alarm)
    check = partial(
        detect_in, look=look, is_robust=is_robust, quick=quick, max_megapixels=max_megapixels
    )
    if finds.is_address(path) or finds.is_document(path):
        return documents.detect(
            documents.Visit(finds.Find(path), check, p_false_alarm, max_megapixels)
        )
    try:
        return check(path, p_false_alarm)
    except PictureError as error:
        raise PictureError(Failure.of(error).about("Cannot check", path)) from None


def detect_in(
    file: PathLike | bytes,
    p_false_alarm: float,
    *,
    look: Callable[..., Detection],
    is_robust: bool,
    quick: bool,
    max_megapixels: float,
) -> Detection:
    """Look for the mark in one picture file, with all its frames or pages."""
    if pictures.holds_several(file, max_megapixels):
        return parts.detect(Album(file, max_megapixels), look, p_false_alarm, quick, is_robust)
    if is_robust:
        picture = read_for_detection(file, max_megapixels)
    else:
        picture = pictures.read(file, max_megapixels=max_megapixels)
    # Releases up to 1.2 marked low bits unstretched, and a grid mark may depend on the scale.
    has_two_scales = picture.metadata.origin.low_bits and not is_robust
    tries = [picture, pictures.low_bits.as_stored(picture)] if has_two_scales else [picture]
    budget = marks.Budget(p_false_alarm, len(tries))
    found = budget.first_found(
        look(each, p_false_alarm=budget.share, quick=quick) for each in tries
    )
    return replace(found, unchecked=(*found.unchecked, *parts.further_pictures(picture)))
