"""Taking another library's records in, and taking records out."""

import itertools
from collections.abc import Iterable, Sequence
from dataclasses import replace
from sqlite3 import Connection

from wmcore.base import checkpoint
from wmcore.library.records import Copy, now
from wmcore.library.store import (
    descent,
    finds,
    portable,
    postings,
    queries,
    ties,
    tombstones,
    upkeep,
)
from wmcore.library.store.portable import KeyRecord, Record, Rows, Source
from wmcore.library.store.tombstones import Tombstone, name_of
from wmcore.marks import fingerprint

# Pictures that go into the index together. Larger is quicker in a large library, and needs memory.
_INDEXED_AT_ONCE = 4000


def take_in(database: Connection, source: Source, *, revive: bool = False) -> tuple[int, int, int]:
    """Add what only the source has: so many keys, pictures and copies. Nothing is removed.

    What this library has forgotten stays so, unless it is to `revive` it.
    """
    before = queries.counts(database)
    _add_keys(database, source.keys())
    held = {name_of(id) for id in ids(database)}
    for tombstone in source.tombstones():
        if tombstone.name not in held:
            tombstones.add(database, tombstone)
    _add_records(database, source, revive)
    _add_finds(database, source)
    for name, dated in (source.settings() | Rows(database).settings()).items():
        upkeep.put_portable(database, name, dated)
    keys, pictures, records = (
        n - old for n, old in zip(queries.counts(database), before, strict=True)
    )
    return keys, pictures, records


def is_forgotten(database: Connection, record: Record) -> bool:
    tombstone = tombstones.of(database, record.id)
    return tombstone is not None and record.life <= tombstone.life


def has_whole(database: Connection, record: Record) -> bool:
    """Tell whether the library has all that a record says, and all that it refers to."""
    if (known := Rows(database).record(record.id)) is None:
        return False
    remembered = {
        digest: [id for id in listed if not tombstones.of(database, id)]
        for digest, listed in record.pictures.items()
    }
    return known.with_news_of(replace(record, pictures=remembered)) == known and all(
        portable.plane_in(Rows(database), digest, sha256) for digest, sha256, _ in record.ties
    )


def ended_by(database: Connection, ends: Iterable[Tombstone]) -> list[str]:
    """List the ids of the copies and finds to which these tombstones apply."""
    lives = {each.name: each.life for each in sorted(ends, key=lambda each: each.life)}
    if not lives:
        return []
    own = dict(database.execute("SELECT copy, life FROM lives"))
    return [id for id in ids(database) if own.get(id, 0) <= lives.get(name_of(id), -1)]


def take_out(database: Connection, chosen: Sequence[str]) -> None:
    """Put tombstones in the place of these copies and finds.

    With the copies go the pictures, notes and timestamps that no other copy has. Keys stay.
    """
    today = now()[:10]
    for id in chosen:
        record = Rows(database).record(id)
        tombstones.add(
            database, record.tombstone(today) if record else Tombstone(name_of(id), 0, today)
        )
    finds.remove(database, chosen)
    database.executemany("DELETE FROM copies WHERE id = ?", ((id,) for id in chosen))
    database.execute("DELETE FROM notes WHERE id NOT IN (SELECT note FROM copies)")
    database.execute(
        "DELETE FROM stamps WHERE root NOT IN "
        "(SELECT root FROM stamped UNION SELECT root FROM further_stamps)"
    )
    unshown = "FROM pictures WHERE id NOT IN (SELECT picture FROM shows)"
    postings.remove(database, [n for (n,) in database.execute(f"SELECT id {unshown}").fetchall()])
    if database.execute(f"DELETE {unshown}").rowcount:
        database.execute("DELETE FROM spots WHERE picture NOT IN (SELECT id FROM pictures)")


def ids(database: Connection) -> list[str]:
    """List those of the copies and the finds."""
    return [
        id for (id,) in database.execute("SELECT id FROM copies UNION ALL SELECT id FROM finds")
    ]


def _add_records(database: Connection, source: Source, revive: bool) -> None:
    names = {portable.label_of(key.secret): name for name, key in queries.secrets(database).items()}
    codes: dict[int, bytes] = {}
    ancestors: list[tuple[int, list[str]]] = []
    for theirs in source.records():
        checkpoint()
        if theirs.key not in names or has_whole(database, theirs):
            continue
        known = Rows(database).record(theirs.id)
        record = known.with_news_of(theirs) if known else theirs
        if tombstone := tombstones.of(database, record.id):
            if record.life <= tombstone.life and not revive:
                continue
            record = replace(record, life=max(record.life, tombstone.life + 1))
            tombstones.remove(database, tombstone.name)
        shown = {d: n for d in record.pictures if (n := _picture(database, source, d, codes))}
        _put(database, source, record, names[record.key], list(shown.values()))
        if record.fingerprint >= fingerprint.TIED_FORMAT:
            for digest, number in shown.items():
                _tie(database, source, record, digest, number)
        ancestors += [(number, record.pictures[digest]) for digest, number in shown.items()]
        if len(codes) >= _INDEXED_AT_ONCE:
            postings.add(database, codes)
            codes.clear()
    postings.add(database, codes)
    for number, copies in ancestors:
        descent.add_ancestors(database, number, copies, examined=False)


