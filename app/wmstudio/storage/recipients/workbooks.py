"""Recipients from an Excel workbook."""

import io
import warnings
import zipfile

from wmcore.base import StorageError
from wmstudio.storage.recipients import tables
from wmstudio.storage.recipients.entries import Entry, tidied
from wmstudio.storage.recipients.rows import MOST_COLUMNS

# Bytes that a workbook may swell to.
_LARGEST_UNPACKED = 256 << 20


def entries_in(data: bytes) -> tuple[list[Entry], list[str]]:
    """Read the entries of the first visible sheet that is not empty, with notes."""
    import openpyxl

    try:
        if (
            sum(each.file_size for each in zipfile.ZipFile(io.BytesIO(data)).infolist())
            > _LARGEST_UNPACKED
        ):
            raise StorageError("It is too large to be a list of recipients.")
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            book, sheets = (
                openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True),
                {},
            )
            for sheet in (each for each in book.worksheets if each.sheet_state == "visible"):
                # Some programs state a wrong size for a sheet.
                sheet.reset_dimensions()
                cells = (row[:MOST_COLUMNS] for row in sheet.iter_rows(values_only=True))
                rows = (
                    [tidied("" if each is None else str(each)) for each in row] for row in cells
                )
                sheets[sheet.title] = [row for row in rows if any(row)]
    except StorageError:
        raise
    except Exception:
        # Given damaged data, the parser raises nearly every kind of error there is.
        raise StorageError("It is damaged, protected, or not an Excel workbook.") from None
    filled = [title for title, rows in sheets.items() if rows]
    entries, notes = tables.entries_of(sheets[filled[0]]) if filled else ([], [])
    return entries, notes + [
        f"only its sheet “{title}” was read" for title in filled[:1] if filled[1:]
    ]
