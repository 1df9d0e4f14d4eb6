"""Which findings a report is about, and keeping other recipients' names out of it."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from urllib.parse import unquote

from wmcore.base import SettingsError
from wmcore.library.records import Finding, Named, Trace

_WITHHELD = "[another recipient]"
# Letters. A shorter name would be found in any text.
_SHORTEST_NAME = 2


@dataclass(frozen=True)
class Item:
    """A finding, if the trace has one, with those of its `copies` that the report may name."""

    trace: Trace
    finding: Finding | None
    copies: tuple[Named, ...]


class Selection:
    """All findings, or those that name the recipient it is `about`.

    `names` takes each name that the library has or had to its recipient's present one.
    """

    def __init__(
        self, traces: Sequence[Trace], about: str | None, names: Mapping[str, str | None]
    ) -> None:
        if not traces:
            raise SettingsError("There is nothing to give evidence of: trace a picture first.")
        self.items = [item for trace in traces for item in _items(trace, about)]
        if not self.items:
            raise SettingsError(f"There is no evidence about “{about}”: no finding names them.")
        self._named = {each.copy.recipient for item in self.items for each in item.copies}
        own = {*filter(None, self._named), *(n for n, now in names.items() if now in self._named)}
        self._own = set(map(_spelling, own))
        others = (name for name in names if len(_spelling(name)) >= _SHORTEST_NAME)
        # The longest first, so that "Ann" is not taken out of "Ann Example".
        known = sorted(filter(_spelling, {*others, *own}), key=len, reverse=True)
        self._names = re.compile("|".join(map(_pattern, known)) or "(?!)", re.IGNORECASE)

    def discreet(self, text: str) -> str:
        """A note or a file's name may speak of other recipients."""
        plain = unicodedata.normalize("NFC", unquote(text))
        said = self._names.sub(lambda m: m[0] if _spelling(m[0]) in self._own else _WITHHELD, plain)
        return text if said == plain else said

    def discreet_address(self, address: str) -> str:
        """Its host is where the picture was found, whoever that is."""
        return re.sub(r"(?s)^(\w+://[^/]*)(.*)", lambda m: m[1] + self.discreet(m[2]), address)

    def shows_others(self, trace: Trace) -> bool:
        """Whether it has findings of recipients whom the report is not about."""
        alone = ({each.copy.recipient for each in finding.copies} for finding in trace.findings)
        return any(names - {None} and not names & self._named for names in alone)


@dataclass(frozen=True)
class Vouching:
    """What stands behind a copy's record. If it was `stamped`, it then had this `recipient`."""

    is_seeded: bool = False
    stamped: str = ""
    authority: str = ""
    recipient: str | None = None


@dataclass(frozen=True)
class Dossier:
    """All that a report says. `vouchings` are by the copies' ids."""

    selection: Selection
    owner: str = ""
    contact: str = ""
    found_at: str = ""
    vouchings: dict[str, Vouching] = field(default_factory=dict)


def _items(trace: Trace, about: str | None) -> list[Item]:
    # A trace that a program has put together may have no findings, or other copies than they have.
    own = {named.copy.id: named.copy for named in trace.copies}
    findings = trace.findings
    if not findings and trace.verdict != "nothing":
        facts = {name: getattr(trace, name) for name in ("original", "part", "undone", "copies")}
        findings = (Finding(verdict=trace.verdict, region=(), detection=trace.detection, **facts),)
    items = []
    for finding in findings:
        kept = (replace(n, copy=own[n.copy.id]) for n in finding.copies if n.copy.id in own)
        copies = tuple(each for each in kept if about in (None, each.copy.recipient))
        if copies or (about is None and not finding.copies):
            items.append(Item(trace, finding, copies))
    return [Item(trace, None, ())] if about is None and not items else items


def _pattern(name: str) -> str:
    """However its words are joined. Scripts without spaces have no edges of words."""
    words = re.split(r"[\W_]+", unicodedata.normalize("NFC", name))
    joined = r"[\W_]{0,3}".join(map(re.escape, filter(None, words)))
    is_spaced = not any(unicodedata.east_asian_width(each) == "W" for each in name)
    return rf"(?<![^\W\d_]){joined}(?![^\W_])" if is_spaced else joined


def _spelling(name: str) -> str:
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFC", name)).casefold()
