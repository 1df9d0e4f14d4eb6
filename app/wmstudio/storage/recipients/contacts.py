"""Recipients from vCards, and from a mail's To line."""

import contextlib
import re
from email import errors, header, utils
from typing import Any

from wmcore.base import StorageError
from wmstudio.storage.recipients.entries import Entry, tidied

_ADDRESS = r"[^\s<>@,;\"]+@[^\s<>@,;\"]+"
_FIELD = re.compile(r"(?im)^\s*(to|cc|bcc|an|à|a|para|aan|till?|do|komu|kopie|cci)\s?:\s*")
# One recipient, up to the end of its address. Outlook leaves "Sample, Bo" without quotes.
_MAILBOX = re.compile(rf"""[\s,;]*((?:"[^"]*"|[^<>@;"])*<{_ADDRESS}>|{_ADDRESS}(?: \([^()]*\))?)""")


def are_cards(text: str) -> bool:
    return text.lstrip()[:11].upper() == "BEGIN:VCARD"


def in_cards(text: str) -> list[Entry]:
    import vobject

    # The parser is slow on photos and strict about what it does not need, so only names reach it.
    lines = re.sub(
        r"\n[ \t]",
        "",
        re.sub(r"(?im)^(.*QUOTED-PRINTABLE.*(?:=\n.*)+)", lambda m: m[0].replace("=\n", ""), text),
    )
    wanted = re.findall(
        r"(?im)^(?:\w+\.)?(?:BEGIN|END|VERSION|FN|N|ORG|EMAIL|TEL|ADR)[;:].*", lines
    )
    try:
        return [_entry(card) for card in vobject.readComponents("\n".join(wanted), allowQP=True)]
    except (vobject.base.VObjectError, ValueError, LookupError):
        raise StorageError("One of its vCards is damaged.") from None


def in_to_line(text: str) -> list[Entry]:
    """Empty unless the text is nothing but addresses, with or without names."""
    text = _FIELD.sub("", text)
    # A mail program wraps a long line anywhere, but a list has a line for each.
    by_line = [in_line(line) for line in text.split("\n") if line.strip(" \t,;")]
    if all(by_line):
        return [each for line in by_line for each in line]
    is_wrapped = len(re.findall(r">\s*[,;]", text)) > 0
    return in_line(text.replace("\n", " ")) if is_wrapped else []


def in_line(line: str) -> list[Entry]:
    line, entries, start = _FIELD.sub("", line).rstrip(" \t,;"), [], 0
    while start < len(line):
        if (found := _MAILBOX.match(line, start)) is None:
            return []
        name, bracket, address = found[1].rpartition("<")
        if not bracket:
            name, address = utils.parseaddr(address)
        name, address = (
            utils.unquote(name.strip()).strip("'"),
            address.rstrip(">").removeprefix("mailto:"),
        )
        with contextlib.suppress(errors.MessageError, ValueError, LookupError):
            name = str(header.make_header(header.decode_header(name)))
        entries.append(Entry(tidied(name) or address, address))
        start = found.end()
    return entries


def _entry(card: Any) -> Entry:
    def value(name: str) -> Any:
        return card.contents[name][0].value if name in card.contents else ""

    def text(words: Any) -> str:
        return tidied(" ".join(words) if isinstance(words, list) else str(words))

    parts = value("n")
    person = " ".join(text(getattr(parts, each, "")) for each in ("given", "additional", "family"))
    company, address = text(value("org")), text(value("email"))
    name = text(value("fn")) or tidied(person) or company or address
    return Entry(name, address, (company, text(value("tel")), text(value("adr"))))
