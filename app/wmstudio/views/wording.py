"""Results in plain words."""

import math
from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import Literal

from wmcore.base import Parameter
from wmcore.marks import Detection, Sighting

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
    "failed": "failed",
}
_NOT_FOUND = "The picture is unmarked, has another key or scheme, or was edited too heavily."
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_SMALLEST_SHOWN = 1e-99


def power_of_ten(exponent: int) -> str:
    return "10" + str(exponent).translate(_SUPERSCRIPTS)


def probability(value: float) -> str:
    """Two digits, such as 0.25 or 3.1×10⁻⁹."""
    if value < _SMALLEST_SHOWN:
        return f"under {power_of_ten(-99)}"
    if value >= 0.001:
        return f"{value:.2g}"
    digits, exponent = f"{value:.1e}".split("e")
    return ("" if digits == "1.0" else f"{digits}×") + power_of_ten(int(exponent))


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


def in_the_window(error: str) -> str:
    """An error's advice, with the menu in place of the command line's option."""
    return error.replace("(--max-megapixels ", "(Edit ▸ Size limit ")


def cause(error: str, path: Path) -> str:
    """An error without its "Cannot read …:", for where the file's name stands beside it."""
    rest = in_the_window(error.partition(f"{path}: ")[2] or error)
    if " already exists" in error:
        return "Another file has its copy's name: tick Replace, or save to another folder."
    return rest[:1].upper() + rest[1:]


def threshold_rates(position: float, false_alarm: float, miss: float, source: str) -> str:
    floor = "none seen" if source == "simulated" else f"under {power_of_ten(-12)}"
    rates = [probability(rate) if rate >= 1e-12 else floor for rate in (false_alarm, miss)]
    return f"Threshold {position:.3g} ({source}): false alarm {rates[0]}, miss {rates[1]}"


def explanation(detection: Detection, if_not_found: str = _NOT_FOUND) -> str:
    if not detection.detected:
        return if_not_found
    bound = "" if detection.p_false_alarm < _SMALLEST_SHOWN else "at most "
    chance = f"The chance of a false alarm is {bound}{probability(detection.p_false_alarm)}."
    sentences = [chance, f"The copy was {detection.undone}."] if detection.undone else [chance]
    if others := [f"“{carried(other)}”" for other in detection.marks[1:]]:
        sentences.append(f"Elsewhere in the picture: {', '.join(others)}.")
    return " ".join(sentences)


def tally(statuses: Sequence[str], total: int, ignored: int) -> str:
    """A batch's outcome in a sentence or two."""
    counts = ", ".join(f"{count:,} {_STATUSES[name]}" for name, count in Counter(statuses).items())
    done = counted(total, "input" if "failed" in statuses else "picture")
    start = done if len(statuses) == total else f"Cancelled after {len(statuses):,} of {done}"
    others = f" Passed over {counted(ignored, 'other file')}." if ignored else ""
    return f"{start}{': ' if counts else ''}{counts}.{others}"
