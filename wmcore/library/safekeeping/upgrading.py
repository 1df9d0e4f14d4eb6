"""Putting the pictures of an older library into today's index, a few at a time.

Each step is a transaction, so it may be stopped at any moment and goes on from there. Until it is
done, a trace asks both indexes.
"""

from collections.abc import Callable, Iterable
from pathlib import Path

from wmcore.base import StorageError, checkpoint
from wmcore.library.matching import index, keypoints
from wmcore.library.store import database, descent, postings, queries, upkeep
from wmcore.library.tracing import Shelf, ancestors_in

# Told how many pictures are done, and of how many.
Progress = Callable[[int, int], object]
# Pictures in one transaction. Larger is quicker, and repeats more after an interruption.
_AT_ONCE = 20
# Pictures that are indexed anew without being asked: about a minute's work.
MOST_UNASKED = 500


def upgrade(library: Path, progress: Progress | None = None, *, most: int | None = None) -> int:
    """How many pictures were done. It does none if there are more than `most`."""
    with database.opened(library, write=True) as rows:
        due, has_old = postings.unindexed(rows), postings.has_old(rows)
    if most is not None and len(due) > most:
        return 0
    shelf = Shelf(library)
    for start in range(0, len(due), _AT_ONCE):
        if progress:
            progress(start, len(due))
        results = {n: each for n in due[start : start + _AT_ONCE] if (each := _examined(shelf, n))}
        with database.opened(library, write=True) as rows:
            for number, (stored, codes, ancestors, is_complete) in results.items():
                # Its number may have gone to another picture meanwhile.
                if queries.preview(rows, number) == stored:
                    postings.add(rows, {number: codes})
                    descent.add_ancestors(rows, number, ancestors, examined=is_complete)
                    changed = queries.copies_of(rows, number) if ancestors else ()
                    upkeep.note_changed(rows, [copy.id for copy in changed])
    if due and progress:
        progress(len(due), len(due))
    if has_old:
        with database.opened(library, write=True) as rows:
            if not postings.unindexed(rows):
                postings.drop_old(rows)
    return len(due)


def note_ancestors(library: Path, copies: Iterable[str]) -> None:
    """Before these are forgotten. Afterwards nothing could show who passed them on."""
    shelf = Shelf(library)
    for number in {n for copy in copies for n in shelf.ask(queries.pictures_of, copy)}:
        if not shelf.ask(descent.is_examined, number) and (result := _examined(shelf, number)):
            with database.opened(library, write=True) as rows:
                descent.add_ancestors(rows, number, result[2], examined=False)


def _examined(shelf: Shelf, number: int) -> tuple[bytes, bytes, set[str], bool] | None:
    """A picture's preview and codes, its ancestors, and whether those are all."""
    checkpoint()
    try:
        if (original := shelf.original(number)) is None:
            return None
        found = keypoints.keypoints_of(original.plane, index.INDEXED_KEYPOINTS)
        ancestors, is_complete = ancestors_in(shelf, original.plane, found, number)
    except database.LibraryError:
        raise
    except StorageError:
        # One picture that cannot be decoded must not hold up the rest.
        return None
    # Pictures that came from a merge are in neither index yet, so a relative may have been missed.
    is_complete = is_complete and shelf.ask(postings.has_old)
    return (
        original.preview,
        postings.packed(index.entries(original.plane, found)),
        ancestors,
        is_complete,
    )
