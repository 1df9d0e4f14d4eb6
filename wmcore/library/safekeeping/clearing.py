"""Removing from the backup folder what was forgotten, and what lay there before it was sealed."""

from datetime import date, timedelta
from pathlib import Path

from wmcore.library.records import now
from wmcore.library.safekeeping import arrivals
from wmcore.library.safekeeping.contents import OLD_SETTINGS, Contents
from wmcore.library.safekeeping.folder import KINDS, File, Folder
from wmcore.library.safekeeping.publishing import writer_of
from wmcore.library.store import database, queries, tombstones
from wmcore.library.store.tombstones import Tombstone

# Days for which another computer's file of a forgotten picture is left to that computer. Larger is
# safer for one that is seldom on, and keeps the picture longer if it is gone for good.
PATIENCE_DAYS = 30


def complete_tombstones(library: Path, contents: Contents) -> None:
    """Add to each tombstone the ancestors and pictures that only the folder's records name."""
    with database.opened(library) as rows:
        every = tombstones.every(rows)
    fuller = [
        joined
        for each in every
        for _, record in contents.versions("copies", each.name)
        if record.life <= each.life
        and (joined := each.with_news_of(record.tombstone(each.made))) != each
    ]
    if fuller:
        with database.opened(library, write=True) as rows:
            for each in fuller:
                tombstones.add(rows, each)


def forgotten_files(library: Path, contents: Contents, *, is_whole: bool) -> list[File]:
    """List the files that may go. A picture stays while a record of it may still be on its way."""
    with database.opened(library) as rows:
        every = tombstones.every(rows)
        held = queries.digests(rows) if every else set()
    files = [file for each in every for file in _records_under(contents, each)]
    if not (every and is_whole):
        return files
    own, overdue = writer_of(library), date.fromisoformat(now()[:10]) - timedelta(PATIENCE_DAYS)
    # A file of format 1 may be anyone's.
    is_alone = all(file.writer == own for file in contents.files("ledgers"))
    owners = (own, None) if is_alone else (own,)
    latest = {d: each.made for each in sorted(every, key=lambda e: e.made) for d in each.pictures}
    return files + [
        file
        for digest, made in latest.items()
        for file in contents.files("pictures", digest)
        if digest not in held and (file.writer in owners or made <= overdue.isoformat())
    ]


def remove_plain(library: Path, sealed: Folder) -> int:
    """Remove the plain files of what the sealed part now has, and count those that must stay.

    They are never taken in, since anyone who can write to the folder could have made them.
    """
    plain = Folder(sealed.path)
    for path in plain.root.glob(OLD_SETTINGS.replace(".", "*.")):
        path.unlink(missing_ok=True)
    files = [file for kind in KINDS for file in map(File.named, plain.names(kind)) if file]
    if not files:
        return 0
    with database.opened(library) as rows:
        held = arrivals.names_held(rows)
    irreplaceable = ("keys", "copies", "pictures", "finds", "found")
    staying = {file for file in files if file.kind in irreplaceable and file.subject not in held}
    for file in set(files) - staying:
        plain.remove(file)
    return len(staying)


def _records_under(contents: Contents, tombstone: Tombstone) -> list[File]:
    """List a tombstone's files, but not those of a copy that has since been brought back."""
    copies = [
        file
        for file in contents.files("copies", tombstone.name)
        if not ((value := contents.value(file)) and value[1].life > tombstone.life)
    ]
    return (
        copies + contents.files("finds", tombstone.name) + contents.files("found", tombstone.name)
    )
