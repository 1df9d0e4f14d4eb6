"""One entry of a list, whatever kind of file it came from."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import compress, zip_longest

_INVISIBLE = " \t\n\x1a\xa0\u200b\u200e\u200f\u2060\u3000\ufeff"


@dataclass(frozen=True)
class Entry:
    """`address` is for mail, and `rest` is all else that is known."""

    name: str
    address: str = ""
    rest: tuple[str, ...] = ()

    @property
    def identity(self) -> object:
        """What tells it from its namesakes."""
        return self.address.casefold() or self.rest

    @property
    def words(self) -> tuple[str, ...]:
        """The rest, without the numbers and dates in which one person's rows may differ."""
        return tuple(text.casefold() for text in self.rest if text and not re.search(r"\d", text))


def told_apart(namesakes: Sequence[Entry]) -> list[str]:
    """Name each by its address, or else by whatever differs among them."""
    if len(namesakes) == 1:
        return [namesakes[0].name]
    differs = [len(set(texts)) > 1 for texts in zip_longest(*(each.rest for each in namesakes))]

    def told(entry: Entry) -> str:
        if entry.address:
            return f"{entry.name} <{entry.address}>"
        own = ", ".join(filter(None, compress(entry.rest, differs)))
        return f"{entry.name} ({own})" if own else entry.name

    return list(map(told, namesakes))


def tidied(text: str) -> str:
    return unicodedata.normalize("NFC", " ".join(text.split()).strip(_INVISIBLE))
