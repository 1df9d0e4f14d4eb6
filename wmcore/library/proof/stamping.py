"""One timestamp for all the records that have none. Only the root of their tree is sent."""

from dataclasses import dataclass
from pathlib import Path
from sqlite3 import Connection

from wmcore.base import SettingsError, checkpoint
from wmcore.finds import is_address
from wmcore.library.proof import tokens, tree
from wmcore.library.proof.commitment import Commitment
from wmcore.library.records import Stamped
from wmcore.library.store import database, queries, upkeep

# Records that are read in one transaction. Larger keeps other programs waiting.
_READ_AT_ONCE = 200


@dataclass(frozen=True)
class Stamp:
    """A copy's timestamp: what was stamped, the way from it to the root, and the reply."""

    commitment: Commitment
    proof: str
    reply: bytes


def stamp(library: Path, authority: str | None) -> Stamped:
    """Nothing is written until the reply is known to be good."""
    database.require_sound(library)
    database.require_writable(library)
    with database.opened(library) as rows:
        authority = authority or upkeep.setting(rows, upkeep.AUTHORITY)
        due = queries.copies(rows, "copies.id NOT IN (SELECT copy FROM stamped)")
        keys = queries.secrets(rows)
    if not authority or not is_address(authority):
        raise SettingsError("Name a timestamp authority (RFC 3161) by its http or https address.")
    if not due:
        return Stamped(copies=0, authority=authority, stamped=None)
    commitments: list[Commitment] = []
    for start in range(0, len(due), _READ_AT_ONCE):
        checkpoint()
        with database.opened(library) as rows:
            some = due[start : start + _READ_AT_ONCE]
            commitments += [Commitment.of(rows, copy, keys[copy.key]) for copy in some]
    root, proofs = tree.grown([tree.leaf_of(each.record.encode()) for each in commitments])
    reply = tokens.ask(authority, root)
    with database.opened(library, write=True) as rows:
        rows.execute("INSERT INTO stamps VALUES (?, ?)", (root, reply))
        added = rows.executemany(
            "INSERT OR IGNORE INTO stamped SELECT id, ?, ?, ? FROM copies WHERE id = ?",
            (
                (root, each.stored, proof, copy.id)
                for copy, each, proof in zip(due, commitments, proofs, strict=True)
            ),
        ).rowcount
        upkeep.note_changed(rows, [copy.id for copy in due])
        upkeep.put_setting(rows, upkeep.AUTHORITY, authority)
    return Stamped(copies=added, authority=authority, stamped=tokens.opened(reply).stamped)


def stamp_of(rows: Connection, copy: str) -> Stamp | None:
    query = "SELECT leaf, proof, reply FROM stamped JOIN stamps USING (root) WHERE copy = ?"
    row = rows.execute(query, (copy,)).fetchone()
    return Stamp(Commitment.stored_as(row[0]), row[1], row[2]) if row else None
