"""Marking and checking files: listing them, a source and its copies, albums, documents, signing.

What is reported here is measured on the bytes that are written.
"""

from wmcore.files import documents, inputs, parts, resuming
from wmcore.files.encoding import Saved, as_saved
from wmcore.files.inputs import Input
from wmcore.files.operations import DETECTION_PIXELS, detect_file, detect_in, embed_file, save
from wmcore.files.signing import Signer, Signing
from wmcore.files.source import SourceFile, require_format, require_other_file, suffix_for_copies

__all__ = [
    "DETECTION_PIXELS",
    "Input",
    "Saved",
    "Signer",
    "Signing",
    "SourceFile",
    "as_saved",
    "detect_file",
    "detect_in",
    "documents",
    "embed_file",
    "inputs",
    "parts",
    "require_format",
    "require_other_file",
    "resuming",
    "save",
    "suffix_for_copies",
]
