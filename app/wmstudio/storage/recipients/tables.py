"""Recipients from a table, or from a name a line.

The header is the first row that looks like one. Where it is in doubt which column has the names,
the list is refused, since a copy under a wrong name is worse than none.
"""

import re
from typing import NamedTuple

from wmcore.base import StorageError
from wmstudio.storage.recipients import contacts, headings
from wmstudio.storage.recipients.entries import Entry
from wmstudio.storage.recipients.rows import (
    MOST_ROWS,
    SEPARATORS,
    Rows,
    Table,
    column_of,
    lines_of,
    table_of,
)

# How many lines a title above the header may have: in a table, and in a single column.
_LONGEST_TITLES = (12, 3)
_ADDRESS = re.compile(r"[^\s@]+@[^\s@]+")
_LETTER = re.compile(r"[^\W\d_]")
# The roles whose headings are never data, as "Client" or "Email" may be.
_NAMING = {"whole", "name", "first", "last"}
_ASK = "so give it a header with “Name” over them"


class _Header(NamedTuple):
    line: int = -1
    columns: dict[str, int] = {}  # noqa: RUF012


def entries_in(text: str, *, is_sheet: bool) -> tuple[list[Entry], list[str]]:
    """Read a text's entries, with notes on how it was understood."""
    stated = re.match(r'"?sep=([^\w"\n])"?(?=\n)', text)
    lines = lines_of(text[stated.end() :] if stated else text)
    tables = {each: table_of(lines, each) for each in (stated[1] if stated else SEPARATORS)}
    # The right separator gives a header of several cells, and else the earliest and fullest.
    headed = [
        ((_filled(table.rows[line]) > 1, -line, len(columns)), table)
        for table in tables.values()
        for line, columns in [_header(table.rows)]
        if line >= 0
    ]
    if headed:
        return entries_of(max(headed, key=lambda pair: pair[0])[1].sound_rows)
    return entries_of(_without_header(lines, tables, is_sheet=is_sheet).sound_rows)


def entries_of(rows: Rows) -> tuple[list[Entry], list[str]]:
    if len(rows) > MOST_ROWS:
        raise StorageError(f"It has more than {MOST_ROWS:,} rows, which is the limit.")
    width = max(map(len, rows), default=0)
    line, columns = _header(rows)
    padded = [row + [""] * (width - len(row)) for row in rows]
    notes = [f"lines above its header were passed over ({line})"] if line > 0 else []
    body = [row for row in padded[line + 1 :] if line < 0 or row != padded[line]]
    if line >= 0:
        _require_one_table(rows[line], columns, body)
    if columns.keys() - {"address", "other"} or width == 1:
        return [_entry(row, _names_in(row, columns), columns) for row in body], notes
    if line == 0 and not columns:
        notes.append("its first line was taken for a header")
    if used := _likely_names(body, columns, has_header=line >= 0):
        said = " and ".join(f"“{padded[line][c][:40]}”" if line >= 0 else str(c + 1) for c in used)
        notes.append(f"its headings are not known, so the names are from column {said}")
    return [_entry(row, used, columns) for row in body], notes


def _header(rows: Rows) -> _Header:
    """Find the first row that is a header. Only a title may stand above it."""
    top, found = rows[: _LONGEST_TITLES[0] + 1], _Header()
    for line, row in enumerate(top):
        columns, filled = headings.columns_in(row), _filled(row)
        if any(map(_ADDRESS.fullmatch, row)):
            break
        is_below_title = all(_filled(above) == 1 for above in top[:line])
        if filled == 1:
            # A heading by itself may yet be the title of a table.
            is_near = line <= _LONGEST_TITLES[1] or len(row) > 1
            is_name = columns.keys() & {"whole", "name"} and is_near and is_below_title
            if found.line < 0 and (is_name or (not line and columns.keys() - {"other"})):
                found = _Header(line, columns)
        elif _is_plainly_header(columns) or (
            is_below_title and found.line < 0 and _heads(row, columns, rows[line + 1 :])
        ):
            return _Header(line, columns)
    return found


def _is_plainly_header(columns: dict[str, int]) -> bool:
    return len(columns) > 1 and bool(columns.keys() & _NAMING)


