from .arrays import Array
from .cancelling import cancellable, checkpoint
from .errors import PictureError, SettingsError, VerificationError, WatermarkError
from .machine import cores, memory_budget
from .parameters import Parameter, format_spec, look_up, parse_pairs, parse_spec, resolve
from .roots import falling_root
from .storage import (
    AlreadyExistsError,
    PathLike,
    StorageError,
    cause_of,
    is_same_file,
    parse_document,
    read_document,
    read_text,
    remove_abandoned,
    require_writable,
    write_bytes,
    write_document,
)

__all__ = [
    "AlreadyExistsError",
    "Array",
    "Parameter",
    "PathLike",
    "PictureError",
    "SettingsError",
    "StorageError",
    "VerificationError",
    "WatermarkError",
    "cancellable",
    "cause_of",
    "checkpoint",
    "cores",
    "falling_root",
    "format_spec",
    "is_same_file",
    "look_up",
    "memory_budget",
    "parse_document",
    "parse_pairs",
    "parse_spec",
    "read_document",
    "read_text",
    "remove_abandoned",
    "require_writable",
    "resolve",
    "write_bytes",
    "write_document",
]
