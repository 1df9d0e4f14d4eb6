"""A key in a file: the versioned TOML that we write, or any text file that holds only the key."""

import re

from wmcore import base
from wmcore.base import PathLike, SettingsError, StorageError

_KIND, _VERSION = "key", 1
_LIMIT = 1 << 16
# What is left of a damaged key file must not pass for a key.
_OWN_FORMAT = re.compile(r"""wmstudio-key["']|^\s*(format|version|key)\s+=(\s|$)""", re.MULTILINE)
# Editors and web pages leave these around a pasted key, where nobody can see them.
_INVISIBLE = " \t\x1a\xa0\u200b\u200e\u200f\u2060\u3000\ufeff"


def read_key_file(path: PathLike) -> str:
    """Return the key in a file. No error ever quotes the file."""
    text = base.read_text(path, limit=_LIMIT)
    if _OWN_FORMAT.search(text):
        key = base.parse_document(text, path, _KIND, _VERSION).get("key")
        if not isinstance(key, str) or not key.strip():
            raise StorageError(f'Cannot read {path}: it lacks a line such as key = "...".')
        return key
    lines = [kept for line in text.split("\n") if (kept := line.strip(_INVISIBLE)).strip()]
    if not lines:
        raise StorageError(f"Cannot read {path}: it holds no key.")
    if len(lines) > 1:
        raise StorageError(f"Cannot read {path}: it has {len(lines)} lines, and a key is one line.")
    return lines[0]


def write_key_file(path: PathLike, key: str, *, overwrite: bool = False) -> None:
    """Write a key to a file that only its owner may read."""
    if not key.strip():
        raise SettingsError("The key is empty: type one or generate one.")
    if key.encode(errors="replace").decode() != key:
        raise SettingsError("The key contains bytes that are not valid text.")
    if len(key) > _LIMIT // 8:
        raise SettingsError(f"A key file holds at most {_LIMIT // 8:,} characters.")
    base.write_document(path, _KIND, _VERSION, {"key": key}, overwrite=overwrite, private=True)
