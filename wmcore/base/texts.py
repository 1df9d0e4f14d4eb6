"""The one way to read a user's text file."""

import contextlib
import json
import re
from typing import NamedTuple

from wmcore.base.code_pages import CODE_PAGES, likeliest_encoding
from wmcore.base.errors import Failure, SettingsError
from wmcore.base.storage import PathLike, StorageError, read_bytes

TEXT_LIMIT = 1 << 20


class Decoded(NamedTuple):
    """A file's text, and the code page that was `guessed` for it, if any."""

    text: str
    guessed: str | None = None


def read_text(path: PathLike, *, limit: int = TEXT_LIMIT, errors: str = "strict") -> str:
    """Read UTF-8, UTF-16 or UTF-32, without its byte-order mark and with "\\n" for line ends."""
    data = _text_bytes(path, limit)
    try:
        return _tidied(data.decode(json.detect_encoding(data), errors), path)
    except UnicodeDecodeError:
        cause = "it is not UTF-8 or UTF-16 text, so save it as UTF-8"
        raise StorageError(Failure(cause, "Cannot read", path)) from None


def read_any_text(path: PathLike, *, limit: int, encoding: str | None = None) -> Decoded:
    """Read text in `encoding`, or else as Unicode, or else in its likeliest code page.

    A byte-order mark overrules `encoding`.
    """
    data = _text_bytes(path, limit)
    unicode = json.detect_encoding(data)
    if encoding is not None and unicode not in ("utf-8-sig", "utf-16", "utf-32"):
        return Decoded(_tidied(_in_encoding(data, encoding, path), path))
    with contextlib.suppress(UnicodeDecodeError):
        if "\0" not in (text := data.decode(unicode)):
            return Decoded(_tidied(text, path))
    guessed = likeliest_encoding(data)
    text = _tidied(data.decode(guessed, "replace"), path)
    return Decoded(text, guessed if guessed in CODE_PAGES else None)


def _text_bytes(path: PathLike, limit: int) -> bytes:
    data = read_bytes(path, limit)
    if data.startswith((b"PK\3\4", b"\xd0\xcf\x11\xe0")):
        cause = "it is an office document, so save it as plain text or CSV"
        raise StorageError(Failure(cause, "Cannot read", path))
    return data


def _in_encoding(data: bytes, encoding: str, path: PathLike) -> str:
    try:
        return data.decode(encoding)
    except UnicodeError:
        raise StorageError(Failure(f"it is not {encoding} text", "Cannot read", path)) from None
    except (LookupError, ValueError):
        known = ", ".join(CODE_PAGES)
        raise SettingsError(f"There is no encoding “{encoding}”. Try one of {known}.") from None


def _tidied(text: str, path: PathLike) -> str:
    if "\0" in text:
        raise StorageError(
            Failure("it is not a text file, as it has NUL bytes", "Cannot read", path)
        )
    text = text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n")
    # Text copied from a chat or a web page may still stand in its code fence.
    fenced = re.fullmatch(r"```\w*\n(.*\n)```", text.strip(), re.DOTALL)
    return fenced[1] if fenced else text
