"""What the library tells of its contents, and of a suspect. Dates are in UTC, as in ISO 8601."""

from dataclasses import dataclass, field
from datetime import UTC, datetime
from typing import Literal

from wmcore.marks import Detection

TraceVerdict = Literal["traced", "matched", "moved", "marked", "nothing"]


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
class Copy:
    """One file that was handed out. A copy for nobody in particular has no `recipient`.

    `original` is the source's name and `output` the path that the copy was given; `key` is the
    name of its key.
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


@dataclass(frozen=True, kw_only=True)
class Named:
    """A copy whose fingerprint was found.

    `p_false_alarm` bounds the chance that any copy which had no part in the suspect would be named
    as surely as this.
    """

    copy: Copy
    p_false_alarm: float
    score: float


@dataclass(frozen=True, kw_only=True)
class Exhibits:
    """JPEG files for the evidence, and the outline of the original on the suspect."""

    suspect: bytes
    original: bytes
    lined_up: bytes
    outline: tuple[tuple[int, int], ...]


@dataclass(frozen=True, kw_only=True)
class Trace:
    """What is known of a suspect.

    | `verdict` | |
    |---|---|
    | traced | It shows `original`, and holds the fingerprint of each of `copies`. |
    | matched | It shows `original`, but no copy can be named. |
    | moved | It holds the id of a copy of `original`, but shows another picture. |
    | marked | The key named `key` finds a mark that no record confirms; see `detection`. |
    | nothing | None of these. |

    `part` names the frame or page, in a file of several pictures. `suspect` and `sha256` are the
    file's name and hash.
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
    _exhibits: Exhibits | None = field(default=None, repr=False, compare=False)


def now() -> str:
    return datetime.now(UTC).strftime("%Y-%m-%dT%H:%M:%SZ")


def storable(text: str) -> str:
    """A file's name may hold bytes that are not text."""
    return text.encode(errors="backslashreplace").decode()
