"""The copies that a picture was made from, as they are looked for when it is recorded."""

import cv2

from wmcore.base import Array
from wmcore.library.matching import panels
from wmcore.library.matching.keypoints import Keypoints
from wmcore.library.store import queries
from wmcore.library.tracing.lineage import P_FALSE_ALARM, Lineage
from wmcore.library.tracing.search import Search
from wmcore.library.tracing.shelf import Shelf
from wmcore.library.tracing.suspect import Suspect
from wmcore.pictures import Picture


def ancestors_in(
    shelf: Shelf,
    plane: Array,
    found: Keypoints,
    own: int | None,
    picture: Picture | None = None,
    sha256: str = "",
    id: str | None = None,
) -> tuple[set[str], bool]:
    """The ancestors, and whether those are all. `own` is the picture's number, if it has one.

    A glance at the index settles it for a new photo. A collage may hold any number of copies, so it
    is traced in full, and so is whatever shows a sign of one. `sha256` is that of the `picture`'s
    file, and `id` that in its robust mark.
    """
    lineage = Lineage(shelf)
    if delivered := {copy.id for copy in shelf.ask(queries.copies_with_hash, sha256)}:
        return lineage.with_their_ancestors(delivered), True
    held, is_complete = lineage.glance(plane, found, own)
    claimed = shelf.ask(queries.pictures_of, id)
    is_suspect = held or claimed or len(panels.panels_of(plane)) > 1
    if is_suspect and shelf.ask(queries.has_copies):
        whole = Suspect(picture or Picture(cv2.convertScaleAbs(plane)))
        search = Search(shelf, lineage, whole, P_FALSE_ALARM, but=own)
        search.run([], quick=True)
        matches = (match for place in search.places.all for match in place.matches)
        held |= {named.copy.id for match in matches for named in match.named}
        is_complete = is_complete and not search.is_cut_short
    return lineage.with_their_ancestors(held), is_complete
