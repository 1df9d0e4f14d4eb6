"""Which findings a report is about, and keeping other recipients' names out of it."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from wmcore.base import SettingsError
from wmcore.library.records import Finding, Named, Trace
from wmcore.library.report.names import OtherNames


@dataclass(frozen=True)
class Item:
    """A finding, if the trace has one, with those of its `copies` that the report may name."""

    trace: Trace
    finding: Finding | None
    copies: tuple[Named, ...]

    @property
    def is_in_doubt(self) -> bool:
        """Whether it names someone although the picture has a mark that no record explains."""
        return bool(self.copies and self.finding and self.finding.unexplained)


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
        self._others = OtherNames(own, set(names) - own)

    def discreet(self, text: str) -> str:
        """Withhold other recipients' whole names from what was found, such as a file's name."""
        return self._others.withheld(text, by_word=False)

    def own_text(self, text: str) -> str:
        """Withhold even a part of them from what the owner wrote: a note, or an original's name."""
        return self._others.withheld(text, by_word=True)

    def discreet_address(self, address: str) -> str:
        """Its host is where the picture was found, whoever that is."""
        return re.sub(r"(?s)^(\w+://[^/]*)(.*)", lambda m: m[1] + self.discreet(m[2]), address)

    def about_others(self, trace: Trace) -> list[Finding]:
        """List its findings of recipients whom the report is not about."""
        return [
            finding
            for finding in trace.findings
            if (names := {each.copy.recipient for each in finding.copies}) - {None}
            and not names & self._named
        ]


@dataclass(frozen=True)
class Vouching:
    """What stands behind a copy's record: its fingerprint's `format`, and its best timestamp."""

    format: int = 1
    former_names: tuple[str, ...] = ()
    stamped: str = ""
    authority: str = ""
    is_trusted: bool = False


@dataclass(frozen=True)
class Dossier:
    """All that a report says. `vouchings` are by the copies' ids."""

    selection: Selection
    owner: str = ""
    contact: str = ""
    found_at: str = ""
    vouchings: dict[str, Vouching] = field(default_factory=dict)

    def vouching_for(self, named: Named) -> Vouching:
        return self.vouchings.get(named.copy.id, Vouching())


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
