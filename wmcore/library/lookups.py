"""What a batch or the window asks of the library. Each takes little time in a large one."""

import os
import re
import unicodedata
from collections.abc import Iterable
from pathlib import Path

from wmcore.library.records import Copy, LibraryStatus, storable
from wmcore.library.safekeeping import status, syncing
from wmcore.library.safekeeping.folder import Folder
from wmcore.library.store import database, queries


def outputs_among(library: Path, paths: Iterable[Path]) -> set[Path]:
    """Those at which a copy was written."""
    with database.opened(library) as rows:
        return set(map(Path, queries.outputs_among(rows, [storable(str(p)) for p in paths])))


def outputs_within(library: Path, folder: Path) -> list[tuple[Path, str]]:
    """The path and the recipient of each copy that was written into a folder or below it."""
    start = storable(str(folder.absolute())).removesuffix(os.sep) + os.sep
    with database.opened(library) as rows:
        return [(Path(path), name) for path, name in queries.outputs_within(rows, start)]


def copies_with_hash(library: Path, sha256: str) -> list[Copy]:
    with database.opened(library) as rows:
        return queries.copies_with_hash(rows, sha256)


def last_status(library: Path) -> LibraryStatus:
    """Give the status as of the latest sync, without waiting for the backup folder."""
    return status.status_of(library, syncing.last_standing(library))


def needs_passphrase(folder: Path) -> bool:
    return Folder(folder).is_sealed


def lookalikes(names: Iterable[str], known: Iterable[str]) -> dict[str, str]:
    """For each new name, a known or earlier one that differs only in case, accents or spacing."""
    known = list(known)
    usual, exact, found = {_skeleton(name): name for name in known}, set(known), {}
    for name in names:
        if name not in exact and usual.setdefault(_skeleton(name), name) != name:
            found[name] = usual[_skeleton(name)]
    return found


def _skeleton(name: str) -> str:
    # Only the accents of European scripts go, since in others such marks are the vowels.
    plain = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", name).casefold())
    return "".join(each for each in plain if unicodedata.category(each)[0] not in "PZC") or name
