"""Which pictures a list of files and folders means."""

import glob
import math
import os
import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import NamedTuple

from wmcore import finds
from wmcore.base import (
    Failure,
    PathLike,
    PictureError,
    SettingsError,
    WatermarkError,
    cause_of,
    is_same_file,
    open_to_read,
    reachable,
)
from wmcore.pictures import formats, read_header

# Most of these begin like a TIFF, and some would open as their own small preview.
_RAW_SUFFIXES = ".3fr .arw .cr2 .cr3 .dcr .dng .erf .iiq .kdc .mef .mos .nef .nrw .pef .sr2 .srw"
# What file servers, bins and viewers keep for themselves.
_SYSTEM_FOLDERS = re.compile(
    r"@eaDir|@Recycle|#recycle|#snapshot|\.@__thumb|\.Trash(es|-\d+)?"
    r"|\$RECYCLE\.BIN|RECYCLER|\.thumbnails"
    r"|System Volume Information|\.Spotlight-V100"
    r"|\.fseventsd|\.TemporaryItems|\.AppleDouble|__MACOSX",
    re.IGNORECASE,
)


class Input(NamedTuple):
    """A file to work on, or with a `failure` a folder that gave none.

    `relative` is its path within the `root` that was named.
    If it has an `address`, its path only stands for that in lists.
    """

    path: Path
    relative: Path
    failure: Failure | None = None
    root: Path | None = None
    address: str = ""


@dataclass
class Inputs:
    """The result of a search. `ignored` are other files, and a system's own folders."""

    found: list[Input] = field(default_factory=list)
    ignored: list[Path] = field(default_factory=list)


def find(
    names: Iterable[PathLike], *, avoid: Path | None = None, documents: bool = False
) -> Inputs:
    """List named files and addresses as they are, and named folders' pictures in natural order.

    The folder to `avoid` is not searched. With `documents`, a folder's documents count too.
    """
    inputs, wanted = Inputs(), partial(_is_wanted, documents=documents)
    given = expanded(names, documents=documents)
    for name in dict.fromkeys(each if finds.is_address(each) else Path(each) for each in given):
        if isinstance(name, str):
            shown = Path(finds.fetching.without_password(name).partition("//")[2])
            inputs.found.append(Input(shown, shown, address=finds.fetching.without_password(name)))
            continue
        if not is_folder(path := Path(name)):
            inputs.found.append(Input(path, Path(path.name)))
            continue
        before = len(inputs.found)
        _search(path, avoid, wanted, inputs)
        if len(inputs.found) == before:
            inputs.found.append(Input(path, Path(), Failure(f"There are no pictures in {path}")))
    return inputs


def pictures_in(folder: PathLike) -> list[Path]:
    """List the pictures of a folder for a study, in natural order. A file stands for itself.

    A subfolder that cannot be read is listed too, so that it is reported among the failures.
    """
    found = find([folder]).found
    if len(found) == 1 and found[0].failure:
        raise SettingsError(found[0].failure)
    if not os.path.lexists(reachable(found[0].path)):
        raise SettingsError(f"There is no folder {folder}.")
    return [each.path for each in found]


def pictures_among(names: Iterable[PathLike], avoid: Path | None) -> list[Path]:
    """List the named pictures that exist, and those in the named folders."""
    return [
        each.path
        for each in find(names, avoid=avoid).found
        if not each.failure and reachable(each.path).exists()
    ]


def expanded(names: Iterable[PathLike], *, documents: bool = False) -> list[PathLike]:
    """Expand the wildcards that the shell left alone, as on Windows. A literal name wins."""
    result: list[PathLike] = []
    for name in names:
        text = os.fspath(name)
        if finds.is_address(name) or os.path.lexists(text) or not re.search(r"[*?]", text):
            result.append(name)
            continue
        # Brackets are common in names, and are no wildcard where this is needed.
        matches = glob.glob(text.replace("[", "[[]"))  # noqa: PTH207
        wanted = [p for p in map(Path, matches) if not _SYSTEM_FOLDERS.fullmatch(p.name)]
        pictures = [path for path in wanted if is_folder(path) or _is_wanted(path, documents)]
        result += sorted(pictures, key=lambda p: (p.parent, _natural_order(p))) or [name]
    return result


