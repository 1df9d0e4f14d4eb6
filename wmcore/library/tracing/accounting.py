"""Which of the robust marks in a finding no record accounts for.

Only the owner can make such a mark. If it lies over a recipient's fingerprint, that copy came back
and may have left again, so its recipient must not be named as if nobody came after.
"""

from collections.abc import Iterable, Iterator, Sequence

import cv2

from wmcore.library.records import Named, UnexplainedMark
from wmcore.library.store import queries
from wmcore.library.tracing.shelf import Shelf
from wmcore.library.tracing.sightings import Mark
from wmcore.library.tracing.tries import Match
from wmcore.marks import Key, fingerprint, robust
from wmcore.pictures import Picture

# The chance of reading a mark that is not there, for each key. It would only add a doubt.
_P_FALSE_ALARM = 1e-9
# Grey levels to which the difference from the original is scaled, well above the reader's floor.
_SPREAD = 8.0

# A mark, with the name of the key that reads it.
_Read = tuple[str, UnexplainedMark]


def without_a_copy(
    shelf: Shelf, marks: Sequence[Mark], pictures: Sequence[int]
) -> tuple[UnexplainedMark, ...]:
    """Account for marks that name no copy: by these pictures' records, or else by any record."""
    copies = [copy.id for n in pictures for copy in shelf.ask(queries.copies_of, n)]
    return _distinct(
        each for each in _read(marks) if not _is_recorded(shelf, each, copies if pictures else None)
    )


def over_copies(
    shelf: Shelf, marks: Sequence[Mark], match: Match, copies: Sequence[Named], ancestors: set[str]
) -> tuple[UnexplainedMark, ...]:
    """Account for the marks in a traced picture, by the named copies and their relatives alone.

    Another recipient's copy may carry the same message, but its fingerprint would then be there
    too.
    """
    later = (each.copy for named in copies for each in named.passed_on_to if each.copy)
    family = [*(named.copy.id for named in copies), *later, *ancestors]
    found = list(_read(marks))
    # A new mark erases its key's earlier one from a whole picture, so that key has no more to tell.
    done = {key for key, _ in found} if match.fills else set()
    keys = {name: key for name, key in shelf.keys.items() if name not in done}
    found += _beside_original(match, keys) if keys else ()
    own_keys = {named.copy.key for named in copies}
    return _distinct(
        (name, mark)
        for name, mark in dict.fromkeys(found)
        if not _is_recorded(shelf, (name, mark), family)
        # The original may have had a mark of another key, which every copy then keeps.
        and (name in own_keys or mark not in _in_original(match, shelf.keys[name]))
    )


def _read(marks: Sequence[Mark]) -> Iterator[_Read]:
    """A mark whose message is damaged may well be the copy's own."""
    for mark in marks:
        if mark.located:
            yield mark.key, UnexplainedMark(id=mark.detection.id, message=mark.detection.message)


def _beside_original(match: Match, keys: dict[str, Key]) -> list[_Read]:
    """Read what is left when the original is taken away, which undoes any crop, turn or warp."""
    lined_up = match.alignment
    left = fingerprint.difference(match.original.plane, lined_up.suspect, lined_up.seen)
    scale = _SPREAD / (float(left[lined_up.seen > 0].std()) + 1e-6)
    picture = Picture(cv2.convertScaleAbs((128 + scale * left).clip(0, 255)))
    return [(name, mark) for name, key in keys.items() for mark in _marks_in(picture, key)]


def _in_original(match: Match, key: Key) -> list[UnexplainedMark]:
    return _marks_in(Picture(cv2.convertScaleAbs(match.original.plane)), key)


def _marks_in(picture: Picture, key: Key) -> list[UnexplainedMark]:
    return [
        UnexplainedMark(id=payload.id, message=payload.message)
        for spelling in key.spellings
        for payload in robust.payloads_in(picture, spelling, _P_FALSE_ALARM)
    ]


def _is_recorded(shelf: Shelf, read: _Read, among: Sequence[str] | None) -> bool:
    key, mark = read
    is_a_copys_own = shelf.ask(queries.copy_with_id, mark.id) is not None
    return is_a_copys_own or shelf.ask(queries.is_carried, key, mark.message, mark.id, among)


def _distinct(found: Iterable[_Read]) -> tuple[UnexplainedMark, ...]:
    return tuple(dict.fromkeys(mark for _, mark in found))
