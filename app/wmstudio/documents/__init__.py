"""The files that users keep beside their pictures: key files, recipes, recipient lists and
reports."""

from wmstudio.documents.key_file import read_key_file, write_key_file
from wmstudio.documents.recipe import holds, load_recipe, save_recipe
from wmstudio.documents.recipients import read_recipients
from wmstudio.documents.report import record, require_report_path, write_report

__all__ = [
    "holds",
    "load_recipe",
    "read_key_file",
    "read_recipients",
    "record",
    "require_report_path",
    "save_recipe",
    "write_key_file",
    "write_report",
]
