"""The finds that are kept, in plain words."""

from typing import Literal

from wmcore.library import KeptFind
from wmstudio.presenters import wording

STATES = {"open": "Open", "licensed": "Licensed", "pursuing": "Pursuing", "closed": "Closed"}
LICENSED = "This use is marked as licensed, so make sure before you send evidence against it."
_UNNAMED = {
    "traced": "my own copy",
    "matched": "my picture, copy unknown",
    "moved": "my mark, on another picture",
    "marked": "my mark, without a record",
    "nothing": "no copy on record",
}


def whose(find: KeptFind) -> str:
    names = ", ".join(find.recipients) or _UNNAMED[find.verdict]
    return f"{names}, or someone else" if find.in_doubt else names


def tone(find: KeptFind) -> Literal["warning", "plain"]:
    """Mark only what still needs attention."""
    return "warning" if find.state in ("open", "pursuing") else "plain"


def line(find: KeptFind) -> str:
    parts = (find.id, wording.date(find.kept), find.state, find.name, whose(find), find.found_at)
    return "  ".join(filter(None, (*parts, find.note)))


def sentence(find: KeptFind) -> str:
    where = f", found at {find.found_at}" if find.found_at else ""
    return (
        f"This file is kept since {wording.date(find.kept)} as find {find.id}{where}: {find.state}."
    )
