"""What the library tells of its contents, and of a suspect. Dates are in UTC, as in ISO 8601."""

from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import Literal

from wmcore.finds import Loose
from wmcore.marks import Detection, Unchecked, fingerprint
from wmcore.pictures import Picture

TraceVerdict = Literal["traced", "matched", "moved", "marked", "nothing"]
FindState = Literal["open", "licensed", "pursuing", "closed"]
FindingVerdict = Literal["traced", "matched", "moved", "marked", "similar"]
# The corners (x, y) of a polygon, in pixels from the top left of the upright picture.
Region = tuple[tuple[int, int], ...]


@dataclass(frozen=True, kw_only=True)
class StoredKey:
    """`backed_up` says that a backup of the library has been made since the key was added."""

    name: str
    made: str
    copies: int
    backed_up: bool


@dataclass(frozen=True, kw_only=True)
class RecordedPicture:
    id: int
    name: str
    size: tuple[int, int]
    recorded: str
    copies: int


@dataclass(frozen=True, kw_only=True)
class Client:
    """A recipient, with the number of their copies and the date of the `latest`."""

    name: str
    copies: int
    latest: str


@dataclass(frozen=True, kw_only=True)
class Job:
    """The copies of one batch."""

    id: str
    note: str
    made: str
    copies: int
    recipients: tuple[str, ...]


@dataclass(frozen=True, kw_only=True)
class LibraryStatus:
    """`not_backed_up` counts the copies that no backup has, and `not_stamped` those that have no
    timestamp. `not_indexed` counts the pictures that `Library.upgrade` has yet to do.

    `backup_incomplete` says that the backup folder is known to lack records: this library's, or
    some that another computer wrote and that have not arrived.
    """

    path: str
    keys: int
    pictures: int
    copies: int
    recipients: int
    last_backup: str | None
    backup_folder: str | None
    not_backed_up: int
    not_stamped: int
    not_indexed: int
    authority: str | None
    owner: str | None
    contact: str | None
    warnings: tuple[str, ...]
    backup_incomplete: bool = False
    backup_sealed: bool = False
    finds: int = 0


@dataclass(frozen=True, kw_only=True)
class KeptFind:
    """A file that was found, by its `name` and hash, with where that was and when it was `kept`.

    `verdict` and `recipients` are those of its latest trace, with today's names. It is `in_doubt`
    if someone else may be the source: a named copy was passed on, a mark is unexplained, or records
    had yet to arrive.
    """

    id: str
    name: str
    sha256: str
    found_at: str
    kept: str
    note: str
    state: FindState
    verdict: TraceVerdict
    recipients: tuple[str, ...]
    in_doubt: bool


@dataclass(frozen=True, kw_only=True)
class Restored:
    """So many `keys`, `pictures` and `copies` were added.

    A damaged library was `set_aside` under this name, and `salvaged` of the copies came from it.
    """

    keys: int
    pictures: int
    copies: int
    set_aside: str | None = None
    salvaged: int = 0
    warnings: tuple[str, ...] = ()


@dataclass(frozen=True, kw_only=True)
class Stamped:
    """So many `copies` got a timestamp, for the time `stamped`. `warnings` doubt its worth."""

    copies: int
    authority: str
    stamped: str | None
    warnings: tuple[str, ...] = ()


@dataclass(frozen=True, kw_only=True)
class VerifiedCopy:
    """A copy whose fingerprint a verifier found, with the chance that it computed itself.

    `recipient` is the name in its record, and `renamed_to` a later one that is only the owner's
    word. `stamped` is the time by which the trusted `authority` had seen the record. If the
    fingerprint is not `seeded`, its signs could have been chosen. `passed_on` says that copies were
    made of it, and `unexplained` that the picture has a mark which no record accounts for.

    `p_false_alarm` takes the records to be honest. If the fingerprint is `tied_to_original` and to
    the name, `p_against_owner` bounds the chance that even an owner who lies could match so well.
    """

    copy: str
    recipient: str | None
    p_false_alarm: float
    stamped: str | None
    seeded: bool
    renamed_to: str | None = None
    passed_on: bool = False
    found_sha256: str = ""
    authority: str | None = None
    unexplained: bool = False
    tied_to_original: bool = False
    p_against_owner: float | None = None


@dataclass(frozen=True, kw_only=True)
class Verification:
    """It is `verified` if there are no `problems`. `notes` say what that leaves open."""

    verified: bool
    problems: tuple[str, ...]
    copies: tuple[VerifiedCopy, ...]
    notes: tuple[str, ...]


@dataclass(frozen=True, kw_only=True)
class Remake:
    """A later making of the same copy."""

    made: str
    sha256: str


@dataclass(frozen=True, kw_only=True)
class Copy:
    """One file that was handed out. The owner's own copy has no `recipient`.

    `original` is the source's name and `output` the path that the copy was given; `key` is the
    name of its key. `made` and `sha256` are those of its first making.
    """

    id: str
    recipient: str | None
    note: str
    made: str
    key: str
    message: str | None
    original: str
    original_sha256: str
    output: str
    sha256: str
    remade: tuple[Remake, ...] = ()


