from . import resources, user_code
from .arrays import Array
from .cancelling import cancellable, checkpoint
from .code_pages import CODE_PAGES
from .errors import Failure, PictureError, SettingsError, VerificationError, WatermarkError
from .machine import (
    cores,
    data_folder,
    keep_free_memory,
    memory_budget,
    return_free_memory,
    share_heaps,
    version,
)
from .parameters import (
    Parameter,
    TextParameter,
    format_spec,
    look_up,
    parse_pairs,
    parse_spec,
    resolve,
    spelt,
)
from .roots import falling_root
from .secret_files import write_secret
from .spreadsheets import csv_text
from .storage import (
    AlreadyExistsError,
    PathLike,
    StorageError,
    cause_of,
    is_same_file,
    open_to_read,
    read_bytes,
    remove_abandoned,
    require_writable,
    sha256_of,
    staged,
    write_bytes,
)
from .texts import read_any_text, read_text
from .toml_files import parse_document, read_document, write_document
from .windows import is_device_name, reachable

__all__ = [
    "CODE_PAGES",
    "AlreadyExistsError",
    "Array",
    "Failure",
    "Parameter",
    "PathLike",
    "PictureError",
    "SettingsError",
    "StorageError",
    "TextParameter",
    "VerificationError",
    "WatermarkError",
    "cancellable",
    "cause_of",
    "checkpoint",
    "cores",
    "csv_text",
    "data_folder",
    "falling_root",
    "format_spec",
    "is_device_name",
    "is_same_file",
    "keep_free_memory",
    "look_up",
    "memory_budget",
    "open_to_read",
    "parse_document",
    "parse_pairs",
    "parse_spec",
    "reachable",
    "read_any_text",
    "read_bytes",
    "read_document",
    "read_text",
    "remove_abandoned",
    "require_writable",
    "resolve",
    "resources",
    "return_free_memory",
    "sha256_of",
    "share_heaps",
    "spelt",
    "staged",
    "user_code",
    "version",
    "write_bytes",
    "write_document",
    "write_secret",
]
