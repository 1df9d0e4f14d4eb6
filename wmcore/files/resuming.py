"""Whether a file that exists is the very copy that is wanted, and if not, how it differs."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from wmcore import pictures
from wmcore.base import AlreadyExistsError, Failure, PathLike, PictureError, open_to_read
from wmcore.marks import EXPORT
from wmcore.pictures import privacy


def taken(output: PathLike, difference: str) -> AlreadyExistsError:
    cause = f"{output} already exists, and is not what is asked for now"
    return AlreadyExistsError(
        Failure(
            cause,
            detail=difference,
            advice="choose another name, or overwrite it",
            kind="name taken",
        )
    )


def between_choices(old: Mapping[str, Any], new: Mapping[str, Any]) -> str:
    """Say how two sets of choices differ, or nothing if they are alike.

    An example is "it was made with metadata keep, not no-location".
    """

    def said(values: Mapping[str, Any], name: str) -> str:
        value = values.get(name, EXPORT.get(name))
        if value is None:
            return "none"
        return str(value).lower() if isinstance(value, bool) else str(value)

    names = [name for name in {**old, **new} if old.get(name) != new.get(name)]
    listed = " and ".join(f"{name} {said(old, name)}, not {said(new, name)}" for name in names)
    return f"it was made with {listed}" if names else ""


def between_files(output: Path, wanted: bytes, *, is_signed: bool) -> str:
    """Say how a file that has no record differs from the `wanted` bytes, or nothing if it does not.

    No two signatures have the same bytes, so signed files are compared by their content.
    """
    with open_to_read(output) as file:
        if (found := file.read()) == wanted:
            return ""
    try:
        old, new = (pictures.decode(each, max_megapixels=np.inf) for each in (found, wanted))
    except PictureError:
        return "it cannot be read"
    has, wants = (privacy.tells_place(each.metadata) for each in (old, new))
    has_signature = b"c2pa.signature" in found
    differences = {
        "it has {} × {} pixels, not {} × {}".format(*old.size, *new.size): old.size != new.size,
        f"it {'has' if has else 'lacks'} the location": has != wants,
        "it has other metadata": has == wants and _metadata_of(old) != _metadata_of(new),
        "it is signed" if has_signature else "it is not signed": has_signature != is_signed,
    }
    if not any(differences.values()) and is_signed and np.array_equal(old.pixels, new.pixels):
        return ""
    listed = " and ".join(text for text, differs in differences.items() if differs)
    return listed or "it has another picture, key, message, strength or quality"


def _metadata_of(picture: pictures.Picture) -> tuple[object, ...]:
    own = picture.metadata
    return bool(own.exif), own.xmp, own.iptc, own.text