@dataclass(frozen=True, kw_only=True)
class PassedOn:
    """A copy that was made from another. One that has been forgotten has no id and no recipient."""

    copy: str | None
    recipient: str | None


@dataclass(frozen=True)
class Start:
    """What the try that named a copy began from, so that it can be repeated.

    `matrix` takes the plane of the library's `picture` to the suspect, row by row. `tie` is that
    of the fingerprint that was found, if it has one.
    """

    picture: int
    matrix: tuple[float, ...]
    negative: bool
    tie: fingerprint.Tie | None = None


@dataclass(frozen=True, kw_only=True)
class Named:
    """A copy whose fingerprint was found.

    `p_false_alarm` bounds the chance that any copy which had no part in the suspect would be named
    as surely as this. `made_from` is the id of the copy that this one was made from. The copies in
    `passed_on_to` were made from this one, at any remove, and hold its fingerprint too: any of them
    may be the source of the suspect.
    """

    copy: Copy
    p_false_alarm: float
    score: float
    made_from: str | None = None
    passed_on_to: tuple[PassedOn, ...] = ()
    _start: Start | None = field(default=None, repr=False, compare=False)


@dataclass(frozen=True, kw_only=True)
class Change:
    """A place where a picture differs from its original beyond tone, colour, sharpness, coding."""

    region: Region


@dataclass(frozen=True, kw_only=True)
class UnexplainedMark:
    """What a mark says that one of the library's keys reads, and that no record accounts for."""

    id: str | None
    message: str | None


@dataclass(frozen=True, kw_only=True)
class Exhibits:
    """JPEG files for the eye.

    `placement` is the 3×3 matrix, row by row, that takes the pixels of `original` to those of the
    found picture, whose `size` is larger than that of `suspect`.
    """

    suspect: bytes
    size: tuple[int, int]
    original: bytes = b""
    placement: tuple[float, ...] = ()


@dataclass(frozen=True, kw_only=True)
class Finding:
    """What is known of one picture in one place: the `region` of the suspect, or of its `part`.

    | `verdict` | |
    |---|---|
    | traced | It shows `original`, and holds the fingerprint of each of `copies`. |
    | matched | It looks the same as `original`, but no copy can be named. |
    | moved | It holds the id of a copy of `original`, but shows another picture. |
    | marked | The key named `key` finds a mark that no record confirms; see `detection`. |
    | similar | It shares a scene or a part with `original`, but is not that picture. |

    Several `copies` were mixed or patched together. `identical` says that the file is, byte for
    byte, one that was handed out. `changes` is None if the picture is too worn to tell.

    An `unexplained` mark was put there by the owner, perhaps after a named copy came back. The
    picture may then have left again by a way that this library does not know.
    """

    verdict: FindingVerdict
    region: Region
    original: str | None = None
    part: str = ""
    undone: str = ""
    identical: bool = False
    copies: tuple[Named, ...] = ()
    changes: tuple[Change, ...] | None = None
    key: str | None = None
    detection: Detection | None = None
    unexplained: tuple[UnexplainedMark, ...] = ()
    _exhibits: Exhibits | None = field(default=None, repr=False, compare=False)
    # The file that a page only named, and the part of that file.
    _loose: tuple[Loose, str] | None = field(default=None, repr=False, compare=False)


@dataclass(frozen=True, kw_only=True)
class Trace:
    """What is known of a suspect: its `findings`, the strongest first, and what is `unchecked`.

    `verdict`, `original`, `undone` and `part` are those of the first finding, and the verdict is
    "nothing" if that is only similar or there is none. `copies` are those of all findings, so
    several need not mean a mix. `key` and `detection` tell of the first mark that was found.
    `suspect` and `sha256` are the file's name and hash. If it came from an `address`, it was
    `fetched` at that time. `backup_incomplete` says that another computer may have records which
    have not reached this one. `finds` are those that are kept of the very same file.
    """

    verdict: TraceVerdict
    original: str | None = None
    undone: str = ""
    copies: tuple[Named, ...] = ()
    key: str | None = None
    detection: Detection | None = None
    part: str = ""
    suspect: str = ""
    sha256: str = ""
    findings: tuple[Finding, ...] = ()
    unchecked: tuple[Unchecked, ...] = ()
    address: str = ""
    fetched: str = ""
    backup_incomplete: bool = False
    finds: tuple[KeptFind, ...] = ()
    # Where the suspect can be had again, for the evidence.
    _source: Path | bytes | Picture | None = field(default=None, repr=False, compare=False)


def holds_against_owner(p_against_owner: float | None) -> bool:
    """Tell whether a match counts even for a reader who does not believe the owner's records."""
    return p_against_owner is not None and p_against_owner < fingerprint.CONVINCING


def now() -> str:
    return datetime.now(UTC).strftime("%Y-%m-%dT%H:%M:%SZ")


def after(earlier: str) -> str:
    """Give the time of a change, which is later than the `earlier` one even by a slow clock."""
    time = datetime.now(UTC)
    if earlier:
        time = max(time, datetime.fromisoformat(earlier) + timedelta(microseconds=1))
    return time.isoformat(timespec="microseconds")


def storable(text: str) -> str:
    """A file's name may hold bytes that are not text."""
    return text.encode(errors="backslashreplace").decode()
