"""Tables as CSV in which no stranger's text can run as a formula."""

import csv
import io
import re
from collections.abc import Iterable

_CONTROLS = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028\u2029\ud800-\udfff]")
# Where the list separator is a semicolon, a spreadsheet starts a new cell after one.
_FORMULA_START = re.compile(r"""(^|;)(?=[\s"]*[=+\-@＝＋－＠])""")
_NEGATIVE_NUMBER = re.compile(r"-(inf|[0-9]+(\.[0-9]+)?([eE][+-]?[0-9]+)?%?)")


def csv_text(rows: Iterable[Iterable[object]]) -> str:
    """Return the rows as CSV. None is an empty cell.

    An apostrophe goes before any text that a spreadsheet would take for a formula, and control
    characters are spelt out. A number stays a number, even if it is given as a string.
    """
    text = io.StringIO()
    csv.writer(text).writerows(map(_defused, row) for row in rows)
    return text.getvalue()


def _defused(cell: object) -> str:
    text = "" if cell is None else str(cell)
    if _NEGATIVE_NUMBER.fullmatch(text):
        return text
    text = _CONTROLS.sub(lambda match: match[0].encode("unicode_escape").decode(), text)
    return _FORMULA_START.sub(r"\1'", text)
