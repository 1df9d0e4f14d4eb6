"""The library as its users see it."""

import contextlib
import os
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from wmcore import marks
from wmcore.base import PathLike, SettingsError, StorageError, is_same_file, write_bytes
from wmcore.files import Saved, Signing
from wmcore.library import keeping
from wmcore.library.copying import Copier, Order, require_text
from wmcore.library.records import (
    Client,
    Copy,
    FindState,
    Job,
    KeptFind,
    LibraryStatus,
    RecordedPicture,
    Restored,
    Stamped,
    StoredKey,
    Trace,
    Verification,
    now,
    storable,
)
from wmcore.library.safekeeping import (
    backing_up,
    forgetting,
    location,
    restoring,
    syncing,
    upgrading,
)
from wmcore.library.safekeeping.folder import Folder
from wmcore.library.safekeeping.forgetting import Forgotten
from wmcore.library.safekeeping.status import status_of
from wmcore.library.safekeeping.upgrading import Progress
from wmcore.library.store import clients, database, queries, upkeep
from wmcore.library.store.portable import Rows
from wmcore.marks import Key, Settings, generate_key
from wmcore.pictures import MAX_MEGAPIXELS, PictureLike


class Library:
    """One file of keys, and of records of who got which copy. It holds no connection between calls,
    so threads and processes may share it.

    Without a path it is `WMSTUDIO_LIBRARY`, or else in the user's data folder. The file is made,
    with a key, by the first call that adds to it; until then the others raise `LibraryError`.
    Unless `create`, only `restore` and `merge` make it, so one that has gone is never replaced.

    Libraries with the same backup folder agree. Each takes in what the others wrote before it
    traces, changes or gives its `status`. The calls that only list do not.
    """

    def __init__(self, path: PathLike | None = None, *, create: bool = True) -> None:
        self.path = (location.default_path() if path is None else Path(path)).absolute()
        self._creates = create
        self._copier = Copier(self.path, prepare=self._prepare_file)

    def __repr__(self) -> str:
        return f"Library({str(self.path)!r})"

    def prepare(self, progress: Progress | None = None) -> None:
        """Make the library, with a key, if there is none. Refuse one that cannot be added to.

        An older one is upgraded, unless it is so large that this would be a long wait.
        """
        self._prepare_file(progress)
        self._sync()

    def _prepare_file(self, progress: Progress | None = None) -> None:
        if not self._creates:
            database.require_present(self.path)
        database.prepare(self.path)
        upgrading.upgrade(self.path, progress, most=upgrading.MOST_UNASKED)

    def keys(self) -> list[StoredKey]:
        """The first is the one that is used unless another is named."""
        with database.opened(self.path) as rows:
            return queries.keys(rows)

    def key(self, name: str | None = None) -> str:
        """A key's secret text, for `wmcore.embed` and `wmcore.detect`."""
        with database.opened(self.path) as rows:
            return queries.key_text(rows, name)

    def add_key(self, key: str | None = None, *, name: str = "Key") -> str:
        """Keep a key, or generate one, and return its name. No key is ever replaced: one that is
        there already keeps its name, and a name that is taken gets a number."""
        text = generate_key() if key is None else key
        if not isinstance(name, str) or not name.strip():
            raise SettingsError("A key's name is empty.")
        stretched = Key.of(text)
        self.prepare()
        with database.opened(self.path, write=True) as rows:
            name = queries.add_key(rows, text, stretched, storable(name.strip()), now())
        self._sync()
        return name

    def hand_out(
        self,
        source: PathLike,
        output: PathLike,
        *,
        to: str | None = None,
        note: str = "",
        key_name: str | None = None,
        message: str | None = None,
        id: str | None = None,
        settings: Settings | None = None,
        overwrite: bool = False,
        quality: int | None = None,
        max_megapixels: float = MAX_MEGAPIXELS,
        sign: PathLike | Signing | None = None,
    ) -> tuple[Copy, Saved]:
        """Like `embed_file`, with a fingerprint and a record. Without `to`, the copy is for nobody
        in particular. Calls in a row for one source decode and mask it once."""
        order = Order(
            source=source,
            output=output,
            to=to,
            note=note,
            key_name=key_name,
            message=message,
            id=id,
            settings=marks.checked_settings(settings),
            overwrite=overwrite,
            quality=quality,
            max_megapixels=max_megapixels,
            sign=sign,
        )
        if os.path.lexists(self.path):
            self._sync()
        copy, saved = self._copier.hand_out(order)
        assert saved
        return copy, replace(saved, warnings=(*saved.warnings, *self._sync()))

    def trace(
        self,
        suspect: PathLike | PictureLike,
        *,
        p_false_alarm: float = 1e-6,
        quick: bool = False,
        max_megapixels: float = MAX_MEGAPIXELS,
        settings: Settings | None = None,
    ) -> Trace:
        """Which recorded pictures a file or a picture shows, where, and whose copies they are.

        The file may be a document. An address, given as text, is fetched.
        `quick` spares the long search for a robust mark where no copy was found. If `settings` name
        one of the dissertation's schemes, the library's keys look for its mark too.
        """
        return self._trace(suspect, p_false_alarm, quick, max_megapixels, settings)

    def trace_find(
        self,
        id: str,
        *,
        p_false_alarm: float = 1e-6,
        quick: bool = False,
        max_megapixels: float = MAX_MEGAPIXELS,
        settings: Settings | None = None,
    ) -> Trace:
        """Trace a kept find again, with today's records. Nothing is fetched."""
        self._sync()
        find = keeping.reopened(self.path, id)
        trace = self._trace(find, p_false_alarm, quick, max_megapixels, settings)
        # A library that is read-only can still be asked.
        with contextlib.suppress(database.LibraryError):
            if keeping.note_traced(self.path, id, trace):
                self._sync()
        # The same file may be licensed in one place, and stolen in another.
        return replace(trace, finds=tuple(each for each in self.finds() if each.id == id))

    def _trace(
        self,
        suspect: PathLike | PictureLike | keeping.Reopened,
        p_false_alarm: float,
        quick: bool,
        max_megapixels: float,
        settings: Settings | None,
    ) -> Trace:
        from wmcore.library import checking

        p_false_alarm = marks.P_FALSE_ALARM.check(p_false_alarm)
        settings = marks.checked_settings(settings)
        standing = syncing.catch_up(self.path)
        checker = checking.Checker(self.path, settings, quick, max_megapixels)
        if isinstance(suspect, keeping.Reopened):
            trace = checker.check_find(suspect, p_false_alarm)
        else:
            trace = checker.check(suspect, p_false_alarm)
        kept = tuple(keeping.listed(self.path, trace.sha256))
        return replace(trace, backup_incomplete=bool(standing.awaited), finds=kept)

    def keep(self, trace: Trace, *, found_at: str = "") -> KeptFind:
        """Keep a traced file byte for byte. The same file from the same place is kept once."""
        kept = keeping.keep(self.path, trace, found_at)
        self._sync()
        return kept

    def finds(self) -> list[KeptFind]:
        """The kept finds, the oldest first."""
        return keeping.listed(self.path)

    def change_find(
        self,
        id: str,
        *,
        state: FindState | None = None,
        note: str | None = None,
        found_at: str | None = None,
    ) -> KeptFind:
        """What is not given stays."""
        self._sync()
        kept = keeping.change(self.path, id, state=state, note=note, found_at=found_at)
        self._sync()
        return kept

    def remove_find(self, id: str) -> tuple[str, ...]:
        """Remove a find and its file, on every computer. It returns warnings."""
        self._sync()
        keeping.require_kept(self.path, id)
        return forgetting.remove_finds(self.path, [id])

    def write_evidence(
        self,
        traces: Iterable[Trace],
        path: PathLike,
        *,
        overwrite: bool = False,
        about: str | None = None,
        found_at: str = "",
    ) -> None:
        """A PDF about each finding, for a client or a lawyer. It names only the traced copies.

        `about` keeps it to the findings that name this recipient. `found_at` says where and when.
        """
        from wmcore.library.proof import dossier
        from wmcore.library.report import evidence

        database.require_other(self.path, path)
        facts = dossier.gathered(self.path, list(traces), about, found_at)
        write_bytes(path, evidence.pdf_of(facts), overwrite=overwrite)

    def write_case(
        self,
        traces: Iterable[Trace],
        path: PathLike,
        *,
        overwrite: bool = False,
        about: str | None = None,
        found_at: str = "",
    ) -> tuple[str, ...]:
        """A keyless zip with that PDF and all that `wmcore.verify` needs. It returns warnings."""
        from wmcore.library.proof import case, dossier

        database.require_other(self.path, path)
        facts = dossier.gathered(self.path, list(traces), about, found_at)
        return case.write(self.path, facts, path, overwrite=overwrite)

    def stamp(self, authority: str | None = None) -> Stamped:
        """Get one timestamp (RFC 3161) for all the records that have none, by sending one hash.

        The authority's address is remembered, and is used if none is given. Records whose timestamp
        a verifier would not trust get a further one from another authority.
        """
        from wmcore.library.proof import stamping

        self._sync()
        stamped = stamping.stamp(self.path, authority)
        self._sync()
        return stamped

    def set_owner(self, *, name: str | None = None, contact: str | None = None) -> None:
        """Who speaks in the evidence. What is not given stays, and empty text removes it."""
        given = {upkeep.OWNER: name, upkeep.CONTACT: contact}
        for text in given.values():
            require_text(None, text or "")
        self.prepare()
        with database.opened(self.path, write=True) as rows:
            for setting, text in given.items():
                if text is not None:
                    upkeep.change_portable(rows, setting, text.strip())
        self._sync()

    def pictures(self, search: str = "") -> list[RecordedPicture]:
        """The newest first. `search` is looked for in names, recipients, notes and copies' ids."""
        with database.opened(self.path) as rows:
            return queries.pictures(rows, search)

    def copies(
        self, picture: int | None = None, *, recipient: str | None = None, job: str | None = None
    ) -> list[Copy]:
        """All, or those of a `RecordedPicture.id`, a recipient or a `Job.id`, the oldest first."""
        if [picture, recipient, job].count(None) < 2:
            raise SettingsError("Give a picture, a recipient or a job, but only one.")
        with database.opened(self.path) as rows:
            if recipient is not None:
                return clients.copies_for(rows, storable(recipient))
            if job is not None:
                return clients.copies_in(rows, job)
            return queries.copies(rows) if picture is None else queries.copies_of(rows, picture)

    def clients(self) -> list[Client]:
        """Everyone who has a copy, in the order of their names."""
        with database.opened(self.path) as rows:
            return clients.clients(rows)

    def jobs(self) -> list[Job]:
        """The batches, the newest first."""
        with database.opened(self.path) as rows:
            return clients.jobs(rows)

    def thumbnail(self, picture: int) -> bytes:
        """A small JPEG, or nothing if there is no such picture."""
        with database.opened(self.path) as rows:
            return queries.preview(rows, picture)

    def status(self) -> LibraryStatus:
        return status_of(self.path, syncing.catch_up(self.path))

    def backup(self, path: PathLike) -> None:
        """Copy the whole library, keys included, to a new file, which is itself a library."""
        self._sync()
        backing_up.to_file(self.path, Path(path))

    def set_backup_folder(self, folder: PathLike | None, *, passphrase: str | None = None) -> None:
        """Share a folder from now on, and take in what it has. None ends that.

        A `passphrase` seals it, or opens one that is sealed; the library remembers its secret.
        Without the passphrase, a sealed backup can never be read.
        """
        if folder is None:
            backing_up.give_up_folder(self.path)
            return
        if not os.path.lexists(self.path) and Folder(Path(folder)).is_there:
            self.restore(folder, passphrase=passphrase)
        backing_up.choose_folder(self.path, Path(folder), passphrase)

    def update_backup(self) -> None:
        """Sync with the backup folder, if there is one. Each change tries this in silence; here a
        drive that is away raises `StorageError`."""
        syncing.catch_up(self.path).require_updated()

    def restore(
        self,
        backup: PathLike | None = None,
        progress: Progress | None = None,
        *,
        passphrase: str | None = None,
    ) -> Restored:
        """From a backup file or folder, or else the library's own folder. Newer records stay, and a
        damaged library is set aside. A sealed folder needs its `passphrase`."""
        restored = restoring.restore(
            self.path, None if backup is None else Path(backup), passphrase
        )
        self.upgrade(progress)
        return restored

    def merge(self, path: PathLike, progress: Progress | None = None) -> tuple[int, int, int]:
        """Add what another library has and this lacks: so many keys, pictures and copies."""
        other = Path(path)
        if other.is_dir() or not os.path.lexists(self.path):
            # A library that is missing must not get a new key before the old ones.
            if os.path.lexists(self.path):
                database.require_sound(self.path, write=True)
            restored = self.restore(other, progress)
            return restored.keys, restored.pictures, restored.copies
        restoring.require_sound_source(other)
        if is_same_file(other, self.path):
            return 0, 0, 0
        database.require_sound(self.path, write=True)
        with database.opened(other) as theirs, database.opened(self.path, write=True) as rows:
            added = restoring.merge(rows, Rows(theirs))
        self.upgrade(progress)
        return added

    def upgrade(self, progress: Progress | None = None) -> int:
        """Put an older library's pictures into today's index, and return how many there were.

        `progress` is told how many are done, and of how many. It may be interrupted.
        """
        count = upgrading.upgrade(self.path, progress)
        self._sync()
        return count

    def rename(self, recipient: str, to: str) -> int:
        """Give a recipient's copies another name, perhaps another recipient's, and count them."""
        require_text(to, "")
        database.require_sound(self.path, write=True)
        self._sync()
        with database.opened(self.path, write=True) as rows:
            count = clients.rename(rows, storable(recipient), to.strip())
        if not count:
            raise SettingsError(f"The library has no recipient named “{storable(recipient)}”.")
        self._sync()
        return count

    def forget(self, copies: Iterable[Copy]) -> Forgotten:
        """Remove these records, and the pictures of which no other copy is recorded, so that no
        byte of them stays in the file or the backup folder. The other computers forget them too.
        They can never be traced. Keys stay."""
        return forgetting.forget(self.path, [copy.id for copy in copies], undoable=False)[0]

    def _sync(self) -> tuple[str, ...]:
        """Take in the others' work and write ours. A failure is only a warning: work goes on."""
        try:
            self.update_backup()
        except StorageError as error:
            return (str(error),)
        return ()


def verify(
    case: PathLike, *, trust: PathLike | None = None, max_megapixels: float = MAX_MEGAPIXELS
) -> Verification:
    """Check a case with no library, key or network. One that cannot be read is a `StorageError`.

    `trust` is a file of the roots that may vouch for a timestamp, in place of the usual.
    """
    from wmcore.library.proof import verifying

    return verifying.verify(case, trust, max_megapixels)


def is_case(path: PathLike) -> bool:
    from wmcore.library.proof import verifying

    return verifying.is_case(path)
