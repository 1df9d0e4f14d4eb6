"""The one way to read a user's text file, and the versioned TOML of ours."""

import codecs
import re
import tomllib
from collections.abc import Mapping
from typing import Any

from wmcore.base.errors import Failure
from wmcore.base.storage import PathLike, StorageError, read_bytes, write_bytes

TEXT_LIMIT = 1 << 20

# UTF-32 comes first because its little-endian mark begins with that of UTF-16.
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_CODE_PAGES = [f"cp{page}" for page in (*range(1250, 1259), 874, 932, 949, 950)] + [
    "gb18030",
    "mac_roman",
]
# What word processors and spreadsheets do to a file, outside its comments.
_TYPOGRAPHY = (
    (r"\A\{\\rtf", "it is rich text, so save it as plain text"),
    (r"(?m)^[^#\n]*[=\[,]\s*[“”„‘’«»]", 'it has curly quotes, so type straight ones (") for them'),
    (r"(?m)^[^#\"\n]*[\xa0\u202f\u3000]", "it has no-break spaces, so type plain ones for them"),
    (r"(?m)^[^#\"\n]*[–−]", "it has a dash for a minus sign, so type a hyphen for it"),
    (r"(?m)=\s*-?[0-9]+,[0-9]+\s*$", "it has a decimal comma, so type a point for it"),
)


def read_text(path: PathLike, *, limit: int = TEXT_LIMIT, errors: str = "strict") -> str:
    """Text in UTF-8, UTF-16 or UTF-32, without its byte-order mark and with "\\n" for line ends.

    With `errors="guess"`, text that is none of these is taken to be in its likeliest code page.
    """
    data = read_bytes(path, limit)
    if data.startswith((b"PK\3\4", b"\xd0\xcf\x11\xe0")):
        raise StorageError(
            Failure(
                "it is an office document, so save it as plain text or CSV", "Cannot read", path
            )
        )
    try:
        text = data.decode(_encoding_of(data), "strict" if errors == "guess" else errors)
    except UnicodeDecodeError:
        if errors == "guess":
            return _tidied(_in_code_page(data), path)
        raise StorageError(
            Failure("it is not UTF-8 or UTF-16 text, so save it as UTF-8", "Cannot read", path)
        ) from None
    return _tidied(text, path)


def _in_code_page(data: bytes) -> str:
    """Western, unless that spells words of accents alone, as it does for other alphabets."""
    western = data.decode("cp1252", "replace")
    if not re.search(r"[^\x00-\x7f]{3}|\ufffd", western):
        is_mac = re.search(r"[a-z][ŽŠŸ‡ˆ‰‹˜™›]|[a-z][–—Œ][a-z]", western)
        return data.decode("mac_roman") if is_mac else western
    import charset_normalizer

    return str(charset_normalizer.from_bytes(data, cp_isolation=_CODE_PAGES).best() or western)


def _tidied(text: str, path: PathLike) -> str:
    if "\0" in text:
        raise StorageError(
            Failure("it is not a text file, as it has NUL bytes", "Cannot read", path)
        )
    text = text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n")
    # Text copied from a chat or a web page may still stand in its code fence.
    fenced = re.fullmatch(r"```\w*\n(.*\n)```", text.strip(), re.DOTALL)
    return fenced[1] if fenced else text


def read_document(path: PathLike, kind: str, version: int) -> dict[str, Any]:
    """A TOML file that says `format = "wmstudio-<kind>"`, less its `format` and `version`."""
    return parse_document(read_text(path), path, kind, version)


def parse_document(text: str, path: PathLike, kind: str, version: int) -> dict[str, Any]:
    """Like `read_document`, for text that has been read from `path` already."""
    failure = f"Cannot read {path}"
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
    """The inverse of `read_document`. TOML has no null, so entries that are None are left out."""
    import tomli_w

    document = {"format": f"wmstudio-{kind}", "version": version, **_without_none(content)}
    data = tomli_w.dumps(document).encode(errors="replace")
    write_bytes(path, data, overwrite=overwrite, private=private)


def _encoding_of(data: bytes) -> str:
    for mark, encoding in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return encoding
    # Text has no zero bytes, except as the upper halves of UTF-16 that lacks its mark.
    even, odd = data[0::2].count(0), data[1::2].count(0)
    are_strays = abs(even - odd) < max(len(data) / 32, data.count(b"\n") / 2)
    if even == odd or are_strays:
        return "utf-8"
    return "utf-16-le" if odd > even else "utf-16-be"


def _without_none(value: Any) -> Any:
    if isinstance(value, Mapping):
        return {name: _without_none(item) for name, item in value.items() if item is not None}
    if isinstance(value, list | tuple):
        return [_without_none(item) for item in value]
    return value
