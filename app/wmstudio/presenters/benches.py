"""The bench's result as a file."""

from pathlib import Path

from wmcore.analysis import BenchResult
from wmcore.base import SettingsError, write_bytes

KINDS = {".html": "Web page", ".csv": "Spreadsheet", ".svg": "SVG drawing"}


def require_kind(path: Path) -> str:
    suffix = path.suffix.lower()
    if suffix not in (*KINDS, ".htm"):
        raise SettingsError(f"Cannot write {path}: its name must end in .html, .csv or .svg.")
    return suffix


def write(result: BenchResult, path: Path, *, overwrite: bool) -> None:
    text = {".csv": result.to_csv, ".svg": result.to_svg}.get(require_kind(path), result.to_html)()
    write_bytes(path, text.encode(errors="replace"), overwrite=overwrite)
