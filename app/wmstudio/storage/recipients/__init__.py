"""A list of recipients: typed, pasted from a mail, or saved from an address book or a spreadsheet.

Two people who share one copy cannot be told apart, so entries that differ are never merged.
"""

from collections import defaultdict
from pathlib import Path
from typing import NamedTuple

from wmcore import base
from wmcore.base import Failure, PathLike, StorageError
from wmstudio.storage.recipients import cards, contacts, tables, workbooks
from wmstudio.storage.recipients.entries import Entry

_LIMIT = 16 << 20
# Address books keep a photo in each card.
_LIMIT_OF_CARDS = 128 << 20


class Recipients(NamedTuple):
    names: list[str]
    warnings: list[str]
    guessed_code_page: str | None = None


def read_recipients(path: PathLike, encoding: str | None = None) -> Recipients:
    """Read a list of any kind. Without `encoding`, a code page is guessed where one is needed."""
    suffix, guessed = Path(path).suffix.lower(), None
    try:
        if suffix in (".xlsx", ".xlsm"):
            entries, notes = workbooks.entries_in(base.read_bytes(path, _LIMIT))
        else:
            limit = _LIMIT_OF_CARDS if suffix in (".vcf", ".vcard") else _LIMIT
            text, guessed = base.read_any_text(path, limit=limit, encoding=encoding)
            entries, notes = _entries_in(text, is_sheet=suffix in (".csv", ".tsv"))
        names, more = _names_of(entries)
        if not names:
            raise StorageError("It names no recipient.")
    except StorageError as error:
        raise StorageError(Failure.of(error).about("Cannot read", path)) from None
    notes += more
    affected = [name for name in names if not name.isascii()]
    if not affected:
        guessed = None
    if guessed:
        page = f"{guessed} ({base.CODE_PAGES[guessed]})"
        notes.append(f"it is not Unicode, so {page} was assumed, which gives “{affected[0]}”")
    return Recipients(names, [f"{path}: {note}." for note in notes], guessed)


def typed_recipients(text: str) -> list[str]:
    """Read a name a line, or a mail's To line. Its own result reads back unchanged."""
    lines = filter(None, map(str.strip, text.split("\n")))
    entries = [each for line in lines for each in contacts.in_line(line) or [Entry(line)]]
    return _names_of(entries)[0]


def _entries_in(text: str, *, is_sheet: bool) -> tuple[list[Entry], list[str]]:
    if cards.are_cards(text):
        return cards.entries_in(text), []
    if entries := contacts.in_to_line(text):
        return entries, []
    return tables.entries_in(text, is_sheet=is_sheet)


def _names_of(entries: list[Entry]) -> tuple[list[str], list[str]]:
    """Return distinct names, and notes. Namesakes get an address, or whatever else differs."""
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
