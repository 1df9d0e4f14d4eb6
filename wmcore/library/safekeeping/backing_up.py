"""Backing a library up: whole into a new file, or what is new into its backup folder."""

import contextlib
from dataclasses import replace
from functools import partial
from pathlib import Path
from secrets import token_hex

from wmcore.base import Failure, StorageError, cause_of, checkpoint, write_secret
from wmcore.library.records import now
from wmcore.library.safekeeping.folder import Folder
from wmcore.library.store import database, queries, upkeep
from wmcore.library.store.portable import Record, Rows, plane_in

# Bytes that are copied at a time: a whole number of SQLite's largest pages.
CHUNK = 1 << 20
# Records that are written before the library notes them. Larger repeats more after a kill.
_NOTED_AT_ONCE = 200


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


def folder_of(library: Path) -> Folder | None:
    with database.opened(library) as rows:
        path = upkeep.setting(rows, upkeep.BACKUP_FOLDER)
    return Folder(Path(path)) if path else None


def choose_folder(library: Path, path: Path | None) -> None:
    """The same one again has every file compared, and those that are damaged written anew."""
    database.require_sound(library, write=True, thorough=True)
    before, folder = folder_of(library), Folder(path.absolute()) if path else None
    is_same = bool(before and folder and before.path == folder.path)
    if folder and not folder.is_there:
        if is_same:
            cause = (
                "it holds no backup, so connect its drive; to begin anew there, first give it up "
                "with `library backup --no-folder`"
            )
            raise StorageError(Failure(cause, "Cannot update the backup folder", folder.path))
        folder.put_marker()
    if folder:
        folder.require_readable()
    with database.opened(library, write=True) as rows:
        if is_same:
            upkeep.note_changed(rows, None)
        else:
            upkeep.change_folder(rows, str(folder.path) if folder else None)
    catch_up(library, repair=True)


def away(folder: Folder) -> Failure:
    cause = "it is not there, so connect its drive; it then catches up with the next change"
    return Failure(cause, "Cannot update the backup folder", folder.path)


def catch_up(library: Path, *, repair: bool = False) -> None:
    """Bring the backup folder up to date, if there is one."""
    if (folder := folder_of(library)) is None:
        return
    if not folder.is_there:
        raise StorageError(away(folder))
    try:
        folder.require_readable()
        _update(library, folder, repair)
    except (OSError, StorageError) as error:
        cause = cause_of(error) if isinstance(error, OSError) else Failure.of(error).clause
        raise StorageError(Failure(cause, "Cannot update the backup folder", folder.path)) from None


def _update(library: Path, folder: Folder, repair: bool) -> None:
    _doubt_what_is_missing(library, folder)
    with database.opened(library) as rows:
        due, gone = upkeep.due_for_folder(rows), upkeep.to_remove(rows)
        keys, settings = Rows(rows).keys(), Rows(rows).settings()
        is_new = due or gone or not all(key.backed_up for key in queries.keys(rows))
    if is_new:
        database.require_sound(library, write=True)
    written = [folder.put_key(key, place) for place, key in enumerate(keys)]
    if not any([*written, folder.put_settings(settings), is_new, repair]):
        return
    # An earlier release must learn of this format before it meets a record of it.
    folder.put_marker(folder.token or "")
    folder.remove(gone)
    with database.opened(library, write=True) as rows:
        upkeep.note_removed(rows, gone)
        queries.note_backed_up(rows, [key.name for key in keys])
    for start in range(0, len(due), _NOTED_AT_ONCE):
        done = [_put(library, folder, id, repair) for id in due[start : start + _NOTED_AT_ONCE]]
        with database.opened(library, write=True) as rows:
            # Another program may have changed or forgotten one meanwhile.
            now_held = {each.id: (each, Rows(rows).record(each.id)) for each in filter(None, done)}
            upkeep.note_in_folder(rows, [id for id, (a, b) in now_held.items() if a == b])
            upkeep.note_to_remove(rows, [id for id, (_, b) in now_held.items() if b is None])
    folder.put_marker(token := token_hex(8))
    with database.opened(library, write=True) as rows:
        upkeep.put_setting(rows, upkeep.LAST_BACKUP, now())
        upkeep.put_setting(rows, upkeep.FOLDER_TOKEN, token)


def _doubt_what_is_missing(library: Path, folder: Folder) -> None:
    """Files may have been deleted, or a stick with an older backup put in this one's place."""
    records, pictures = folder.names("copies"), folder.names("pictures")
    with database.opened(library) as rows:
        is_other = folder.token != upkeep.setting(rows, upkeep.FOLDER_TOKEN)
        lacking = [
            id
            for id, digest in upkeep.in_folder(rows)
            if upkeep.name_of(id) not in records or (digest and digest.hex() not in pictures)
        ]
    if lacking or is_other:
        with database.opened(library, write=True) as rows:
            upkeep.note_not_in_folder(rows, lacking)
            upkeep.note_changed(rows, None if is_other else ())


def _put(library: Path, folder: Folder, id: str, repair: bool) -> Record | None:
    """A record is written after all that it needs, so the folder is whole at every moment."""
    checkpoint()
    with database.opened(library) as rows:
        if (record := Rows(rows).record(id)) is None:
            return None
        [place] = rows.execute("SELECT rowid FROM copies WHERE id = ?", (id,)).fetchone()
        replies = {root: Rows(rows).reply(root) for root, _, _ in record.stamps}
    for digest in record.pictures:
        if not (folder.picture(digest) if repair else folder.has_picture(digest)):
            with database.opened(library) as rows:
                picture = Rows(rows).picture(digest)
            if picture:
                folder.put_picture(digest, picture)
    for digest, sha256, _ in record.ties:
        if plane_in(folder, digest, sha256) is None:
            with database.opened(library) as rows:
                plane = plane_in(Rows(rows), digest, sha256)
            if plane:
                folder.put_packing(digest, sha256, plane)
    for root, reply in replies.items():
        if reply and not folder.reply(root):
            folder.put_reply(root, reply)
    merged = record
    if held := folder.record(upkeep.name_of(id)):
        # An ancestor that was forgotten goes, and so does a note of forgetting that was undone.
        held = replace(
            held, pictures={digest: [] for digest in held.pictures}, has_forgotten_descendants=False
        )
        merged = held.with_news_of(record)
    folder.put_record(merged, place)
    return record
