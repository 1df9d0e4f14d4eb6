"""An earlier batch's output that lies among the inputs, as when it went into one of their folders.

A file that is named by itself, or a folder that holds nothing but copies, is meant as a source.
"""

import contextlib
from collections import Counter
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from wmcore.base import WatermarkError, checkpoint, sha256_of
from wmcore.files import Input

if TYPE_CHECKING:
    from wmcore.library import Library


def among(
    found: Sequence[Input], library: "Library | None", has_mark: Callable[[Path], bool]
) -> set[Path]:
    """Find the inputs that are copies. Only those whose place or name suggests it are read."""
    in_folders = [each for each in found if each.root and not each.failure]
    earlier = _recorded(in_folders, library) if library else set()
    shallowest = {_key(each.root, each.relative): each for each in in_folders}
    for each in in_folders:
        parts = each.relative.parts
        tails = (Path(*parts[start:]) for start in range(1, len(parts)))
        twin = next(filter(None, (shallowest.get(_key(each.root, tail)) for tail in tails)), None)
        if twin and each.path not in earlier:
            checkpoint()
            with contextlib.suppress(WatermarkError):
                if has_mark(each.path) and not has_mark(twin.path):
                    earlier.add(each.path)
    return earlier


def _recorded(found: Sequence[Input], library: "Library") -> set[Path]:
    from wmcore.library import lookups

    stems, earlier = Counter(each.path.stem for each in found), set()
    names = Counter(each.path.name for each in found)
    delivered = lookups.outputs_among(library.path, [each.path.absolute() for each in found])
    for each in found:
        is_in_place = len(each.relative.parts) > 1 and each.path.absolute() in delivered
        if is_in_place or stems[each.path.stem] > 1:
            checkpoint()
            with contextlib.suppress(WatermarkError):
                copies = lookups.copies_with_hash(library.path, sha256_of(each.path))
                has_original = any(
                    names[c.original] > (c.original == each.path.name) for c in copies
                )
                if copies and (is_in_place or has_original):
                    earlier.add(each.path)
    return earlier if len(earlier) < len(found) else set()


def _key(root: Path | None, relative: Path) -> tuple[Path | None, Path]:
    """Return what an original and its copy have in common.

    A copy may have another format than its original.
    """
    return root, relative.with_suffix("")
