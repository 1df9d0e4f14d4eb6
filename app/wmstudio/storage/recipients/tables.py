"""Recipients from a table, or from a name a line."""

import csv
import io
import re

from wmcore.base import StorageError
from wmstudio.storage.recipients import contacts, headings
from wmstudio.storage.recipients.entries import Entry, tidied

_SEPARATORS = "\t;,|"
# How many lines a title above the header may have: in a table, and in a single column.
_LONGEST_TITLES = (12, 3)
_ADDRESS = re.compile(r"[^\s@]+@[^\s@]+")
_Rows = list[list[str]]


def entries_in(text: str, *, is_sheet: bool) -> tuple[list[Entry], list[str]]:
    """Read a text's entries, with notes on how it was understood."""
    stated = re.match(r'"?sep=(.)"?\n', text)
    text = text[stated.end() :] if stated else text
    try:
        tables = {each: _rows(text, each) for each in (stated[1] if stated else _SEPARATORS)}
    except csv.Error:
        raise StorageError("A quotation mark in it is never closed.") from None
    headers = [(found[0], rows) for rows in tables.values() if (found := _header(rows))]
    if headers:
        return entries_of(max(headers, key=lambda pair: pair[0])[1])
    return entries_of(_without_header(text, tables, is_sheet=is_sheet))


def entries_of(rows: _Rows) -> tuple[list[Entry], list[str]]:
    width = max(map(len, rows), default=0)
    padded = [row + [""] * (width - len(row)) for row in rows]
    _, line, columns = _header(rows) or (None, -1, {})
    notes = [f"lines above its header were passed over ({line})"] if line > 0 else []
    body = [row for row in padded[line + 1 :] if line < 0 or row != padded[line]]
    addressed = [any(map(_ADDRESS.fullmatch, row)) for row in body]
    if line < 0 and width > 1 and len(body) > 1 and not addressed[0] and all(addressed[1:]):
        line, body = 0, body[1:]
        notes.append("its first line was taken for a header")
    if not columns.keys() - {"address", "other"} and width > 1:
        used = _likely_names(body, columns)
        said = [f"“{padded[line][c]}”" if line >= 0 else str(c + 1) for c in used]
        notes.append(
            f"its headings are not known, so the names are from column {' and '.join(said)}"
        )
        return [_entry(row, used, columns) for row in body], notes if used else []
    return [_entry(row, _names_in(row, columns), columns) for row in body], notes


def _names_in(row: list[str], columns: dict[str, int]) -> list[int]:
    """Return the columns that make this row's name."""
    roles = dict(columns) or {"whole": 0}
    if "name" in roles and ("first" in roles) != ("last" in roles):
        roles["last" if "first" in roles else "first"] = roles.pop("name")
    ways = (["whole"], ["name"], ["first", "middle", "prefix", "last"], ["company"])
    # A whole name may leave out what tells two people apart, which is then in the rest of the row.
    places = ([roles[role] for role in way if role in roles] for way in ways)
    return next((each for each in places if any(row[place] for place in each)), [])


def _likely_names(rows: _Rows, columns: dict[str, int]) -> list[int]:
    """Guess the columns of the names.

    That is the first column of words, and the next too if both hold single words.
    """

    def share(place: int, pattern: str) -> float:
        cells = [row[place] for row in rows if row[place]]
        return sum(bool(re.fullmatch(pattern, cell)) for cell in cells) / max(len(cells), 1)

    places = [p for p in range(len(rows[0]) if rows else 0) if p not in columns.values()]
    worded = [place for place in places if share(place, r"[^@]*[^\W\d][^@]*") > 0.5]
    pair = worded[:2]
    is_split = len(pair) == 2 and all(share(place, r"[^\W\d][^\s\d]*") > 0.5 for place in pair)
    return pair if is_split else worded[:1] or [p for p in places if share(p, ".+")][:1]


def _entry(row: list[str], used: list[int], columns: dict[str, int]) -> Entry:
    name = " ".join(filter(None, (row[place] for place in used)))
    if len(own := contacts.in_line(name)) == 1:
        return own[0]
    cells = [row[columns["address"]]] if "address" in columns else []
    address = next((cell for cell in (*cells, *row) if _ADDRESS.fullmatch(cell)), "")
    return Entry(name or address, address, tuple(row))


def _rows(text: str, separator: str) -> _Rows:
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=separator != "\t")
    rows = ([tidied(cell) for cell in row] for row in reader)
    return [row for row in rows if any(cell.strip(_SEPARATORS + '"') for cell in row)]


def _header(rows: _Rows) -> tuple[tuple[int, int], int, dict[str, int]] | None:
    """Find the best header, and return how convincing it is, its row, and its columns."""
    found = []
    for line, row in enumerate(rows[: _LONGEST_TITLES[0] + 1]):
        filled, columns = sum(map(bool, row)), headings.columns_in(row)
        is_title_short = line <= _LONGEST_TITLES[1] or len(row) > 1
        is_name = bool(columns.keys() & {"whole", "name"})
        # By itself, only a plain heading at the top is one: "Client" may be someone's name.
        is_alone = (is_name and is_title_short) or (not line and columns.keys() - {"other"})
        if columns and (filled > 1 or is_alone) and not any(map(_ADDRESS.fullmatch, row)):
            found.append(((min(filled, 2), len(columns)), line, columns))
    return max(found, key=lambda each: each[0], default=None)


def _without_header(text: str, tables: dict[str, _Rows], *, is_sheet: bool) -> _Rows:
    """Split a text that has no header into rows.

    A separator counts if most lines have it. "Smith, John" is a name, though.
    """
    for separator, rows in tables.items():
        split = [row for row in rows if len(row) > 1]
        is_prose = separator == "," and not re.search(r",(?! )", text)
        has_data = any(
            _ADDRESS.fullmatch(cell) or cell.isdigit() for row in split for cell in row[1:]
        )
        counts = 2 * len(split) > len(rows) or (is_sheet and split and not is_prose)
        if counts and (has_data or not is_prose):
            return rows
    if is_sheet:
        return [row[:1] for row in _rows(text, "\x1f")]
    return [[name] for line in text.split("\n") if (name := tidied(line))]
