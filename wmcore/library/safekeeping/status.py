"""How a library stands."""

from pathlib import Path

from wmcore.library.records import LibraryStatus
from wmcore.library.safekeeping import backing_up, location
from wmcore.library.store import database, postings, queries, upkeep

_PICTURELESS = (
    "Some records have lost their picture, and cannot be traced. Restore another backup, or hand "
    "the same originals out again in the same way."
)


def status_of(library: Path) -> LibraryStatus:
    folder = backing_up.folder_of(library)
    away = str(backing_up.away(folder)) if folder and not folder.is_there else None
    warnings = (location.caution(library), location.lost_with_python(library), away)
    with database.opened(library) as rows:
        keys, pictures, copies = queries.counts(rows)
        query = "SELECT 1 FROM copies WHERE id NOT IN (SELECT copy FROM shows) LIMIT 1"
        pictureless = _PICTURELESS if rows.execute(query).fetchone() else None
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
        )
