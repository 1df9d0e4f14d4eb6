"""One timestamp for all the records that need one. Only the root of their tree is sent."""

import contextlib
import json
from dataclasses import dataclass
from pathlib import Path
from sqlite3 import Connection

from wmcore.base import SettingsError, checkpoint
from wmcore.finds import is_address
from wmcore.library.proof import tokens, tree, trust
from wmcore.library.proof.commitment import Commitment
from wmcore.library.records import Copy, Stamped
from wmcore.library.store import database, queries, upkeep

# Records that are read in one transaction. Larger keeps other programs waiting.
_READ_AT_ONCE = 200
_EVERY_STAMP = "(SELECT * FROM stamped UNION ALL SELECT * FROM further_stamps)"
_UNTRUSTED = (
    "“{}” is not among the authorities that Watermark Studio trusts, so its timestamp counts only "
    "for a reader who chooses to trust it. Name another authority, and the same records get a "
    "further timestamp."
)


@dataclass(frozen=True)
class Stamp:
    """A copy's timestamp: what was stamped, the way from it to the root, and the reply."""

    commitment: Commitment
    proof: str
    reply: bytes
    token: tokens.Token
    is_trusted: bool


def stamp(library: Path, authority: str | None) -> Stamped:
    """Stamp the records that have no trusted timestamp. Nothing is written unless that succeeds.

    The authority that was asked last, if it is not trusted, is not given the same records again.
    """
    database.require_sound(library)
    database.require_writable(library)
    with database.opened(library) as rows:
        usual, keys = upkeep.setting(rows, upkeep.AUTHORITY), queries.secrets(rows)
        replies = dict(rows.execute("SELECT root, reply FROM stamps"))
    if not (authority := authority or usual) or not is_address(authority):
        raise SettingsError("Name a timestamp authority (RFC 3161) by its http or https address.")
    earlier = {root: token for root, reply in replies.items() if (token := _opened(reply))}
    counting = {root for root, token in earlier.items() if trust.is_known(token)}
    latest = max(earlier.values(), key=lambda t: (t.time, t.root in counting), default=None)
    if authority == usual and latest and latest.root not in counting:
        counting = set(earlier)
    if not (due := _without(library, counting)):
        warnings = _doubts(latest) if latest and authority == usual else ()
        return Stamped(copies=0, authority=authority, stamped=None, warnings=warnings)
    commitments: list[Commitment] = []
    for start in range(0, len(due), _READ_AT_ONCE):
        checkpoint()
        with database.opened(library) as rows:
            some = due[start : start + _READ_AT_ONCE]
            commitments += [
                _stamped_before(rows, copy.id) or Commitment.of(rows, copy, keys[copy.key])
                for copy in some
            ]
    root, proofs = tree.grown([tree.leaf_of(each.record.encode()) for each in commitments])
    token = tokens.opened(reply := tokens.ask(authority, root))
    ids, leaves = [copy.id for copy in due], [each.stored for each in commitments]
    with database.opened(library, write=True) as rows:
        added = queries.add_stamp(rows, root, reply, zip(ids, leaves, proofs, strict=True))
        upkeep.note_changed(rows, ids)
        upkeep.change_portable(rows, upkeep.AUTHORITY, authority)
    return Stamped(
        copies=added, authority=authority, stamped=token.stamped, warnings=_doubts(token)
    )


def stamps_of(rows: Connection, copy: str) -> list[Stamp]:
    """List a copy's sound timestamps: the trusted ones first, and of each kind the earliest."""
    query = f"SELECT leaf, proof, reply FROM {_EVERY_STAMP} JOIN stamps USING (root) WHERE copy = ?"
    found = [
        Stamp(Commitment.stored_as(leaf), proof, reply, token, trust.is_known(token))
        for leaf, proof, reply in rows.execute(query, (copy,))
        if (token := _opened(reply))
    ]
    return sorted(found, key=lambda each: (not each.is_trusted, each.token.time))


def _without(library: Path, roots: set[str]) -> list[Copy]:
    """List the copies that none of these timestamps covers."""
    covered = f"SELECT copy FROM {_EVERY_STAMP} WHERE root IN (SELECT value FROM json_each(?))"
    with database.opened(library) as rows:
        return queries.copies(rows, f"copies.id NOT IN ({covered})", [json.dumps(list(roots))])


def _stamped_before(rows: Connection, copy: str) -> Commitment | None:
    """A further timestamp covers the same bytes, so that one case can show both."""
    row = rows.execute("SELECT leaf FROM stamped WHERE copy = ?", (copy,)).fetchone()
    return row and Commitment.stored_as(row[0])


def _opened(reply: bytes) -> tokens.Token | None:
    with contextlib.suppress(tokens.TokenError):
        return tokens.opened(reply)
    return None


def _doubts(token: tokens.Token) -> tuple[str, ...]:
    return () if trust.is_known(token) else (_UNTRUSTED.format(token.authority),)
