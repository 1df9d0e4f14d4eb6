"""A message of its own for each file, so that each copy can be traced."""

import re
import unicodedata
from pathlib import Path

from wmcore.base import SettingsError

_FIELD = re.compile(r"\{\{|\}\}|\{name\}|\{n(?::0?([0-9]{1,2}))?\}|[{}]")
_HELP = "use {name} for the file's name, {n} or {n:04} for a counter, and {{ for a brace"


def require_template(template: str) -> None:
    fields = [match[0] for match in _FIELD.finditer(template)]
    if "{" in fields or "}" in fields:
        raise SettingsError(f"The message template has an unknown field: {_HELP}.")
    if set(fields) <= {"{{", "}}"}:
        raise SettingsError(f"The message template has no field: {_HELP}.")


def message_for(template: str, path: Path, number: int) -> str:
    def filled(field: re.Match[str]) -> str:
        if field[0] == "{name}":
            # macOS spells accents apart from their letters, which takes more bytes.
            return unicodedata.normalize("NFC", path.stem)
        return str(number).zfill(int(field[1] or 0)) if field[0][1] == "n" else field[0][0]

    return _FIELD.sub(filled, template)