def is_folder(path: PathLike) -> bool:
    # Path.is_dir raises for a name that is too long or a parent that is closed to us.
    return os.path.isdir(reachable(path))  # noqa: PTH112


def identity(path: Path) -> tuple[int, int] | None:
    """Return the device and the number of a file, which are the same for all its names."""
    try:
        status = reachable(path).stat()
    except (OSError, ValueError):
        return None
    return (status.st_dev, status.st_ino) if status.st_ino else None


def _search(root: Path, avoid: Path | None, wanted: Callable[[Path], bool], inputs: Inputs) -> None:
    # Links to folders are followed, but never back into a folder that they lie in.
    pending: list[tuple[Path, frozenset[object]]] = [(root, frozenset())]
    while pending:
        folder, above = pending.pop()
        own = identity(folder) or folder.resolve()
        if own in above or (above and avoid and is_same_file(folder, avoid)):
            continue
        try:
            entries = sorted(
                (folder / each.name for each in reachable(folder).iterdir()), key=_natural_order
            )
        except OSError as error:
            inputs.found.append(
                Input(folder, Path(), Failure(cause_of(error), "Cannot read", folder))
            )
            continue
        folders = []
        for path in entries:
            if is_folder(path) and not _SYSTEM_FOLDERS.fullmatch(path.name):
                folders.append((path, above | {own}))
            elif not is_folder(path) and wanted(path):
                inputs.found.append(Input(path, path.relative_to(root), root=root))
            else:
                inputs.ignored.append(path)
        pending += reversed(folders)


def _natural_order(path: Path) -> tuple[list[str | int], str]:
    """Return a sort key that puts 2.jpg before 10.jpg, as a file manager does."""
    parts = re.split(r"([0-9]+)", path.name.casefold())
    return [int(part) if index % 2 else part for index, part in enumerate(parts)], path.name


def _is_wanted(path: Path, documents: bool) -> bool:
    # Office keeps a small file named ~$… beside each that is open.
    is_document = path.suffix.lower() in finds.DOCUMENT_SUFFIXES and not path.name.startswith(
        ("._", "~$")
    )
    return (documents and is_document and _holds_a_picture(path)) or _is_picture(path)


def _holds_a_picture(document: Path) -> bool:
    """Tell whether a document has pictures. A broken one counts, so that it is reported."""
    try:
        return reachable(document).is_file() and any(True for _ in finds.Find(document))
    except (WatermarkError, OSError):
        return True


def _is_picture(path: Path) -> bool:
    """Tell a picture by its name, so that a broken one is reported, or else by its content."""
    suffix = path.suffix.lower()
    if path.name.startswith(".wmstudio-") or suffix in _RAW_SUFFIXES.split():
        return False
    # A Photoshop file beside its export is work in progress, and no picture to deliver.
    if suffix in formats.PSD.suffixes:
        return False
    if suffix == ".pdf":
        return not _is_all_text(path)
    # macOS leaves a "._" companion beside each file on other systems' disks.
    if suffix in formats.BY_SUFFIX and not path.name.startswith("._"):
        return True
    try:
        if not reachable(path).is_file():
            return False
        with open_to_read(path) as file:
            return formats.recognise(file.read(formats.SIGNATURE_LENGTH)) is not None
    except OSError:
        return False


def _is_all_text(pdf: Path) -> bool:
    try:
        read_header(pdf, math.inf)
    except PictureError as error:
        return Failure.of(error).kind == "no picture" or pdf.name.startswith("._")
    return False
