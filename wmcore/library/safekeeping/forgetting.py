"""Removing records from the library and its backup folder, and saying what is true afterwards."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from wmcore.base import Failure, StorageError
from wmcore.library.safekeeping import clearing, syncing, upgrading
from wmcore.library.safekeeping.contents import Contents
from wmcore.library.store import database, descent, merging, queries, upkeep
from wmcore.library.store.portable import Held, Rows
from wmcore.library.store.tombstones import name_of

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
        with database.opened(self.library, write=True) as rows:
            merging.take_in(rows, self.held, revive=True)
            upkeep.note_in_file(rows, self.in_files)


def forget(library: Path, ids: Sequence[str], *, undoable: bool) -> tuple[Forgotten, Undo | None]:
    """Remove these copies' records. They can be brought back if asked, unless they are too many."""
    database.require_sound(library, write=True)
    if syncing.catch_up(library).awaited and undoable:
        _require_arrived(library, ids)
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
    warnings, folder = _clean_up(library, {d for each in records for d in each.pictures})
    forgotten = Forgotten(
        copies=len(ids),
        backup_folder=folder,
        in_backup_files=bool(in_files),
        warnings=warnings,
    )
    return forgotten, Undo(library, held, in_files) if held else None


def remove_finds(library: Path, ids: Sequence[str]) -> tuple[str, ...]:
    """Remove these finds with their files, and give the warnings."""
    database.require_sound(library, write=True)
    with database.opened(library, write=True) as rows:
        merging.take_out(rows, ids)
    return _clean_up(library, set())[0]


def _require_arrived(library: Path, ids: Sequence[str]) -> None:
    """The other computer would erase the rest of such a record, and no undo could bring it back."""
    with database.opened(library) as rows:
        folder, known = syncing.folder_in(rows), upkeep.known_files(rows)
    if folder is None:
        return
    waiting = {file.subject for file in Contents(folder, known).new if file.kind == "copies"}
    if any(folder.subject(name_of(id)) in waiting for id in ids):
        raise StorageError(
            "Nothing was forgotten, since not all of these records have wholly arrived from the "
            "other computer. Let it sync, or forget them there."
        )


def _clean_up(library: Path, shown: set[str]) -> tuple[tuple[str, ...], str | None]:
    """Give the warnings, and the backup folder if the records have left it.

    They have left the library, so whatever fails now is only a warning.
    """
    warnings = []
    try:
        database.compact(library)
    except StorageError as error:
        warnings.append(
            f"The file could not be rewritten, as {Failure.of(error).cause}. Stray bytes of the "
            "records may stay in it until the next copy is forgotten."
        )
    if trouble := syncing.catch_up(library).trouble:
        return (*warnings, f"{trouble} Until then it may still hold them."), None
    with database.opened(library) as rows:
        folder, unneeded = syncing.folder_in(rows), shown - queries.digests(rows)
    if folder is None:
        return tuple(warnings), None
    contents = Contents(folder)
    if any(contents.files("pictures", digest) for digest in unneeded):
        warnings.append(
            "Their reduced pictures stay in the backup folder for now, since another computer may "
            "have more copies of them. They go when it has synced, or else after "
            f"{clearing.PATIENCE_DAYS} days."
        )
    return tuple(warnings), str(folder.path)
