"""The outcome of looking for a mark."""

from dataclasses import dataclass
from typing import Literal

Verdict = Literal["read", "present", "damaged", "nothing"]


@dataclass(frozen=True, kw_only=True)
class Sighting:
    """One robust mark that a `Detection` found: its message, and where it lies.

    `region` outlines, to within half a tile of the pattern, the part of the picture that holds it:
    the corners (x, y) of a convex polygon, in pixels from the top left of the upright picture.
    `part` names the frame or page, in a file of several pictures.
    """

    message: str | None
    id: str | None
    undone: str
    region: tuple[tuple[int, int], ...]
    part: str = ""


@dataclass(frozen=True, kw_only=True)
class Unchecked:
    """A part of a file, or a stretch of parts, that was skipped or searched only in part.

    `part` is empty if the file is one picture. `reason` is a clause, such as "it is damaged".
    """

    part: str
    reason: str


@dataclass(frozen=True, kw_only=True)
class Detection:
    """What a detector found.

    `verdict` is "read" (the message passed its check), "present" (a mark of a scheme that carries
    no message), "damaged" (a mark whose message is lost) or "nothing".

    `p_false_alarm` bounds the chance that a random key would give evidence this strong on this
    very picture. `score` is the detector's response, higher for stronger evidence, and `threshold`
    is the response that the requested false-alarm probability demands.

    `undone` says in words which geometry the detector had to undo ("rotated 5°, scaled to 85%").

    `marks` has each different message that the robust scheme read, as in a collage, the strongest
    first. `message`, `id` and `undone` are those of the first, and so is `part`, which names the
    frame or page in a file of several pictures. The verdict says nothing of what is `unchecked`.
    """

    scheme: str
    verdict: Verdict
    p_false_alarm: float
    score: float
    threshold: float
    message: str | None = None
    id: str | None = None
    undone: str = ""
    marks: tuple[Sighting, ...] = ()
    part: str = ""
    unchecked: tuple[Unchecked, ...] = ()

    @property
    def detected(self) -> bool:
        return self.verdict != "nothing"
