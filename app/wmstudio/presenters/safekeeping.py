"""The library's state, and what was done to it, in plain words."""

from collections.abc import Sequence

from wmcore.library import Copy, Forgotten, LibraryStatus, Restored, Stamped
from wmstudio.presenters.wording import copies, counted, date

AT_RISK = (
    "If the library is lost, your marks can never be read or traced. If it is stolen, the thief "
    "can forge them. Keep a backup somewhere private."
)
LOST_PASSPHRASE = "If the passphrase is lost, so is the backup: nobody can open it for you."
USUAL_AUTHORITY = "http://timestamp.digicert.com"
WHICH_AUTHORITY = (
    "The address of a timestamp authority (RFC 3161).\nIt is sent one hash, which tells it "
    "nothing of your pictures or clients."
)
_MOST_NAMED = 5


def backups(status: LibraryStatus, *, keys_are_safe: bool) -> str:
    last = f" The last was on {date(status.last_backup)}." if status.last_backup else ""
    if count := status.not_backed_up:
        return f"{copies(count)} {'is' if count == 1 else 'are'} not backed up yet.{last}"
    if status.backup_incomplete:
        return f"The backup folder is incomplete.{last}"
    return (
        f"Everything is in a backup.{last}"
        if keys_are_safe
        else f"One of your keys is not backed up yet.{last}"
    )


def folder(status: LibraryStatus) -> str:
    sealed = ", sealed" if status.backup_sealed else ""
    return f"Backup folder{sealed}: {status.backup_folder}" if status.backup_folder else ""


def backed_up(status: LibraryStatus) -> str:
    """What to say once a folder is chosen."""
    care = "It holds your keys, so keep it private."
    if status.backup_sealed:
        care = f"It is sealed. {LOST_PASSPHRASE}"
    return (
        f"Backed up to {status.backup_folder}, which every change will keep up to date. The "
        f"library has {copies(status.copies)}. {care}"
    )


def in_the_clear(service: str) -> str:
    return f"The folder is synced ({service}), so that service can read your keys and names."


def merged(keys: int, pictures: int, records: int) -> str:
    return f"Added {counted(keys, 'key')}, {counted(pictures, 'picture')} and {copies(records)}."


def restored(result: Restored) -> str:
    added = merged(result.keys, result.pictures, result.copies).replace("Added", "Restored")
    saved = f" {copies(result.salvaged)} of these came from it." if result.salvaged else ""
    if result.set_aside:
        return f"{added} The damaged library is kept as {result.set_aside}.{saved}"
    return added


def forgetting(chosen: Sequence[Copy]) -> str:
    """The question to ask first. It names what will go."""
    originals = {copy.original_sha256: copy.original for copy in chosen}
    names = list(dict.fromkeys(copy.recipient or "myself" for copy in chosen))
    days = list(
        dict.fromkeys(date(copy.made)[:10] for copy in sorted(chosen, key=lambda c: c.made))
    )
    when = f"on {days[0]}" if len(days) == 1 else f"from {days[0]} to {days[-1]}"
    return (
        f"Forget {copies(len(chosen))} of {_listed(list(originals.values()))}, made for "
        f"{_listed(names)} {when}? A leak of what is forgotten can never be traced."
    )


def forgot(result: Forgotten) -> str:
    also = f", here and in the backup folder {result.backup_folder}" if result.backup_folder else ""
    others = " Other backups still hold them." if result.in_backup_files else ""
    return f"Forgot {copies(result.copies)}{also}.{others}"


def stamped(result: Stamped) -> str:
    if not result.stamped:
        return "Every record already has a timestamp, so nothing was sent."
    return (
        f"{copies(result.copies)} got a timestamp for {date(result.stamped)} from "
        f"{result.authority}."
    )


def offer_to_stamp(authority: str) -> str:
    who = f"DigiCert, at {authority}," if authority == USUAL_AUTHORITY else authority
    return (
        "If a picture leaks, a timestamp from today shows that your record came first. Get one "
        f"after each job? {who} would be sent one hash, and no picture or name."
    )


def lookalike(name: str, known: str) -> str:
    return f"“{name}” is new, and all but the same as “{known}”."


def upgrading(done: int, total: int) -> str:
    return f"Bringing the library's index up to date: {done:,} of {counted(total, 'picture')}."


def _listed(names: Sequence[str]) -> str:
    more = len(names) - _MOST_NAMED
    return ", ".join(names[:_MOST_NAMED]) + (f" and {more:,} more" if more > 0 else "")
