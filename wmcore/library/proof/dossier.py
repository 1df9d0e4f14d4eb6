"""Gathering from the library what a report says beside the traces."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from sqlite3 import Connection

from wmcore.library import summaries, suspects
from wmcore.library.proof import stamping
from wmcore.library.proof.commitment import sha256
from wmcore.library.records import Trace, storable
from wmcore.library.report.selection import Dossier, Selection, Vouching
from wmcore.library.store import clients, database, queries, upkeep
from wmcore.pictures import Picture


def gathered(library: Path, traces: Sequence[Trace], about: str | None, found_at: str) -> Dossier:
    """A report can still be written of traces whose library has gone."""
    traces = [_with_a_file(each) for each in traces]
    if not library.exists():
        return Dossier(Selection(traces, about, {}), found_at=storable(found_at))
    traces = summaries.refreshed(library, traces)
    with database.opened(library) as rows:
        chosen = Selection(traces, about, clients.every_name(rows))
        named = {each.copy.id for item in chosen.items for each in item.copies}
        vouchings = {id: _vouching(rows, id) for id in named}
        owner, contact = (
            upkeep.setting(rows, name) or "" for name in (upkeep.OWNER, upkeep.CONTACT)
        )
    return Dossier(chosen, owner, contact, storable(found_at), vouchings)


def _vouching(rows: Connection, copy: str) -> Vouching:
    format, former = queries.fingerprint_format(rows, copy), queries.former_names(rows, copy)
    vouching = Vouching(format=format, former_names=tuple(former))
    if not (stamps := stamping.stamps_of(rows, copy)):
        return vouching
    token = stamps[0].token
    return replace(
        vouching, stamped=token.stamped, authority=token.authority, is_trusted=stamps[0].is_trusted
    )


def _with_a_file(trace: Trace) -> Trace:
    """A pasted picture gets a file, and so a hash."""
    if not isinstance(trace._source, Picture):
        return trace
    file = suspects.file_of(trace)
    return replace(trace, suspect=file.name, sha256=sha256(file.data), _source=file.data)
