"""A list of recipients, as people type it or save it from a spreadsheet."""

import csv
import io
import re
import unicodedata
from pathlib import Path
from typing import NamedTuple

from wmcore import base
from wmcore.base import PathLike, StorageError

_SEPARATORS = "\t;,|"
_LIMIT = 16 << 20
_INVISIBLE = " \t\n\x1a\xa0\u200b\u200e\u200f\u2060\u3000\ufeff"
# The column of names, the likeliest heading first.
_HEADINGS = [
    re.compile(pattern)
    for pattern in (
        r"name|recipient",
        r"(full|recipient|client|customer|contact|display) ?name|names|recipients",
        r"client|customer|contact|company|nom|nombre|nome|naam|namn|navn|kunde|empfänger|имя|氏名|姓名",
    )
]
_FIRST, _LAST = (
    re.compile(r"(first|given) ?name|vorname"),
    re.compile(r"(last|family) ?name|surname|nachname"),
)
_OTHER_HEADING = re.compile(r"e ?mail( address)?|(tele)?phone|address|notes?|city|date|id")
# How many lines a title above the header may have: in a table, and in a single column.
_LONGEST_TITLES = (12, 3)


class Recipients(NamedTuple):
    names: list[str]
    warnings: list[str]


def read_recipients(path: PathLike) -> Recipients:
    text = base.read_text(path, limit=_LIMIT, errors="guess")
    stated = re.match(r'"?sep=(.)"?\n', text)
    text = text[stated.end() :] if stated else text
    try:
        tables = {each: _rows(text, each) for each in (stated[1] if stated else _SEPARATORS)}
    except csv.Error:
        raise StorageError(f"Cannot read {path}: a quotation mark in it is never closed.") from None
    headers = [(found, rows) for rows in tables.values() if (found := _header(rows))]
    if headers:
        (_, line, columns), rows = max(headers, key=lambda pair: pair[0][0])
        cells = [
            [row[c] for c in columns if c < len(row)]
            for row in rows[line + 1 :]
            if row != rows[line]
        ]
        names = [" ".join(filter(None, parts)) for parts in cells]
    else:
        line, names = (
            0,
            _first_column(text, tables, is_sheet=Path(path).suffix.lower() in (".csv", ".tsv")),
        )
    kept = list(dict.fromkeys(filter(None, names)))
    if not kept:
        raise StorageError(f"Cannot read {path}: it names no recipient.")
    counts = {
        "above its header were passed over": line,
        "without a name were passed over": names.count(""),
        "that repeat a name get no second copy": len(names) - names.count("") - len(kept),
    }
    return Recipients(
        kept, [f"{path}: lines {what} ({count})." for what, count in counts.items() if count]
    )


def _rows(text: str, separator: str) -> list[list[str]]:
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=separator != "\t")
    rows = ([_tidied(cell) for cell in row] for row in reader)
    return [row for row in rows if any(cell.strip(_SEPARATORS + '"') for cell in row)]


def _tidied(cell: str) -> str:
    return unicodedata.normalize("NFC", " ".join(cell.split()).strip(_INVISIBLE))


def _header(rows: list[list[str]]) -> tuple[tuple[int, int], int, list[int]] | None:
    """How convincing the best header is, its row, and the columns that make a name."""
    found = []
    for line, row in enumerate(rows[: _LONGEST_TITLES[0] + 1]):
        words = [re.sub(r"[\s_*:-]+", " ", cell.casefold()).strip() for cell in row]
        filled = sum(map(bool, words))
        if filled == 1 and line > _LONGEST_TITLES[1] and len(row) == 1:
            continue
        named = [
            [i for i, word in enumerate(words) if each.fullmatch(word)][:1] for each in _HEADINGS
        ]
        first, last = (
            [i for i, w in enumerate(words) if each.fullmatch(w)][:1] for each in (_FIRST, _LAST)
        )
        other = [0] if filled > 1 and any(map(_OTHER_HEADING.fullmatch, words)) else []
        choices = [named[0], first + last if first and last else [], *named[1:], other]
        rank, columns = next(((r, c) for r, c in enumerate(choices) if c), (0, []))
        if columns and (filled > 1 or rank < len(choices) - 2 or not line):
            found.append(((min(filled, 2), -rank), line, columns))
    return max(found, key=lambda each: each[0], default=None)


def _first_column(text: str, tables: dict[str, list[list[str]]], *, is_sheet: bool) -> list[str]:
    """A separator counts if most lines have it. "Smith, John" is a name, though."""
    for separator, rows in tables.items():
        split = [row for row in rows if len(row) > 1]
        is_prose = separator == "," and not re.search(r",(?! )", text)
        has_data = any("@" in cell or cell.isdigit() for row in split for cell in row[1:])
        counts = 2 * len(split) > len(rows) or (is_sheet and split and not is_prose)
        if counts and (has_data or not is_prose):
            column = next(
                c for c in range(max(map(len, rows))) if any(r[c : c + 1] > [""] for r in rows)
            )
            return [row[column] if column < len(row) else "" for row in rows]
    if is_sheet:
        return [row[0] for row in _rows(text, "\x1f")]
    return [name for line in text.split("\n") if (name := _tidied(line))]
