"""Results in plain words."""

import math
import unicodedata
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Literal

from wmcore.base import Failure, Parameter
from wmcore.library import odds
from wmcore.marks import ROBUST, Detection, Settings, Sighting, Unchecked

if TYPE_CHECKING:
    from wmcore.library import Copy

VERDICTS = {
    "read": "Message read",
    "present": "Mark found",
    "damaged": "Message damaged",
    "nothing": "No mark found",
}
_STATUSES = {
    "marked": "marked",
    "skipped": "already marked",
    "found": "with the mark",
    "nothing": "without the mark",
    "traced": "traced",
    "untraced": "not traced",
    "failed": "failed",
}
_NOT_FOUND = "The picture is unmarked, has another key or scheme, or was edited too heavily."

_USUAL_BOUND = 1e-6
_MOST_UNCHECKED = 4
_CHANGES = (
    (46, "Very slight change"),
    (41, "Slight change"),
    (36, "Moderate change"),
    (-math.inf, "Strong change"),
)


def probability(value: float) -> str:
    """Write a rate that was measured or predicted. A bound goes through `odds` instead."""
    return odds.two_digits(value)


def decibels(value: float) -> str:
    return f"{value:.1f} dB" if math.isfinite(value) else "unchanged"


def valued(parameter: Parameter, value: float | str) -> str:
    """Such as "quality 50", "3°" or "sigma 1.5"."""
    if isinstance(value, str):
        return value
    return (
        f"{value:g}{parameter.unit}" if len(parameter.unit) == 1 else f"{parameter.name} {value:g}"
    )


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def carried(detection: Detection | Sighting) -> str:
    """The message or id that was read, if any."""
    if detection.id is not None:
        return f"id {detection.id}"
    return "(empty)" if detection.message == "" else detection.message or ""


def headline(detection: Detection) -> str:
    if detection.message:
        return f"{VERDICTS['read']}: “{detection.message}”"
    if detection.id is not None:
        return f"Id read: {detection.id}"
    if detection.verdict == "damaged":
        return "Mark found, but its message is damaged"
    return VERDICTS["present" if detection.verdict == "read" else detection.verdict]


def tone(detection: Detection) -> Literal["good", "warning", "plain"]:
    if detection.verdict == "damaged":
        return "warning"
    return "good" if detection.detected else "plain"


def in_the_window(failure: Failure) -> str:
    """Its sentence, with the menu in place of the command line's option."""
    return failure.sentence("Edit ▸ Size limit")


def cause(failure: Failure, path: Path) -> str:
    """For where the file's name stands beside it, and need not be said again."""
    if failure.kind == "name taken":
        why = f" ({failure.detail})" if failure.detail else ""
        return f"Another file has its copy's name{why}: tick Replace, or save to another folder."
    is_named = Path(failure.path) == path
    text = in_the_window(replace(failure, lead="", path="") if is_named else failure)
    return text[:1].upper() + text[1:]


def explanation(detection: Detection, if_not_found: str = _NOT_FOUND) -> str:
    if not detection.detected:
        return out_of_reach(detection) or if_not_found
    chance = how_sure(detection.p_false_alarm)
    sentences = [chance, f"The copy was {detection.undone}."] if detection.undone else [chance]
    own = [each.part for each in detection.marks if carried(each) == carried(detection)]
    if detection.part:
        more = f" and {len(own) - 1:,} more" if len(own) > 1 else ""
        sentences.append(f"It is in {detection.part}{more}.")
    others = {carried(each): each.part for each in reversed(detection.marks)}
    if named := [
        f"“{text}” in {part}" if part else f"“{text}”"
        for text, part in others.items()
        if text != carried(detection)
    ]:
        sentences.append(f"Also found: {', '.join(reversed(named))}.")
    return " ".join(sentences)


def out_of_reach(detection: Detection) -> str:
    """For evidence that would do by the usual standard, but not by the one that was asked for."""
    if detection.detected or detection.p_false_alarm > _USUAL_BOUND:
        return ""
    reached = odds.in_figures(detection.p_false_alarm)
    return (
        f"The bound that was asked for cannot be reached: the evidence for a mark gives {reached}."
    )


def not_checked(unchecked: Sequence[Unchecked]) -> str:
    """A sentence for each of the first few."""
    sentences = [
        f"Not checked in full{f' ({each.part})' if each.part else ''}: {each.reason}."
        for each in unchecked[:_MOST_UNCHECKED]
    ]
    if (more := len(unchecked) - _MOST_UNCHECKED) > 0:
        sentences.append(f"The report lists {more:,} more.")
    return " ".join(sentences)


def left_out(earlier_output: Sequence[Path]) -> str:
    more = f" and {len(earlier_output) - 1:,} more" if len(earlier_output) > 1 else ""
    return f"Left out as an earlier batch's output: {earlier_output[0]}{more}."


def delivery(settings: Settings) -> str:
    """Such as "2,048 pixels, JPG, no location"."""
    parts = (
        f"{settings.fit:,} pixels" if settings.fit else "full size",
        settings.format and settings.format.upper(),
        settings.srgb and "sRGB",
        settings.quality and f"quality {settings.quality}",
        {"no-location": "no location", "none": "no metadata"}.get(settings.metadata),
        settings.strength != "balanced" and f"a {settings.strength} mark",
        settings.scheme != ROBUST and f"scheme {settings.scheme}",
    )
    return ", ".join(str(each) for each in parts if each)


def time_left(seconds: float) -> str:
    if seconds < 50:
        return f"about {max(5 * round(seconds / 5), 5)} seconds left"
    minutes = round(seconds / 60)
    return (
        "about "
        f"{counted(minutes, 'minute') if minutes < 90 else counted(round(minutes / 60), 'hour')} "
        "left"
    )


def recipient(copy: "Copy") -> str:
    return copy.recipient or "my own copy"


def copies(count: int) -> str:
    return "1 copy" if count == 1 else f"{count:,} copies"


def date(stamp: str) -> str:
    """A record's time, which is in UTC, on the user's clock."""
    return datetime.fromisoformat(stamp).astimezone().strftime("%Y-%m-%d %H:%M")


def sureness(chance: float) -> str:
    return (
        "Practically certain" if chance <= 1e-9 else "Very likely" if chance <= 1e-4 else "Possible"
    )


def change_in_words(psnr: float) -> str:
    """How much a mark has changed the picture."""
    return next(words for least, words in _CHANGES if psnr >= least)


def room_for(text: str, limit: int) -> tuple[str, bool]:
    """How a message fits into so many bytes, in letters, and whether it is too long."""
    text = unicodedata.normalize("NFC", text)
    data = text.encode(errors="replace")
    if len(data) > limit:
        excess = len(text) - len(data[:limit].decode(errors="ignore"))
        return f"{counted(excess, 'letter')} too long", True
    left = limit - len(data)
    return (
        f"room for {counted(left, 'more letter' if text else 'letter')}" if left else "full"
    ), False


def how_sure(chance: float) -> str:
    return f"{sureness(chance)}: the chance of a false alarm is {odds.stated(chance)}."


def tally(statuses: Sequence[str], total: int, ignored: int) -> str:
    """A batch's outcome in a sentence or two."""
    counts = ", ".join(f"{count:,} {_STATUSES[name]}" for name, count in Counter(statuses).items())
    done = counted(total, "input" if "failed" in statuses else "picture")
    start = done if len(statuses) == total else f"Cancelled after {len(statuses):,} of {done}"
    others = f" Passed over {counted(ignored, 'other file')}." if ignored else ""
    return f"{start}{': ' if counts else ''}{counts}.{others}"
