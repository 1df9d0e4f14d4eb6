"""Removing records from the library and its backup folder, and saying what is true afterwards."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from wmcore.base import Failure, StorageError
from wmcore.library.safekeeping import backing_up, upgrading
from wmcore.library.store import database, descent, merging, upkeep
from wmcore.library.store.portable import Held, Rows

# Copies that can be held in memory for an undo. Each may bring a picture of a quarter megabyte.
MOST_UNDOABLE = 2000


@dataclass(frozen=True, kw_only=True)
class Forgotten:
    """So many `copies` went, and from the `backup_folder` too, if that is named.

    `in_backup_files` says that other backups hold some of them, or may.
    """

    copies: int
    backup_folder: str | None
    in_backup_files: bool
    warnings: tuple[str, ...]


@dataclass(frozen=True)
class Undo:
    """What brings forgotten records back: those `held`, of which some were `in_files`."""

    library: Path
    held: Held
    in_files: tuple[str, ...]

    def apply(self) -> None:
        records = self.held.records()
        with database.opened(self.library, write=True) as rows:
            merging.take_in(rows, self.held)
            whole = [each.id for each in records if not each.has_forgotten_descendants]
            descent.note_remembered(rows, whole)
            upkeep.note_changed(rows, [each.id for each in records])
            upkeep.note_removed(rows, [upkeep.name_of(each.id) for each in records])
            upkeep.note_in_file(rows, self.in_files)


def forget(library: Path, ids: Sequence[str], *, undoable: bool) -> tuple[Forgotten, Undo | None]:
    """Remove these copies' records. They can be brought back if asked, unless they are too many."""
    database.require_sound(library, write=True)
    upgrading.note_ancestors(library, ids)
    with database.opened(library, write=True) as rows:
        source = Rows(rows)
        records = [each for each in map(source.record, dict.fromkeys(ids)) if each]
        ids, held = [each.id for each in records], None
        in_files = tuple(id for id in ids if upkeep.may_be_in_a_file(rows, id))
        if undoable and len(ids) <= MOST_UNDOABLE:
            relatives = filter(None, map(source.record, descent.relatives_of(rows, ids) - {*ids}))
            held = Held(
                source, [*records, *relatives], {d for each in records for d in each.pictures}
            )
        merging.take_out(rows, ids)
    # The records are gone, so whatever fails now is only a warning.
    warnings, folder = [], None
    try:
        database.compact(library)
    except StorageError as error:
        warnings.append(
            f"The file could not be rewritten, as {Failure.of(error).cause}. Stray bytes of the "
            "records may stay in it until the next copy is forgotten."
        )
    try:
        backing_up.catch_up(library)
        folder = backing_up.folder_of(library)
    except StorageError as error:
        warnings.append(f"{error} Until then it may still hold them.")
    forgotten = Forgotten(
        copies=len(ids),
        backup_folder=str(folder.path) if folder else None,
        in_backup_files=bool(in_files),
        warnings=tuple(warnings),
    )
    return forgotten, Undo(library, held, in_files) if held else None
