"""Bringing a library back from a backup, whether it is missing, damaged or sound."""

import contextlib
import os
import shutil
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from sqlite3 import Connection

from wmcore.base import (
    Failure,
    SettingsError,
    StorageError,
    cause_of,
    is_same_file,
    remove_abandoned,
    staged,
)
from wmcore.library.records import Restored
from wmcore.library.safekeeping import arrivals, salvage, syncing
from wmcore.library.safekeeping.contents import Contents
from wmcore.library.safekeeping.folder import KINDS, Folder
from wmcore.library.safekeeping.seal import Seal
from wmcore.library.store import database, merging, queries, upkeep
from wmcore.library.store.portable import Rows, Source

_STILL_FORGOTTEN = (
    "{:,} of its copies were forgotten, and stay so. To bring them back on all your computers, "
    "give up the backup folder, restore again, and choose the folder again."
)


def restore(library: Path, backup: Path | None, passphrase: str | None) -> Restored:
    """Without a `backup`, use the library's own folder, or else only what is left of it."""
    settings = salvage.settings_of(library)
    if backup is None and (own := settings.get(upkeep.BACKUP_FOLDER)):
        backup = Path(own)
    source = backup and _checked(library, backup, passphrase, settings.get(upkeep.SEAL))
    remove_abandoned(library.parent)
    try:
        database.require_sound(library, thorough=True)
    except database.LibraryError as error:
        if (kind := Failure.of(error).kind) == "damaged" or (kind == "missing" and source):
            return _rebuild(library, source)
        if kind != "missing":
            raise
    if source is None:
        raise SettingsError("Name the backup to restore from: a file or a folder.")
    with _opened(source) as theirs, database.opened(library, write=True) as rows:
        return _take(rows, theirs)


def merge(rows: Connection, source: Source) -> tuple[int, int, int]:
    """Add a backup or another library.

    What was forgotten comes back only without a backup folder, which would spread it.
    """
    return arrivals.merge(rows, source, revive=syncing.folder_in(rows) is None)


def require_sound_source(path: Path) -> None:
    """Advice about the user's own library would mislead here."""
    try:
        database.require_sound(path, thorough=True)
    except database.LibraryError as error:
        causes = {"missing": "there is no such file", "damaged": "it is damaged or not a library"}
        failure = Failure.of(error)
        failure = Failure(causes.get(failure.kind, failure.cause), "Cannot read", path)
        raise database.LibraryError(failure) from None


def _checked(
    library: Path, backup: Path, passphrase: str | None, seal: str | None
) -> Path | Contents:
    if is_same_file(backup, library):
        raise SettingsError(Failure("it is the library itself", "Cannot restore from", backup))
    if not backup.is_dir():
        require_sound_source(backup)
        return backup
    folder = Folder(backup.absolute()).unlocked(passphrase, Seal.stored_as(seal) if seal else None)
    folder.require_usable()
    try:
        return Contents(folder)
    except OSError as error:
        raise StorageError(Failure(cause_of(error), "Cannot read", backup)) from None


def _rebuild(library: Path, backup: Path | Contents | None) -> Restored:
    """The old file keeps its place until the new one is whole, and is never without a name."""
    is_damaged, restored = library.exists(), Restored(keys=0, pictures=0, copies=0)
    with staged(library, overwrite=is_damaged, private=True) as temporary:
        if isinstance(backup, Path):
            with database.frozen(backup) as (_, file), temporary.open("r+b") as draft:
                shutil.copyfileobj(file, draft)
        with database.drafted(temporary, library) as rows:
            if backup:
                with _opened(backup) as source:
                    restored = _take(rows, source)
            if is_damaged:
                restored = _with_salvage(restored, rows, library)
            keys, pictures, copies = queries.counts(rows)
            if not keys:
                place = backup.folder.path if isinstance(backup, Contents) else backup or library
                raise database.LibraryError(
                    Failure("it holds no key", "Cannot restore from", place)
                )
            upkeep.note_changed(rows, None)
        aside = _set_aside(library) if is_damaged else None
        database.set_journal_aside(library)
    return replace(restored, keys=keys, pictures=pictures, copies=copies, set_aside=aside)


