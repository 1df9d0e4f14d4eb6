"""Making a library and its backup folder agree: first taking in, and then writing."""

import contextlib
import json
from dataclasses import dataclass
from pathlib import Path
from sqlite3 import Connection

from wmcore.base import Failure, StorageError, cause_of
from wmcore.library.safekeeping import arrivals, clearing, upgrading
from wmcore.library.safekeeping.contents import Contents
from wmcore.library.safekeeping.folder import KINDS, File, Folder
from wmcore.library.safekeeping.publishing import Update
from wmcore.library.safekeeping.seal import Seal
from wmcore.library.store import database, merging, postings, upkeep
from wmcore.library.store.tombstones import name_of

_LEAD = "Cannot update the backup folder"
_AWAY = "it is not there, so connect its drive; it then catches up by itself"
_SEALED_TWICE = (
    "Another computer sealed the backup folder at the same time, so the two do not see each "
    "other's records. Give the passphrase again here."
)


@dataclass(frozen=True)
class Standing:
    """The library may lack so many `awaited` records of other computers.

    `trouble` says why the folder could not be brought up to date.
    """

    awaited: int = 0
    trouble: Failure | None = None
    warnings: tuple[str, ...] = ()

    def require_updated(self) -> None:
        if self.trouble:
            raise StorageError(self.trouble)


def folder_in(rows: Connection) -> Folder | None:
    path = upkeep.setting(rows, upkeep.BACKUP_FOLDER)
    return Folder(Path(path), seal_in(rows)) if path else None


def seal_in(rows: Connection) -> Seal | None:
    stored = upkeep.setting(rows, upkeep.SEAL)
    return Seal.stored_as(stored) if stored else None


def last_standing(library: Path) -> Standing:
    """Give what the latest sync saw, without touching the folder."""
    with database.opened(library) as rows:
        return Standing(_awaited(rows))


def catch_up(library: Path, *, thorough: bool = False) -> Standing:
    """Sync with the backup folder, if there is one. Only a damaged library raises an error.

    If it is `thorough`, every file is read, and those that are damaged are written anew.
    """
    with database.opened(library) as rows:
        if (folder := folder_in(rows)) is None:
            return Standing()
        round = _Round(library, folder, rows)
    if not folder.is_there:
        return Standing(round.awaited, Failure(_AWAY, _LEAD, folder.path))
    try:
        round.run(thorough)
    except (OSError, StorageError) as error:
        if isinstance(error, database.LibraryError) and Failure.of(error).kind == "damaged":
            raise
        cause = cause_of(error) if isinstance(error, OSError) else Failure.of(error).clause
        return Standing(round.awaited, Failure(cause, _LEAD, folder.path))
    return Standing(round.awaited, warnings=tuple(round.warnings))


