"""Getting at a suspect again after it was traced, to show it or to put it into a case."""

import hashlib
import math
from pathlib import Path

from wmcore import pictures
from wmcore.base import Failure, PathLike, PictureError, SettingsError, StorageError, read_bytes
from wmcore.finds import Find, Loose, is_document
from wmcore.library.records import Finding, Trace, storable
from wmcore.pictures import Album, Picture, formats

# Bytes of a found file that goes into a case.
LARGEST_IN_A_CASE = 1 << 30


def file_of(trace: Trace) -> Loose:
    """The very bytes that were traced. A picture that had no file gets one that loses nothing."""
    source = trace._source
    if source is None:
        raise SettingsError("A case needs a trace as `Library.trace` gave it.")
    if isinstance(source, Picture):
        format = formats.TIFF if source.channels == 4 else formats.PNG
        data = pictures.encode(pictures.fitted(source, format), format, None, "the picture")
        return Loose(f"pasted{format.suffixes[0]}", data)
    data = read_bytes(source, LARGEST_IN_A_CASE) if isinstance(source, Path) else source
    if hashlib.sha256(data).hexdigest() != trace.sha256:
        raise StorageError(
            Failure("it has changed since it was traced", "Cannot use", trace.suspect)
        )
    return Loose(trace.suspect, data, trace.address)


def picture_of(trace: Trace, finding: Finding | None, max_megapixels: float) -> Picture:
    """The picture in which a finding lies, or else the first."""
    source, part = trace._source, finding.part if finding else None
    if isinstance(source, Picture):
        return source
    assert source is not None
    file = source if isinstance(source, Path) else Loose(trace.suspect, source)
    found = part_of(
        *(finding._loose if finding and finding._loose else (file, part)), max_megapixels
    )
    return (
        found if isinstance(found, Picture) else pictures.read(found, max_megapixels=max_megapixels)
    )


def part_of(
    file: Path | Loose, part: str | None, max_megapixels: float = math.inf
) -> Picture | PathLike | bytes:
    """A frame or a page, or else the picture file, that has this label. None is any."""
    is_plain = isinstance(file, Path) and not is_document(file)
    for member in [None] if is_plain else Find(file):
        label, data = (storable(member.label), member.data) if member else ("", file)
        assert not isinstance(data, Loose)
        if (member and member.obstacle) or not (part is None or part.startswith(label)):
            continue
        if part in (None, label):
            return data
        is_album = pictures.holds_several(data, max_megapixels)
        for own, picture in Album(data, max_megapixels) if is_album else ():
            if picture and ", ".join(filter(None, (label, own.label))) == part:
                return picture
    raise PictureError(f"It has no picture at “{part}”." if part else "It is not a picture.")
