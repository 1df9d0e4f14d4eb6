from . import documents, inputs, parts, resuming
from .encoding import Saved, as_saved
from .inputs import Input
from .operations import detect_file, detect_in, embed_file, save
from .reduced import DETECTION_PIXELS
from .signing import Signer, Signing
from .source import SourceFile, require_format, require_other_file, suffix_for_copies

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
