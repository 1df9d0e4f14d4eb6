"""Summing a trace up, at first and again after records were renamed, forgotten or added."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path
from sqlite3 import Connection

from wmcore.library.records import Finding, Named, PassedOn, Trace
from wmcore.library.store import database, descent, queries, tombstones

_FORGOTTEN = PassedOn(copy=None, recipient=None)


def summed_up(trace: Trace, findings: Sequence[Finding]) -> Trace:
    """Give a trace these findings, the strongest first, and the fields that sum them up."""
    bare = replace(trace, verdict="nothing", findings=tuple(findings), copies=())
    bare = replace(bare, original=None, undone="", part="", key=None, detection=None)
    if not findings or (verdict := findings[0].verdict) == "similar":
        return bare
    copies: dict[str, Named] = {}
    for named in sorted((n for each in findings for n in each.copies), key=lambda n: -n.score):
        copies.setdefault(named.copy.id, named)
    first = findings[0]
    marked = next((each for each in findings if each.detection), first)
    sightings = tuple(s for each in findings if each.detection for s in each.detection.marks)
    return replace(
        bare,
        verdict=verdict,
        original=first.original,
        undone=first.undone,
        copies=tuple(copies.values()),
        key=marked.key,
        detection=marked.detection and replace(marked.detection, marks=sightings),
        part=first.part,
    )


def refreshed(library: Path, traces: Iterable[Trace]) -> list[Trace]:
    """Give each trace with today's names. No picture is looked at again."""
    with database.opened(library) as rows:
        return [_trace(rows, each) for each in traces]


def _trace(rows: Connection, trace: Trace) -> Trace:
    findings = tuple(filter(None, (_finding(rows, each) for each in trace.findings)))
    if findings == trace.findings:
        return trace
    return summed_up(trace, sorted(findings, key=lambda each: not each.copies))


def _finding(rows: Connection, finding: Finding) -> Finding | None:
    """Drop a finding whose copies are all forgotten, unless the library still has its picture."""
    kept = [each for each in finding.copies if not tombstones.of(rows, each.copy.id)]
    copies = tuple(_named(rows, each) for each in kept)
    if len(kept) == len(finding.copies):
        return replace(finding, copies=copies)
    # The mark's message may name the recipient too.
    finding = replace(finding, copies=copies, identical=False, key=None, detection=None)
    if copies:
        return finding
    return (
        replace(finding, verdict="matched")
        if queries.has_picture_named(rows, finding.original)
        else None
    )


def _named(rows: Connection, named: Named) -> Named:
    own = named.copy.id
    later = [_passed_on(rows, each) for each in named.passed_on_to]
    later += [
        PassedOn(copy=each.id, recipient=each.recipient)
        for picture in sorted(descent.pictures_made_from(rows, own))
        for each in queries.copies_of(rows, picture)
    ]
    if descent.has_forgotten_descendants(rows, own):
        later.append(_FORGOTTEN)
    copy = queries.copy_with_id(rows, own) or named.copy
    return replace(named, copy=copy, passed_on_to=tuple(dict.fromkeys(later)))


def _passed_on(rows: Connection, passed: PassedOn) -> PassedOn:
    if copy := queries.copy_with_id(rows, passed.copy):
        return replace(passed, recipient=copy.recipient)
    return _FORGOTTEN if passed.copy and tombstones.of(rows, passed.copy) else passed
