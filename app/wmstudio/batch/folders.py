"""A folder for each recipient, whatever their name, on any system."""

import hashlib
import re
import unicodedata
from collections.abc import Iterable
from pathlib import Path

from wmcore.base import is_device_name
from wmcore.library import Library, lookups

_UNSAFE = re.compile(r'[<>:"/\\|?*\x00-\x1f\x7f-\x9f\u200b-\u200f\u2028-\u202e\u2066-\u2069]')
_LONGEST_BYTES = 100


def folders_for(recipients: Iterable[str], parent: Path, library: Library) -> dict[str, Path]:
    """Give each recipient a folder.

    No two share one, even where letter case is ignored or an earlier batch used the folder.
    """
    owners, depth = {}, len(parent.absolute().parts)
    for output, recipient in lookups.outputs_within(library.path, parent):
        if len(output.parts) > depth + 1:
            owners[_folded(output.parts[depth])] = recipient
    folders = {}
    for recipient in recipients:
        name = _safe(recipient)
        if name != recipient or owners.get(_folded(name), recipient) != recipient:
            name = f"{name} {hashlib.sha256(recipient.encode()).hexdigest()[:8]}".strip()
        while owners.setdefault(_folded(name), recipient) != recipient:
            name += "_"
        folders[recipient] = parent / name
    return folders


def _safe(name: str) -> str:
    name = _UNSAFE.sub("_", name).encode()[:_LONGEST_BYTES].decode(errors="ignore").strip(" .")
    return f"_{name}" if is_device_name(name) else name


def _folded(name: str) -> str:
    return unicodedata.normalize("NFC", name).casefold()
