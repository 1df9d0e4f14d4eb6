"""A list of recipients: typed, pasted from a mail, or saved from an address book or a spreadsheet.

Two people who share one copy cannot be told apart, so entries that differ are never merged.
"""

from collections import Counter, defaultdict
from pathlib import Path
from typing import NamedTuple

from wmcore import base
from wmcore.base import Failure, PathLike, StorageError
from wmstudio.storage.recipients import cards, contacts, tables, workbooks
from wmstudio.storage.recipients.entries import Entry, told_apart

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
    entries = [each for line in lines for each in contacts.typed(line)]
    return list(dict.fromkeys(_named(entries).values()))


def _entries_in(text: str, *, is_sheet: bool) -> tuple[list[Entry], list[str]]:
    if cards.are_cards(text):
        return cards.entries_in(text), []
    if entries := contacts.in_to_line(text):
        return entries, []
    return tables.entries_in(text, is_sheet=is_sheet)


def _named(entries: list[Entry]) -> dict[Entry, str]:
    """Name each distinct entry, in order. Namesakes get an address, or whatever else differs."""
    namesakes: dict[str, dict[object, Entry]] = defaultdict(dict)
    for each in filter(lambda entry: entry.name, entries):
        namesakes[each.name].setdefault(each.identity, each)
    names: dict[Entry, str] = {}
    for group in (list(each.values()) for each in namesakes.values()):
        names |= zip(group, told_apart(group), strict=True)
    return {each: names[each] for each in entries if each in names}


def _names_of(entries: list[Entry]) -> tuple[list[str], list[str]]:
    """Return distinct names, and notes. Refuse entries that differ and would get one name."""
    named, nameless = _named(entries), sum(not each.name for each in entries)
    words = {(each.name, each.identity): each.words for each in named}
    merged = [name for name, count in Counter(named.values()).items() if count > 1]
    merged += [e.name for e in entries if e.name and e.words != words[e.name, e.identity]]
    if merged:
        raise StorageError(
            f"Entries that differ would share one copy as “{merged[0][:60]}”, so give each a name "
            "of its own, or keep only one."
        )
    counts = {
        "entries without a name were passed over": nameless,
        "entries that repeat another get no second copy": len(entries) - nameless - len(named),
        "namesakes get a copy each, and are told apart": sum(
            count for count in Counter(each.name for each in named).values() if count > 1
        ),
    }
    return list(named.values()), [f"{what} ({count})" for what, count in counts.items() if count]
