"""What people find, as it comes: a picture, a document, a video, a saved page or an address.

It gives the picture files inside, each with where it was. Nothing is written to disk or run, and
only an address that the user gives causes a request.
"""

from wmcore.finds import archives, fetching
from wmcore.finds.addresses import is_address
from wmcore.finds.find import Find
from wmcore.finds.members import DOCUMENT_SUFFIXES, Loose, Member, TooMuchError, is_document

__all__ = [
    "DOCUMENT_SUFFIXES",
    "Find",
    "Loose",
    "Member",
    "TooMuchError",
    "archives",
    "fetching",
    "is_address",
    "is_document",
]