class _Round:
    def __init__(self, library: Path, folder: Folder, rows: Connection) -> None:
        self._library, self._folder = library, folder
        # This is read before the folder is listed, or another program's new files would seem lost.
        self._known = upkeep.known_files(rows)
        self._was_awaited = self.awaited = _awaited(rows)
        self.warnings: list[str] = []

    def run(self, thorough: bool) -> None:
        library, folder = self._library, self._folder
        # Until the folder has been read, anything may be waiting in it.
        self.awaited = max(self.awaited, 1)
        folder.require_usable()
        contents = Contents(folder, self._known)
        self.awaited = self._take_in(contents) if contents.new or self._was_awaited else 0
        damaged = self._damaged(contents) if thorough else []
        lost = self._known - contents.names
        if lost:
            self._doubt(lost)
        if contents.new or lost or self._is_behind():
            clearing.complete_tombstones(library, contents)
        if (update := Update(library, contents, lost)).is_needed or contents.new:
            self._write(update, contents, damaged)
        if folder.seal:
            self._look_after_the_seal(folder.seal)

    def _take_in(self, contents: Contents) -> int:
        """Take in the new files, and count the records that are still awaited."""
        with database.opened(self._library) as rows:
            has_news = arrivals.have_news(rows, contents)
            ended = merging.ended_by(rows, contents.tombstones())
        if has_news:
            database.require_sound(self._library, write=True)
            upgrading.note_ancestors(self._library, ended)
            with database.opened(self._library, write=True) as rows:
                arrivals.take_in(rows, contents)
                needs_indexing = bool(postings.unindexed(rows)) and not postings.has_old(rows)
            if needs_indexing:
                upgrading.upgrade(self._library, most=upgrading.MOST_UNASKED)
        if ended:
            with contextlib.suppress(StorageError):
                database.compact(self._library)
        with database.opened(self._library) as rows:
            account = arrivals.account_of(rows, contents, self._known)
        if account.settled or account.lacking != self._was_awaited:
            self._known |= {file.name for file in account.settled}
            with database.opened(self._library, write=True) as rows:
                upkeep.note_known(rows, [file.name for file in account.settled])
                upkeep.put_setting(rows, upkeep.AWAITED, str(account.lacking))
                _note_ledgers(rows, contents, account.settled)
        return account.lacking

    def _damaged(self, contents: Contents) -> list[File]:
        """Find the known files that cannot be read, and go on as if they were lost."""
        files = [
            file for kind in KINDS for file in contents.files(kind) if file.name in self._known
        ]
        damaged = [file for file in files if not contents.value(file)]
        for file in damaged:
            contents.disregard(file)
        return damaged

    def _doubt(self, lost: set[str]) -> None:
        """Stop vouching for what these files held."""
        files = list(filter(None, map(File.named, lost)))
        subjects, subject = {file.subject for file in files}, self._folder.subject
        with database.opened(self._library, write=True) as rows:
            lacking = [
                id
                for id, digest in upkeep.in_folder(rows)
                if subject(name_of(id)) in subjects
                or (digest and subject(digest.hex()) in subjects)
            ]
            upkeep.note_not_in_folder(rows, lacking)
            upkeep.note_unsent(rows)
            if any(file.kind == "stamps" for file in files):
                upkeep.note_changed(rows, None)

    def _is_behind(self) -> bool:
        with database.opened(self._library) as rows:
            return upkeep.is_folder_behind(rows)

    def _write(self, update: Update, contents: Contents, damaged: list[File]) -> None:
        if update.is_needed:
            update.write()
        forgotten = clearing.forgotten_files(self._library, contents, is_whole=not self.awaited)
        replaced = [file for file in damaged if file.name not in contents.names]
        for file in (*forgotten, *replaced):
            self._folder.remove(file)
            contents.disregard(file)
        if forgotten:
            Update(self._library, contents, {file.name for file in forgotten}).write()
        update.note_tombstones_done()

    def _look_after_the_seal(self, seal: Seal) -> None:
        if count := clearing.remove_plain(self._library, self._folder):
            self.warnings.append(
                f"{count:,} of the backup folder's files are not sealed, and are left out. Give "
                "the passphrase on the computer that wrote them."
            )
        if seal.salt != min(self._folder.salts(), default=seal.salt):
            self.warnings.append(_SEALED_TWICE)
        if self.warnings:
            self.awaited = max(self.awaited, 1)


def _awaited(rows: Connection) -> int:
    return int(upkeep.setting(rows, upkeep.AWAITED) or 0)


def _note_ledgers(rows: Connection, contents: Contents, settled: list[File]) -> None:
    """Have the next ledger list these, so that a third computer learns of them from either."""
    files = [file for file in settled if file.kind == "ledgers" and contents.value(file)]
    latest = set(json.loads(upkeep.setting(rows, upkeep.LATEST_LEDGERS) or "[]"))
    latest |= {file.entry for file in files}
    latest.difference_update(*(contents.value(file).files for file in files))
    upkeep.put_setting(rows, upkeep.LATEST_LEDGERS, json.dumps(sorted(latest)))
