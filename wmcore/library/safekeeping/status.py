"""How a library stands."""

from pathlib import Path

from wmcore.library.records import LibraryStatus
from wmcore.library.safekeeping import location, syncing
from wmcore.library.store import database, finds, postings, queries, upkeep

_AWAITED = (
    "The backup folder lacks some records that were written to it. Let your sync program finish, "
    "with your other computer on. If they are lost for good, choose a new folder."
)
_PICTURELESS = (
    "Some records have lost their picture, and cannot be traced. Restore another backup, or hand "
    "the same originals out again in the same way."
)


def status_of(library: Path, standing: syncing.Standing) -> LibraryStatus:
    warnings = (
        location.caution(library),
        location.lost_with_python(library),
        str(standing.trouble) if standing.trouble else None,
        *standing.warnings,
        _AWAITED if standing.awaited and not (standing.trouble or standing.warnings) else None,
    )
    with database.opened(library) as rows:
        folder = syncing.folder_in(rows)
        is_behind = bool(folder and standing.trouble and upkeep.is_folder_behind(rows))
        keys, pictures, copies = queries.counts(rows)
        query = "SELECT 1 FROM copies WHERE id NOT IN (SELECT copy FROM shows) LIMIT 1"
        pictureless = _PICTURELESS if rows.execute(query).fetchone() else None
        pictureless = None if standing.awaited else pictureless
        return LibraryStatus(
            path=str(library),
            keys=keys,
            pictures=pictures,
            copies=copies,
            recipients=len(queries.recipients(rows)),
            last_backup=upkeep.setting(rows, upkeep.LAST_BACKUP),
            backup_folder=str(folder.path) if folder else None,
            not_backed_up=upkeep.not_backed_up(rows),
            not_stamped=copies - rows.execute("SELECT count(*) FROM stamped").fetchone()[0],
            not_indexed=len(postings.unindexed(rows)),
            authority=upkeep.setting(rows, upkeep.AUTHORITY),
            owner=upkeep.setting(rows, upkeep.OWNER) or None,
            contact=upkeep.setting(rows, upkeep.CONTACT) or None,
            warnings=tuple(filter(None, (*warnings, pictureless))),
            backup_incomplete=bool(standing.awaited) or is_behind,
            backup_sealed=bool(folder and folder.seal),
            finds=finds.count(rows),
        )
