"""One entry of a list, whatever kind of file it came from."""

import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass

_INVISIBLE = " \t\n\x1a\xa0\u200b\u200e\u200f\u2060\u3000\ufeff"


@dataclass(frozen=True)
class Entry:
    """`address` is for mail, and `rest` is all else that is known."""

    name: str
    address: str = ""
    rest: tuple[str, ...] = ()

    def told_from(self, namesakes: Sequence["Entry"]) -> str:
        if not namesakes:
            return self.name
        if self.address:
            return f"{self.name} <{self.address}>"
        own = [
            text
            for place, text in enumerate(self.rest)
            if text and any(other.rest[place : place + 1] != (text,) for other in namesakes)
        ]
        return f"{self.name} ({', '.join(own)})" if own else self.name


def tidied(text: str) -> str:
    return unicodedata.normalize("NFC", " ".join(text.split()).strip(_INVISIBLE))
