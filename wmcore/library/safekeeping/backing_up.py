"""Backing a library up into a new file, and choosing its backup folder."""

import contextlib
from functools import partial
from pathlib import Path

from wmcore.base import Failure, StorageError, cause_of, write_secret
from wmcore.library.records import now
from wmcore.library.safekeeping import arrivals, syncing
from wmcore.library.safekeeping.contents import Contents
from wmcore.library.safekeeping.folder import Folder
from wmcore.library.safekeeping.seal import Seal
from wmcore.library.store import database, queries, upkeep

# Bytes that are copied at a time: a whole number of SQLite's largest pages.
CHUNK = 1 << 20


def to_file(library: Path, target: Path) -> None:
    """It never replaces a file."""
    database.require_sound(library, thorough=True)
    with database.frozen(library) as (rows, file):
        keys = queries.secrets(rows)
        ids = [id for (id,) in rows.execute("SELECT id FROM copies")]
        database.set_journal_aside(target)
        secrets = [key.secret for key in keys.values()]
        write_secret(target, iter(partial(file.read, CHUNK), b""), secrets)
    # The backup stands even if the library is too locked or read-only to note it.
    with contextlib.suppress(database.LibraryError), database.opened(library, write=True) as rows:
        queries.note_backed_up(rows, list(keys))
        upkeep.note_in_file(rows, ids)
        upkeep.put_setting(rows, upkeep.LAST_BACKUP, now())


def give_up_folder(library: Path) -> None:
    """The folder still holds what it had, as a backup file does. Its secret stays remembered."""
    database.require_sound(library, write=True, thorough=True)
    with database.opened(library, write=True) as rows:
        upkeep.note_in_file(rows, [id for id, _ in upkeep.in_folder(rows)])
        upkeep.change_folder(rows, None, upkeep.setting(rows, upkeep.SEAL))


def choose_folder(library: Path, path: Path, passphrase: str | None) -> None:
    """Join a folder, or begin one. If it cannot take everything, the former folder stays.

    The same one again has every file read, and those that are damaged written anew.
    """
    database.require_sound(library, write=True, thorough=True)
    with database.opened(library) as rows:
        before, remembered = syncing.folder_in(rows), syncing.seal_in(rows)
        held = [id for id, _ in upkeep.in_folder(rows)]
    folder = Folder(path.absolute())
    is_same = before is not None and before.path == folder.path
    if is_same and not folder.is_there:
        cause = (
            "it holds no backup, so connect its drive; to begin anew there, first give it up "
            "with `library backup --no-folder`"
        )
        raise StorageError(Failure(cause, "Cannot update the backup folder", folder.path))
    if before and before.seal and is_same and (passphrase is None or not folder.salts()):
        folder = before
    else:
        folder = _made_ready(library, folder, passphrase, remembered)
    if before and folder.root == before.root:
        syncing.catch_up(library, thorough=True).require_updated()
        return
    _change_folder(library, folder)
    standing = syncing.catch_up(library, thorough=True)
    # Sealing that has begun must go on, since plain files are no longer welcome there.
    if standing.trouble and not (is_same and folder.is_sealed):
        _change_folder(library, before)
    with database.opened(library, write=True) as rows:
        if standing.trouble and not is_same:
            upkeep.note_in_folder(rows, held)
            upkeep.note_changed(rows, None)
        elif not is_same:
            upkeep.note_in_file(rows, held)
    standing.require_updated()


def _made_ready(
    library: Path, folder: Folder, passphrase: str | None, remembered: Seal | None
) -> Folder:
    """Give the part of the folder that is to be used: plain, unlocked or newly sealed."""
    folder = folder.unlocked(passphrase, remembered)
    seal = Seal.of(passphrase) if passphrase is not None and not folder.seal else folder.seal
    try:
        folder.create()
        folder.require_usable()
        if seal and not folder.seal:
            _take_in_before_sealing(library, Contents(folder))
    except (OSError, ValueError) as error:
        raise StorageError(Failure(cause_of(error), "Cannot use", folder.path)) from None
    return Folder(folder.path, seal)


def _take_in_before_sealing(library: Path, plain: Contents) -> None:
    with database.opened(library, write=True) as rows:
        arrivals.take_in(rows, plain)
        if arrivals.account_of(rows, plain, set()).lacking:
            cause = "some of its records have not arrived, so wait for them or choose a new folder"
            raise StorageError(Failure(cause, "Cannot seal", plain.folder.path))


def _change_folder(library: Path, folder: Folder | None) -> None:
    with database.opened(library, write=True) as rows:
        seal = folder.seal.stored if folder and folder.seal else None
        upkeep.change_folder(rows, str(folder.path) if folder else None, seal)
