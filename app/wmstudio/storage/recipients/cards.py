"""Recipients from vCards, versions 2.1 to 4."""

import quopri
import re

from wmcore.base import StorageError
from wmstudio.storage.recipients.entries import Entry, tidied

# Quoted-printable text goes on after "=" at the end of a line, and any text after an indent.
_SOFT_BREAKS = re.compile(r"(?im)^(?>[^:\n]*?QUOTED-PRINTABLE).*=\n(?:.*=\n)*")
_FOLD = re.compile(r"\n[ \t]")
# The name, the parameters and the value of each line that is needed. Photos are passed over.
_PROPERTY = re.compile(
    r'(?im)^(?:[\w-]+\.)?(BEGIN|END|FN|N|ORG|EMAIL|TEL|ADR)(;(?:"[^"\n]*+"|[^":\n])*+)?:(.*)'
)
_CHARSET = re.compile(r'(?i)CHARSET="?([\w-]+)')
_DAMAGED = "One of its vCards is damaged."


def are_cards(text: str) -> bool:
    return text.lstrip()[:11].upper() == "BEGIN:VCARD"


def entries_in(text: str) -> list[Entry]:
    unfolded = _FOLD.sub("", _SOFT_BREAKS.sub(lambda line: line[0].replace("=\n", ""), text))
    entries = []
    # A card may hold another, of an assistant, who is no recipient.
    open_cards: list[dict[str, str]] = []
    for name, parameters, value in _PROPERTY.findall(unfolded.lstrip()):
        if name.upper() == "BEGIN":
            open_cards.append({})
        elif not open_cards:
            raise StorageError(_DAMAGED)
        elif name.upper() == "END":
            card = open_cards.pop()
            if not open_cards:
                entries.append(_entry(card))
        else:
            open_cards[-1].setdefault(name.upper(), _decoded(value, parameters))
    if open_cards:
        raise StorageError(_DAMAGED)
    return entries


def _decoded(value: str, parameters: str) -> str:
    if "QUOTED-PRINTABLE" not in parameters.upper():
        return value
    charset = _CHARSET.search(parameters)
    try:
        return quopri.decodestring(value.encode()).decode(charset[1] if charset else "utf-8")
    except (ValueError, LookupError):
        raise StorageError(_DAMAGED) from None


def _entry(card: dict[str, str]) -> Entry:
    family, given, middle = _parts(card.get("N", ""), 3)
    box, flat, street, city, region, code, country = _parts(card.get("ADR", ""), 7)
    place = f"{box} {flat} {street} {city}, {region} {code} {country}" if "ADR" in card else ""
    company = tidied(" ".join(_parts(card.get("ORG", ""), 9)))
    shown, address, phone = (_unescaped(card.get(name, "")) for name in ("FN", "EMAIL", "TEL"))
    name = shown or tidied(f"{given} {middle} {family}") or company or address
    return Entry(name, address, (company, phone, tidied(place)))


def _parts(value: str, count: int) -> list[str]:
    """Return a value's first `count` parts. Semicolons divide them, and commas their words."""
    parts = re.findall(r"((?:\\.|[^;])*+);", value + " ;" * count)[:count]
    return [_unescaped(re.sub(r"(?<!\\),", " ", part)) for part in parts]


def _unescaped(value: str) -> str:
    return tidied(re.sub(r"\\([\\,;:nN])", lambda sign: " " if sign[1] in "nN" else sign[1], value))