def _heads(row: list[str], columns: dict[str, int], body: Rows) -> bool:
    """Tell whether a table's first row is a header, by its words or by how it differs."""

    def below(place: int) -> list[str]:
        return [each[place] for each in body if place < len(each) and each[place] and each != row]

    # A word that comes again in its own column is data.
    if any(row[place] in below(place) for place in columns.values()):
        return False
    if columns.keys() & _NAMING or all(headings.columns_in([cell]) for cell in row if cell):
        return True
    if "address" in columns and not below(columns["address"]):
        return True
    # A column of addresses under a word shows a header, and so do numbers under a known one.
    sign = re.compile(r"[@\d]" if columns else "@")
    return any(
        cell and not sign.search(cell) and (cells := below(place)) and all(map(sign.search, cells))
        for place, cell in enumerate(row)
    ) and not any(cell.isdigit() for cell in row)


def _require_one_table(header: list[str], columns: dict[str, int], body: Rows) -> None:
    """Refuse rows that the header does not describe."""
    for row in body:
        has_address = "address" in columns and _ADDRESS.fullmatch(row[columns["address"]])
        if any(row[len(header) :]) and not has_address:
            raise StorageError(
                f"The row “{_shown(row)}” has more cells than the header, so put quotation marks "
                "around a name that has a comma."
            )
        if (
            not has_address
            and _is_plainly_header(headings.columns_in(row))
            and all(headings.columns_in([cell]) for cell in row if cell)
        ):
            raise StorageError(f"It has a second header, “{_shown(row)}”, so keep one table in it.")


def _names_in(row: list[str], columns: dict[str, int]) -> list[int]:
    """Return the columns that make this row's name."""
    roles = dict(columns) or {"whole": 0}
    if "name" in roles and ("first" in roles) != ("last" in roles):
        roles["last" if "first" in roles else "first"] = roles.pop("name")
    ways = (["whole"], ["name"], ["first", "middle", "prefix", "last"], ["company"])
    # A whole name may leave out what tells two people apart, which is then in the rest of the row.
    places = ([roles[role] for role in way if role in roles] for way in ways)
    return next((each for each in places if any(row[place] for place in each)), [])


def _likely_names(rows: Rows, columns: dict[str, int], *, has_header: bool) -> list[int]:
    """Return the columns of the names, where no heading says which they are, or refuse.

    They are the only column of words, or the first if it has whole names that all differ. Under a
    header, they may also be two columns of single words.
    """
    places = (p for p in range(len(rows[0]) if rows else 0) if p not in columns.values())
    cells = {place: own for place in places if (own := [row[place] for row in rows if row[place]])}
    worded = [
        place
        for place, own in cells.items()
        if 2 * sum("@" not in cell and bool(_LETTER.search(cell)) for cell in own) > len(own)
    ]
    if len(worded) < 2:
        return worded or list(cells)[:1]
    first, second = (cells[place] for place in worded[:2])
    is_whole = " " in first[0] and 2 * sum(" " in cell for cell in first) > len(first)
    if is_whole and len(set(first)) == len(first):
        return worded[:1]
    is_split = not any(" " in cell for cell in first) and len(set(second)) == len(second)
    if has_header and is_split and not any(" " in cell for cell in second):
        return worded[:2]
    raise StorageError(f"It is not clear which of its columns has the names, {_ASK}.")


def _entry(row: list[str], used: list[int], columns: dict[str, int]) -> Entry:
    name = " ".join(filter(None, (row[place] for place in used)))
    if len(own := contacts.in_line(name)) == 1:
        return own[0]
    if own:
        raise StorageError(f"The entry “{_shown([name])}” has several people, so give each a line.")
    cells = [row[columns["address"]]] if "address" in columns else []
    address = next((cell for cell in (*cells, *row) if _ADDRESS.fullmatch(cell)), "")
    return Entry(name or address, address, tuple(row))


def _without_header(lines: list[str], tables: dict[str, Table], *, is_sheet: bool) -> Table:
    """Choose how to split a text that has no header into rows.

    A separator counts if most lines have it. "Smith, John" is a name, though.
    """
    for separator, table in tables.items():
        split = [row for row in table.rows if len(row) > 1]
        is_prose = separator == "," and not any(re.search(r",(?! )", line) for line in lines)
        has_data = any(
            _ADDRESS.fullmatch(cell) or cell.isdigit() for row in split for cell in row[1:]
        )
        counts = 2 * len(split) > len(table.rows) or (is_sheet and split and not is_prose)
        if counts and (has_data or not is_prose):
            return table
    return table_of(lines, "\0") if is_sheet else column_of(lines)


def _filled(row: list[str]) -> int:
    return sum(map(bool, row))


def _shown(row: list[str]) -> str:
    return ", ".join(filter(None, row))[:60]
