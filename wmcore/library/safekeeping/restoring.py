"""Bringing a library back from a backup, whether it is missing, damaged or sound."""

import contextlib
import os
import shutil
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from sqlite3 import Connection

from wmcore.base import Failure, SettingsError, is_same_file, remove_abandoned, staged
from wmcore.library.records import Restored
from wmcore.library.safekeeping import salvage
from wmcore.library.safekeeping.folder import Folder
from wmcore.library.store import database, descent, merging, queries, upkeep
from wmcore.library.store.portable import Rows, Source


def restore(library: Path, backup: Path) -> Restored:
    if is_same_file(backup, library):
        raise SettingsError(Failure("it is the library itself", "Cannot restore from", backup))
    if backup.is_dir():
        Folder(backup).require_readable()
    else:
        require_sound_source(backup)
    remove_abandoned(library.parent)
    try:
        database.require_sound(library, thorough=True)
    except database.LibraryError as error:
        if Failure.of(error).kind not in ("missing", "damaged"):
            raise
        return _rebuild(library, backup)
    with _source(backup) as source, database.opened(library, write=True) as rows:
        if isinstance(source, Folder):
            source.skipped = upkeep.to_remove(rows)
        return _take(rows, source)


def require_sound_source(path: Path) -> None:
    """Advice about the user's own library would mislead here."""
    try:
        database.require_sound(path, thorough=True)
    except database.LibraryError as error:
        causes = {"missing": "there is no such file", "damaged": "it is damaged or not a library"}
        failure = Failure.of(error)
        failure = Failure(causes.get(failure.kind, failure.cause), "Cannot read", path)
        raise database.LibraryError(failure) from None


def merge(rows: Connection, source: Source) -> tuple[int, int, int]:
    added = merging.take_in(rows, source)
    if added[2]:
        descent.note_unexamined(rows)
    return added


def _rebuild(library: Path, backup: Path) -> Restored:
    """The old file keeps its place until the new one is whole, and is never without a name."""
    is_damaged = library.exists()
    with staged(library, overwrite=is_damaged, private=True) as temporary:
        if backup.is_file():
            with database.frozen(backup) as (_, file), temporary.open("r+b") as draft:
                shutil.copyfileobj(file, draft)
        with _source(backup) as source, database.drafted(temporary, library) as rows:
            restored = _take(rows, source)
            if is_damaged:
                restored = _with_salvage(restored, rows, library)
            keys, pictures, copies = queries.counts(rows)
            if not keys:
                raise database.LibraryError(
                    Failure("it holds no key", "Cannot restore from", backup)
                )
            upkeep.note_changed(rows, None)
        aside = _set_aside(library) if is_damaged else None
        database.set_journal_aside(library)
    return replace(restored, keys=keys, pictures=pictures, copies=copies, set_aside=aside)


@contextlib.contextmanager
def _source(backup: Path) -> Iterator[Source]:
    if backup.is_dir():
        yield Folder(backup.absolute())
    else:
        with database.opened(backup) as rows:
            yield Rows(rows)


def _take(rows: Connection, source: Source) -> Restored:
    """What came from a backup is backed up. A library without a backup folder takes this one."""
    keys, pictures, copies = merge(rows, source)
    secrets = {key.secret for key in source.keys()}
    queries.note_backed_up(rows, [key.name for key in Rows(rows).keys() if key.secret in secrets])
    warnings: list[str] = []
    if isinstance(source, Folder) and (damaged := sorted(set(source.unreadable))):
        more = f" and {len(damaged) - 1:,} more" if len(damaged) > 1 else ""
        warnings.append(f"The backup's file {damaged[0]}{more} could not be read, and is left out.")
    ids = [record.id for record in source.records()]
    if keyless := sum(queries.copy_with_id(rows, id) is None for id in ids):
        warnings.append(
            f"The backup has lost the key of {keyless:,} of its copies, so they are left out."
        )
    chosen = upkeep.setting(rows, upkeep.BACKUP_FOLDER)
    if (
        chosen
        and not isinstance(source, Folder)
        and len(Folder(Path(chosen)).names("copies")) > queries.counts(rows)[2]
    ):
        warnings.append(f"The backup folder {chosen} has more records, so restore from it too.")
    if isinstance(source, Folder) and chosen in (None, str(source.path)):
        upkeep.put_setting(rows, upkeep.BACKUP_FOLDER, str(source.path))
        upkeep.note_in_folder(rows, ids)
        upkeep.note_changed(rows, None)
    else:
        upkeep.note_in_file(rows, ids)
    return Restored(keys=keys, pictures=pictures, copies=copies, warnings=tuple(warnings))


def _with_salvage(restored: Restored, rows: Connection, damaged: Path) -> Restored:
    with salvage.opened(damaged, rows) as remains:
        salvaged = merge(rows, remains)[2] if remains else 0
    doubt = (
        "Part of the damaged library could not be read, so copies that were recorded after the "
        "backup may be missing."
    )
    is_whole = remains is not None and not remains.lost
    warnings = restored.warnings if is_whole else (*restored.warnings, doubt)
    return replace(restored, salvaged=salvaged, warnings=warnings)


def _set_aside(library: Path) -> str:
    real = Path(os.path.realpath(library))
    aside = database.spare_name(real, "damaged")
    try:
        os.link(real, aside)
    except OSError:
        with staged(aside, private=True) as temporary:
            shutil.copyfile(real, temporary)
    return str(aside)
