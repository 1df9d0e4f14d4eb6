"""A text cut into rows of cells."""

import csv
from dataclasses import dataclass, field
from functools import partial

from wmcore.base import StorageError
from wmstudio.storage.recipients.entries import tidied

SEPARATORS = "\t;,|"
MOST_COLUMNS, MOST_ROWS = 200, 100_000
# Characters. It is under the csv module's limit for a cell, so only a quotation can pass that.
_LONGEST_LINE = 100_000

Rows = list[list[str]]


@dataclass
class Table:
    """The rows that are not empty, and the line of a quotation mark that is never closed, or 0."""

    rows: Rows = field(default_factory=list)
    open_quote: int = 0

    @property
    def sound_rows(self) -> Rows:
        if self.open_quote:
            raise StorageError(f"The quotation mark on line {self.open_quote:,} is never closed.")
        return self.rows


def lines_of(text: str) -> list[str]:
    lines = [f"{line}\n" for line in text.split("\n")]
    for number, line in enumerate(lines, 1):
        if len(line) > _LONGEST_LINE:
            raise StorageError(f"Line {number:,} is too long to be an entry of a list.")
    return lines


def table_of(lines: list[str], separator: str) -> Table:
    """Cut lines into cells. A quoted cell may run over several lines."""
    table, start = Table(), 0
    read = partial(csv.reader, delimiter=separator, skipinitialspace=separator not in "\t ")
    reader = read(lines)
    try:
        for cells in reader:
            if not cells:
                start = reader.line_num
                continue
            if any("\n" in cell for cell in cells):
                # The lenient reader ends an open quotation at the next mark, or at the file's end.
                list(read(lines[start : reader.line_num], strict=True))
            start, row = reader.line_num, [tidied(cell) for cell in cells[:MOST_COLUMNS]]
            if any(cell.strip(SEPARATORS + '"') for cell in row):
                table.rows.append(row)
    except csv.Error:
        table.open_quote = start + 1
    return table


def column_of(lines: list[str]) -> Table:
    """Take each line as one cell, as it stands."""
    names = [tidied(line) for line in lines]
    unclosed = (n for n, name in enumerate(names, 1) if name[:1] == '"' and name.count('"') == 1)
    return Table([[name] for name in names if name], next(unclosed, 0))
