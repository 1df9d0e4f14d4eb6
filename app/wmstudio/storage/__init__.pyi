from . import presets
from .chain import MOST_STEPS, load_chain, save_chain
from .key_file import read_key_file, write_key_file
from .recipe import holds, load_recipe, save_recipe
from .recipients import Recipients, read_recipients, typed_recipients
from .report import (
    record,
    require_report_path,
    write_deliveries,
    write_report,
    write_rows,
)

__all__ = [
    "MOST_STEPS",
    "Recipients",
    "holds",
    "load_chain",
    "load_recipe",
    "presets",
    "read_key_file",
    "read_recipients",
    "record",
    "require_report_path",
    "save_chain",
    "save_recipe",
    "typed_recipients",
    "write_deliveries",
    "write_key_file",
    "write_report",
    "write_rows",
]