def _add_finds(database: Connection, source: Source) -> None:
    for theirs in source.finds():
        if known := finds.with_id(database, theirs.id):
            if (joined := known.with_news_of(theirs)) != known:
                finds.put(database, joined)
        elif not tombstones.of(database, theirs.id) and (archive := source.archive(theirs.id)):
            finds.put(database, theirs, archive)


def _add_keys(database: Connection, keys: list[KeyRecord]) -> None:
    """The key that a new library made for itself gives way, if no copy has it.

    It keeps no claim to its name or to being first, but it stays, since it may have made a mark.
    """
    ours = Rows(database).keys()
    is_any_new = not {each.secret for each in keys} <= {each.secret for each in ours}
    spare = ours[0] if is_any_new and ours and ours[0].name == queries.FIRST_KEY else None
    if spare and (queries.keys(database)[0].copies or spare.secret in [e.secret for e in keys]):
        spare = None
    if spare:
        database.execute("UPDATE keys SET name = '' WHERE name = ?", (spare.name,))
    for each in keys:
        key = queries.stored_key(bytes.fromhex(each.secret), bytes.fromhex(each.spellings))
        queries.add_key(database, each.text, key, each.name, each.made)
    if spare:
        taken = queries.secrets(database)
        numbered = (f"{spare.name} {number}" for number in itertools.count(2))
        name = next(each for each in itertools.chain([spare.name], numbered) if each not in taken)
        query = "UPDATE keys SET name = ?, id = (SELECT max(id) + 1 FROM keys) WHERE name = ''"
        database.execute(query, (name,))


def _picture(
    database: Connection, source: Source, digest: str, codes: dict[int, bytes]
) -> int | None:
    """Its number, once it is there. None if the source has lost it."""
    if number := queries.picture_with(database, bytes.fromhex(digest)):
        return number
    if (found := source.picture(digest)) is None:
        return None
    number = queries.add_picture(database, bytes.fromhex(digest), found.original, found.recorded)
    if found.codes and postings.is_well_formed(found.codes):
        codes[number] = found.codes
    return number


def _put(database: Connection, source: Source, record: Record, key: str, shown: list[int]) -> None:
    id = record.id
    copy = replace(Copy(**{name: getattr(record, name) for name in queries.COPY_FIELDS}), key=key)
    queries.add_copy(database, copy, shown, record.carried_id, record.settings)
    # Another computer may have made it first, or renamed its recipient.
    database.execute(
        "UPDATE copies SET (recipient, made, sha256, original) = "
        "(:recipient, :made, :sha256, :original) WHERE id = :id",
        vars(record),
    )
    database.execute("DELETE FROM remakes WHERE copy = ?", (id,))
    if record.life:
        database.execute("INSERT OR REPLACE INTO lives VALUES (?, ?)", (id, record.life))
    details = (id, record.fingerprint, record.job, record.renamed, record.former_names)
    database.execute("INSERT OR REPLACE INTO details VALUES (?, ?, ?, ?, ?)", details)
    remakes = ((id, *each) for each in record.remade)
    database.executemany("INSERT OR IGNORE INTO remakes VALUES (?, ?, ?)", remakes)
    if record.has_forgotten_descendants:
        database.execute("INSERT OR IGNORE INTO forgotten_descendants VALUES (?)", (id,))
    for root, leaf, proof in record.stamps:
        if reply := Rows(database).reply(root) or source.reply(root):
            queries.add_stamp(database, root, reply, [(id, leaf, proof)])
    upkeep.note_changed(database, [id])


def _tie(database: Connection, source: Source, record: Record, digest: str, picture: int) -> None:
    """Take in a record's ties to one picture, with the packings that they name."""
    own = [(sha256, name) for tied, sha256, name in record.ties if tied == digest]
    if not own and (original := queries.reduced_original(database, picture)):
        # A damaged library has lost the tie, which is all but always this one.
        own = [(ties.hash_of(original.plane), record.names[0])]
    for sha256, name in own:
        ties.add(database, record.id, picture, name, sha256)
        if ties.plane_with(database, picture, sha256) is None and (
            plane := portable.plane_in(source, digest, sha256)
        ):
            ties.keep_plane(database, picture, plane)
