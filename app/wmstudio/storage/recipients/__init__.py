"""A list of recipients: typed, pasted from a mail, or saved from an address book or a spreadsheet.

Two people who share one copy cannot be told apart, so entries that differ are never merged.
"""

from collections import defaultdict
from pathlib import Path
from typing import NamedTuple

from wmcore import base
from wmcore.base import Failure, PathLike, StorageError
from wmstudio.storage.recipients import contacts, tables, workbooks
from wmstudio.storage.recipients.entries import Entry

_LIMIT = 16 << 20
# Address books keep a photo in each card.
_LIMIT_OF_CARDS = 128 << 20


class Recipients(NamedTuple):
    names: list[str]
    warnings: list[str]


def read_recipients(path: PathLike) -> Recipients:
    suffix = Path(path).suffix.lower()
    try:
        if suffix in (".xlsx", ".xlsm"):
            entries, notes = workbooks.entries_in(base.read_bytes(path, _LIMIT))
        else:
            limit = _LIMIT_OF_CARDS if suffix in (".vcf", ".vcard") else _LIMIT
            text = base.read_text(path, limit=limit, errors="guess")
            entries, notes = _entries_in(text, is_sheet=suffix in (".csv", ".tsv"))
        names, more = _names_of(entries)
        if not names:
            raise StorageError("It names no recipient.")
    except StorageError as error:
        raise StorageError(Failure.of(error).about("Cannot read", path)) from None
    return Recipients(names, [f"{path}: {note}." for note in (*notes, *more)])


def typed_recipients(text: str) -> list[str]:
    """A name a line, or a mail's To line. What this gives, it gives again unchanged."""
    lines = filter(None, map(str.strip, text.split("\n")))
    return _names_of([each for line in lines for each in contacts.in_line(line) or [Entry(line)]])[
        0
    ]


def _entries_in(text: str, *, is_sheet: bool) -> tuple[list[Entry], list[str]]:
    if contacts.are_cards(text):
        return contacts.in_cards(text), []
    if entries := contacts.in_to_line(text):
        return entries, []
    return tables.entries_in(text, is_sheet=is_sheet)


def _names_of(entries: list[Entry]) -> tuple[list[str], list[str]]:
    """Namesakes get their addresses, or else whatever tells them apart."""
    namesakes: dict[str, dict[object, Entry]] = defaultdict(dict)
    for each in entries:
        namesakes[each.name].setdefault(each.address.casefold() or each.rest, each)
    names = []
    for each in filter(lambda entry: entry.name, entries):
        group = namesakes[each.name]
        own = group[each.address.casefold() or each.rest]
        names.append(own.told_from([other for other in group.values() if other is not own]))
    kept = list(dict.fromkeys(names))
    counts = {
        "entries without a name were passed over": len(entries) - len(names),
        "entries that repeat another get no second copy": len(names) - len(kept),
        "namesakes get a copy each, and are told apart": sum(
            len(g) for n, g in namesakes.items() if n and len(g) > 1
        ),
    }
    return kept, [f"{what} ({count})" for what, count in counts.items() if count]
