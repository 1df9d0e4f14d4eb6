"""Taking in what other computers have put into the backup folder, and seeing what it lacks."""

from dataclasses import dataclass, replace
from sqlite3 import Connection

from wmcore.library.safekeeping.contents import Contents
from wmcore.library.safekeeping.folder import File
from wmcore.library.store import descent, merging, queries, tombstones, upkeep
from wmcore.library.store.portable import Record, Rows, Source
from wmcore.library.store.tombstones import name_of


@dataclass(frozen=True)
class Account:
    """How the files that were new stand, once all has been taken in that could be.

    The library has all of those that are `settled`. Those that are `waiting` cannot be read, or
    need another. The `missing` entries are listed by a ledger, and are not there.
    """

    settled: list[File]
    waiting: list[File]
    missing: set[str]

    @property
    def lacking(self) -> int:
        """Count the records that are affected, which is at least one if any file is."""
        files = [*self.waiting, *filter(None, map(File.named, self.missing))]
        records = {each.subject for each in files if each.kind in ("copies", "finds")}
        return max(len(records), min(len(files), 1))


def merge(rows: Connection, source: Source, *, revive: bool = False) -> tuple[int, int, int]:
    added = merging.take_in(rows, source, revive=revive)
    if added[2]:
        descent.note_unexamined(rows)
    return added


def take_in(rows: Connection, contents: Contents, *, revive: bool = False) -> tuple[int, int, int]:
    """Merge the library's own folder, whose tombstones and later settings apply here too."""
    if ended := merging.ended_by(rows, contents.tombstones()):
        merging.take_out(rows, ended)
    own = upkeep.portable_settings(rows)
    for name, dated in contents.settings().items():
        upkeep.put_portable(rows, name, max(dated, own.get(name, dated)))
    return merge(rows, contents, revive=revive)


def have_news(rows: Connection, contents: Contents) -> bool:
    """Tell whether there is anything to take in."""
    return any(contents.news(kind) for kind in ("keys", "settings", "forgotten", "finds")) or any(
        not (merging.is_forgotten(rows, each) or merging.has_whole(rows, each))
        for each in contents.records()
    )


def account_of(rows: Connection, contents: Contents, known: set[str]) -> Account:
    held = set(map(contents.folder.subject, names_held(rows)))
    settled, waiting = [], []
    for file in contents.new:
        if _is_taken_in(rows, contents, file, held):
            settled.append(file)
        elif file.is_original or contents.value(file):
            waiting.append(file)
    # A conflicted copy may stand in for the file itself.
    arrived = {each.entry for each in (*settled, *filter(None, map(File.named, known)))}
    excused = [f for f in waiting if f.entry in arrived or f.entry in contents.written_off]
    settled += [file for file in excused if not contents.value(file)]
    waiting = [file for file in waiting if file not in excused]
    missing: set[str] = set()
    for file in [each for each in settled if each.kind == "ledgers"]:
        ledger = contents.value(file)
        if ledger and (absent := set(ledger.files) - arrived) and absent - contents.written_off:
            # It is read again until all that it lists has come.
            settled.remove(file)
            missing |= absent - contents.written_off
    return Account(settled, waiting, missing)


def names_held(rows: Connection) -> set[str]:
    """Name each key, picture, record and find that the library has, or has forgotten."""
    names = {key.label for key in Rows(rows).keys()} | set(map(name_of, merging.ids(rows)))
    for tombstone in tombstones.every(rows):
        names |= {tombstone.name, *tombstone.pictures}
    return names | queries.digests(rows)


def _is_taken_in(rows: Connection, contents: Contents, file: File, held: set[str]) -> bool:
    if file.kind in ("pictures", "found"):
        # One without a record shows that a record is still to come. Format 1 left such files.
        return file.subject in held or not file.hash
    if file.kind == "stamps":
        return True
    if not (value := contents.value(file)):
        return False
    if file.kind == "finds":
        return file.subject in held
    if file.kind != "copies":
        return True
    record: Record = value[1]
    if not file.hash:
        # Format 1 left no tombstone of an ancestor that was forgotten.
        record = replace(record, pictures={digest: [] for digest in record.pictures})
    return merging.is_forgotten(rows, record) or merging.has_whole(rows, record)
