"""From one picture to its findings.

`search` decides where to look, `tries` lines an original up and tests its copies, `lineage` knows
which copies were made from which, and `findings` says what it all comes to.
"""

from wmcore.library.tracing import tries
from wmcore.library.tracing.findings import ranked, traced
from wmcore.library.tracing.lineage import Lineage
from wmcore.library.tracing.shelf import Original, Shelf
from wmcore.library.tracing.sources import ancestors_in
from wmcore.library.tracing.suspect import MOST_PIXELS, Suspect

__all__ = [
    "MOST_PIXELS",
    "Lineage",
    "Original",
    "Shelf",
    "Suspect",
    "ancestors_in",
    "ranked",
    "traced",
    "tries",
]