@contextlib.contextmanager
def _opened(backup: Path | Contents) -> Iterator[Source]:
    if isinstance(backup, Contents):
        yield backup
    else:
        with database.opened(backup) as rows:
            yield Rows(rows)


def _take(rows: Connection, source: Source) -> Restored:
    """What came from a backup is backed up. A library without a backup folder takes this one."""
    chosen = syncing.folder_in(rows)
    if isinstance(source, Contents) and (chosen is None or chosen.path == source.folder.path):
        keys, pictures, copies = arrivals.take_in(rows, source, revive=chosen is None)
        seal = source.folder.seal
        if chosen is None or (seal and seal != chosen.seal):
            upkeep.change_folder(rows, str(source.folder.path), seal.stored if seal else None)
    else:
        keys, pictures, copies = merge(rows, source)
        upkeep.note_in_file(rows, [record.id for record in source.records()])
    secrets = {key.secret for key in source.keys()}
    queries.note_backed_up(rows, [key.name for key in Rows(rows).keys() if key.secret in secrets])
    warnings = list(_left_out(rows, source))
    if isinstance(source, Contents):
        warnings += _about_gaps(rows, source)
    return Restored(keys=keys, pictures=pictures, copies=copies, warnings=tuple(warnings))


def _about_gaps(rows: Connection, contents: Contents) -> Iterator[str]:
    """Say what the folder should hold, and does not."""
    account, folder = arrivals.account_of(rows, contents, set()), contents.folder
    if damaged := [file for file in account.waiting if not contents.value(file)]:
        more = f" and {len(damaged) - 1:,} more" if len(damaged) > 1 else ""
        yield (
            f"The backup's file {folder.root / damaged[0].name}{more} could not be read, and is "
            "left out."
        )
    if account.lacking:
        yield (
            f"The backup is incomplete: at least {account.lacking:,} of its records, or files that "
            "they need, are missing. If it is still being synced, they are taken in as they arrive."
        )
    if folder.seal and any(Folder(folder.path).names(kind) for kind in KINDS):
        yield "Some of the backup's files are not sealed, and are left out."


def _left_out(rows: Connection, source: Source) -> Iterator[str]:
    absent = {each.id: each for each in source.records() if not queries.copy_with_id(rows, each.id)}
    forgotten = sum(merging.is_forgotten(rows, each) for each in absent.values())
    if keyless := len(absent) - forgotten:
        yield f"The backup has lost the key of {keyless:,} of its copies, so they are left out."
    if forgotten and not isinstance(source, Contents):
        yield _STILL_FORGOTTEN.format(forgotten)


def _with_salvage(restored: Restored, rows: Connection, damaged: Path) -> Restored:
    salvaged, warnings = 0, list(restored.warnings)
    with salvage.opened(damaged, rows) as remains:
        if remains:
            merging.take_out(rows, merging.ended_by(rows, remains.tombstones()))
            salvaged = arrivals.merge(rows, remains)[2]
    if remains is None or remains.lost:
        warnings.append(
            "Part of the damaged library could not be read, so copies that were recorded after the "
            "backup may be missing."
        )
    if remains and remains.doubted:
        warnings.append(
            f"{remains.doubted:,} damaged records are in no backup. They are kept, but a name that "
            f"could not be confirmed is now “{salvage.UNKNOWN}”."
        )
    return replace(restored, salvaged=salvaged, warnings=tuple(warnings))


def _set_aside(library: Path) -> str:
    real = Path(os.path.realpath(library))
    aside = database.spare_name(real, "damaged")
    try:
        os.link(real, aside)
    except OSError:
        with staged(aside, private=True) as temporary:
            shutil.copyfile(real, temporary)
    return str(aside)
