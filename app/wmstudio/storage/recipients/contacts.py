"""Recipients from a mail's To line."""

import contextlib
import re
from email import errors, header, utils

from wmstudio.storage.recipients.entries import Entry, tidied

_ADDRESS = r"[^\s<>@,;\"]++@[^\s<>@,;\"]++"
_FIELD = re.compile(r"(?im)^[^\S\n]*+(to|cc|bcc|an|à|a|para|aan|till?|do|komu|kopie|cci)\s?:\s*")
# One recipient, up to the end of its address. Outlook leaves "Sample, Bo" without quotes.
_MAILBOX = re.compile(
    rf"""[\s,;]*+((?:"[^"]*+"|,(?= )|[^<>@;,"\t])*+\t?<{_ADDRESS}>|{_ADDRESS}(?: \([^()]*\))?)"""
)
# Characters. Decoding a name takes time that grows with the square of its length.
_LONGEST_NAME = 1000


def in_to_line(text: str) -> list[Entry]:
    """Read a text that is nothing but addresses, with or without names. Any other gives none."""
    text = _FIELD.sub("", text)
    # A mail program wraps a long line anywhere, but a list has a line for each.
    by_line = [in_line(line) for line in text.split("\n") if line.strip(" \t,;")]
    if all(by_line):
        return [each for line in by_line for each in line]
    is_wrapped = len(re.findall(r">\s*[,;]", text)) > 0
    return in_line(text.replace("\n", " ")) if is_wrapped else []


def typed(line: str) -> list[Entry]:
    """Read a line that was typed. A lone name keeps its address, which tells it from a namesake."""
    entries = in_line(line)
    if len(entries) == 1 and entries[0].name != entries[0].address and not _FIELD.match(line):
        return [Entry(f"{entries[0].name} <{entries[0].address}>")]
    return entries or [Entry(line)]


def in_line(line: str) -> list[Entry]:
    line, entries, start = _FIELD.sub("", line).rstrip(" \t,;"), [], 0
    while start < len(line):
        if (found := _MAILBOX.match(line, start)) is None:
            return []
        name, bracket, address = found[1].rpartition("<")
        if not bracket and " (" in address:
            address, _, name = address.removesuffix(")").partition(" (")
        name, address = (
            utils.unquote(name.strip()).strip("'"),
            address.rstrip(">").removeprefix("mailto:"),
        )
        if len(name) > _LONGEST_NAME:
            return []
        with contextlib.suppress(errors.MessageError, ValueError, LookupError):
            name = str(header.make_header(header.decode_header(name)))
        entries.append(Entry(tidied(name) or address, address))
        start = found.end()
    return entries
