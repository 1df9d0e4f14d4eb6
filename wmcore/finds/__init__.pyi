from . import archives, fetching
from .addresses import is_address
from .find import Find
from .members import DOCUMENT_SUFFIXES, Loose, Member, TooMuchError, is_document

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
