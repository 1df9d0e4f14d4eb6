"""Which findings a report is about, and keeping other recipients' names out of it."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace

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
    """All findings, or those that name the recipient it is `about`, among the library's `names`."""

    def __init__(self, traces: Sequence[Trace], about: str | None, names: Iterable[str]) -> None:
        if not traces:
            raise SettingsError("There is nothing to give evidence of: trace a picture first.")
        self.items = [item for trace in traces for item in _items(trace, about)]
        if not self.items:
            raise SettingsError(f"There is no evidence about “{about}”: no finding names them.")
        self._named = {each.copy.recipient for item in self.items for each in item.copies}
        # The longest first, so that "Ann" is not taken out of "Ann Example".
        others = (name for name in names if len(name) >= _SHORTEST_NAME)
        known = sorted({*others, *filter(None, self._named)}, key=len, reverse=True)
        words = "|".join(r"[\s_-]+".join(map(re.escape, name.split())) for name in known) or "(?!)"
        self._names = re.compile(rf"(?<![^\W_])(?:{words})(?![^\W_])", re.IGNORECASE)

    def discreet(self, text: str) -> str:
        """A note or a file's name may speak of other recipients."""
        own = {_spelling(name) for name in self._named if name}
        return self._names.sub(lambda m: m[0] if _spelling(m[0]) in own else _WITHHELD, text)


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
    return items or [Item(trace, None, ())] * (about is None)


def _spelling(name: str) -> str:
    return re.sub(r"[\s_-]+", " ", name).strip().casefold()
