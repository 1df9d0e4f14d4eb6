"""Printing. File names and decoded messages are strangers' text, so nothing in them can act."""

import json
import math
import os
import re
import sys
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, TextIO

from wmcore.base import StorageError, cause_of

# Control characters, the marks that reorder text, and the bytes of a name that is not UTF-8.
_UNPRINTABLE = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]")


def printable(text: str) -> str:
    """Return one line, with a visible escape such as \\x1b for each control character."""
    return _UNPRINTABLE.sub(lambda match: match[0].encode("unicode_escape").decode(), text)


def say(text: str = "") -> None:
    """Print one line of results."""
    _write(sys.stdout, text)


def note(text: str) -> None:
    """Print one line that is not a result."""
    _write(sys.stderr, text)


def warn(text: str) -> None:
    note(f"Warning: {text}")


def fail(text: str) -> None:
    note(f"Error: {text}")


def print_json(value: object) -> None:
    """Print one line of ASCII. JSON has no infinity and no NaN, so they become null."""
    say(json.dumps(_finite(value)))


def print_table(header: Sequence[str], rows: Sequence[Sequence[str]]) -> None:
    widths = [max(map(len, column)) for column in zip(header, *rows, strict=True)]
    for row in (header, *rows):
        say("  ".join(cell.rjust(width) for cell, width in zip(row, widths, strict=True)))


def give_up(stream: TextIO) -> None:
    """Drop what a stream cannot take, or Python would try it again as it exits, and complain."""
    try:
        stream.flush()
    except OSError:
        with Path(os.devnull).open("w") as nowhere:
            os.dup2(nowhere.fileno(), stream.fileno())


def _finite(value: Any) -> Any:
    if isinstance(value, Mapping):
        return {name: _finite(item) for name, item in value.items()}
    if isinstance(value, list | tuple):
        return [_finite(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def _write(stream: TextIO, text: str) -> None:
    encoding = getattr(stream, "encoding", None) or "utf-8"
    line = printable(text).encode(encoding, "backslashreplace").decode(encoding)
    try:
        print(line, file=stream, flush=True)
    except BrokenPipeError:
        raise
    except OSError as error:
        give_up(stream)
        if stream is sys.stdout:
            raise StorageError(f"Cannot print the results: {cause_of(error)}.") from None
