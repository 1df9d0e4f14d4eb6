"""Our own TOML files, each of which states its kind and its version."""

import re
import tomllib
from collections.abc import Mapping
from typing import Any

from wmcore.base.storage import PathLike, StorageError, write_bytes
from wmcore.base.texts import read_text

# What word processors and spreadsheets do to a file, outside its comments.
_TYPOGRAPHY = (
    (r"\A\{\\rtf", "it is rich text, so save it as plain text"),
    (r"(?m)^[^#\n]*[=\[,]\s*[“”„‘’«»]", 'it has curly quotes, so type straight ones (") for them'),
    (r"(?m)^[^#\"\n]*[\xa0\u202f\u3000]", "it has no-break spaces, so type plain ones for them"),
    (r"(?m)^[^#\"\n]*[–−]", "it has a dash for a minus sign, so type a hyphen for it"),
    (r"(?m)=\s*-?[0-9]+,[0-9]+\s*$", "it has a decimal comma, so type a point for it"),
)
# The parser's memory grows with the square of a key's parts. Ours have no more than three.
_LONG_KEY = re.compile(r"""(?:\.[ \t]*+(?:[\w-]++|"(?:\\.|[^"\\\n])*+"|'[^'\n]*+')[ \t]*+){16}""")


def read_document(path: PathLike, kind: str, version: int) -> dict[str, Any]:
    """Read TOML that says `format = "wmstudio-<kind>"`, and drop its `format` and `version`."""
    return parse_document(read_text(path), path, kind, version)


def parse_document(text: str, path: PathLike, kind: str, version: int) -> dict[str, Any]:
    """Do as `read_document` does, for text that has been read from `path` already."""
    failure = f"Cannot read {path}"
    if found_key := _LONG_KEY.search(text):
        line = text.count("\n", 0, found_key.start()) + 1
        raise StorageError(f"{failure}: the name on line {line:,} has too many dots.")
    try:
        document = tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        # The parser may quote the file, which could be a key file given by mistake.
        _, found, place = str(error).rpartition(" (at ")
        where = f" (at {place}" if found else ""
        if cause := next((name for signs, name in _TYPOGRAPHY if re.search(signs, text)), None):
            raise StorageError(f"{failure}: {cause}{where}.") from None
        raise StorageError(f"{failure}: it is not valid TOML{where}.") from None
    if document.pop("format", None) != f"wmstudio-{kind}":
        raise StorageError(f'{failure}: it lacks the line format = "wmstudio-{kind}".')
    stored = document.pop("version", None)
    if isinstance(stored, str | float) and re.fullmatch(r"[0-9]{1,9}(\.0)?", str(stored)):
        stored = int(float(stored))
    if type(stored) is not int or not 1 <= stored < 2**31:
        raise StorageError(f"{failure}: it lacks a line such as version = 1.")
    if stored > version:
        raise StorageError(
            f"{failure}: this {kind} has version {stored}, which needs a newer Watermark Studio."
        )
    return document


def write_document(
    path: PathLike,
    kind: str,
    version: int,
    content: Mapping[str, Any],
    *,
    overwrite: bool = False,
    private: bool = False,
) -> None:
    """Write what `read_document` reads. TOML has no null, so None entries are left out."""
    import tomli_w

    document = {"format": f"wmstudio-{kind}", "version": version, **_without_none(content)}
    data = tomli_w.dumps(document).encode(errors="replace")
    write_bytes(path, data, overwrite=overwrite, private=private)


def _without_none(value: Any) -> Any:
    if isinstance(value, Mapping):
        return {name: _without_none(item) for name, item in value.items() if item is not None}
    if isinstance(value, list | tuple):
        return [_without_none(item) for item in value]
    return value
