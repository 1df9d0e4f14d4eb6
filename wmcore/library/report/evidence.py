"""The evidence: a PDF that someone who knows nothing of watermarks can follow."""

import io
import math
from collections.abc import Callable, Iterator
from typing import Any

from reportlab import platypus
from reportlab.lib.pagesizes import A4

from wmcore.base import PathLike, write_bytes
from wmcore.library.records import Named, now
from wmcore.library.report import plates
from wmcore.library.report.selection import Item, Selection
from wmcore.library.report.typesetting import GREY, paragraphs, spelled_out

# Points around the page.
_MARGIN = 56
# Points within the margins and the frame's own padding.
_WIDTH = A4[0] - 2 * _MARGIN - 12
# A smaller chance is stated as this one.
_SMALLEST_CHANCE = 1e-99
_FINDINGS = {
    "traced": "The suspect shows the recorded picture “{original}”, and holds the "
    "fingerprint of {copies}.",
    "matched": "The suspect shows the recorded picture “{original}”, but no copy's "
    "fingerprint was found in it. It may stem from an unmarked file, or have been edited too "
    "heavily. It names nobody.",
    "moved": "The suspect holds the id of a copy of “{original}”, but shows another picture. "
    "The mark was probably copied onto it. It names nobody.",
    "marked": "The suspect holds a mark made with one of the library's keys, but no record "
    "confirms it. Such a mark can be copied from one picture to another. It names nobody.",
    "similar": "The suspect shares a scene or a part with the recorded picture “{original}”, but "
    "is not that picture. It names nobody.",
    "nothing": "The suspect was not recognised, and no mark was found in it. It names nobody.",
}
_PASSED_ON = (
    "Further copies were made from this one, and hold its fingerprint too. Any of them may be the "
    "source instead."
)
_METHOD = (
    "Each copy was given a fingerprint when it was made: a pattern too faint to see, drawn "
    "at random "
    "from a secret key, and different for every copy. The library keeps a reduced original. "
    "To trace "
    "a suspect, it is lined up with that original, the original is taken away, and what remains is "
    "compared with the fingerprint of each copy."
)
_MEANING = (
    "It is the chance that a copy which had no part in the suspect would match as well as this by "
    "luck. It is an upper limit that holds however the suspect was edited, and it allows for every "
    "copy and every way of lining up that was tried. It is not the chance that the recipient is "
    "innocent."
)
_LIMITS = (
    "It shows which copy the suspect stems from, not who passed it on. A copy may be stolen, "
    "or seen "
    "by others on its way.",
    "The library's owner holds the key and the original, and so can make any copy at any time, "
    "including one with this recipient's fingerprint. So can anyone who has the library or a "
    "backup.",
    "The dates, names and notes are the owner's own records. No third party has vouched for them, "
    "nor that the copy was delivered.",
    "It does not show who made the picture, who owns its rights, or that its use was unlawful.",
    "Copies that were mixed into the suspect in a small share may not be named.",
)


def write(selection: Selection, path: PathLike, *, overwrite: bool) -> None:
    story = [*paragraphs("Where this picture came from", 18, spaceAfter=4)]
    story += paragraphs(f"A report by Watermark Studio, written {_date(now())}.", textColor=GREY)
    for number, item in enumerate(selection.items):
        story += [platypus.PageBreak()] * bool(number) + list(_about(item, selection.discreet))
    story += _section("How a copy is traced", _METHOD)
    story += _section("What the chance of a false alarm means", _MEANING)
    story += _section("What this report does not prove", *(f"• {limit}" for limit in _LIMITS))
    margins = {f"{side}Margin": _MARGIN for side in ("left", "right", "top", "bottom")}
    document = platypus.SimpleDocTemplate(
        buffer := io.BytesIO(),
        pagesize=A4,
        title="Evidence",
        author="",
        creator="Watermark Studio",
        **margins,
    )
    document.build(story)
    write_bytes(path, buffer.getvalue(), overwrite=overwrite)


def _about(item: Item, discreet: Callable[[str], str]) -> Iterator[Any]:
    trace, finding, count = item.trace, item.finding, len(item.copies)
    mixed = len(finding.copies) if finding else 0
    copies = "one copy" if mixed == 1 else f"{mixed} copies, which were mixed"
    original = discreet(finding.original or "") if finding else ""
    claim = _FINDINGS[finding.verdict if finding else "nothing"]
    yield from _section("Finding", claim.format(original=original, copies=copies))
    yield from plates.table_of(finding, _WIDTH) if finding else ()
    found = finding.detection if finding and finding.verdict == "marked" else None
    yield from _section("The suspect")
    yield from _facts(
        ("File", discreet(trace.suspect) or "A picture without a file"),
        ("Where in the file", discreet(finding.part) if finding else None),
        ("SHA-256", trace.sha256),
        ("Compared with the original, it was", finding.undone if finding else None),
        ("Its mark says", (found.message or found.id) if found else None),
        ("Chance of a false alarm", _chance(found.p_false_alarm) if found else None),
    )
    for number, named in enumerate(item.copies, 1):
        yield from _section("The copy" if count == 1 else f"Copy {number} of {count}")
        yield from _record(named, discreet)


def _record(named: Named, discreet: Callable[[str], str]) -> Iterator[Any]:
    copy = named.copy
    return _facts(
        ("Made for", copy.recipient or "Nobody in particular"),
        (
            "That name in Unicode numbers, should letters be missing",
            spelled_out(copy.recipient or ""),
        ),
        ("Chance of a false alarm", _chance(named.p_false_alarm)),
        ("Made", _date(copy.made)),
        ("Id", copy.id),
        ("Passed on", _PASSED_ON * bool(named.passed_on_to)),
        ("Message", discreet(copy.message or "")),
        ("SHA-256 of the copy as it was made", copy.sha256),
        ("Original", discreet(copy.original)),
        ("SHA-256 of the original", copy.original_sha256),
        ("Note", discreet(copy.note)),
    )


def _section(title: str, *texts: str) -> list[Any]:
    heading = paragraphs(title, 12.5, spaceBefore=14, spaceAfter=4, keepWithNext=True)
    return heading + [each for text in texts for each in paragraphs(text, spaceAfter=4)]


def _facts(*facts: tuple[str, str | None]) -> Iterator[Any]:
    for name, value in facts:
        if value:
            yield from paragraphs(name, 7.5, textColor=GREY, spaceBefore=3, keepWithNext=True)
            yield from paragraphs(value)


def _chance(probability: float) -> str:
    zeros = math.floor(-math.log10(max(probability, _SMALLEST_CHANCE)))
    if zeros < 1:
        return f"At most {probability:.0%}"
    if zeros <= 12:
        return f"Less than 1 in {10**zeros:,}"
    return f"Less than 1 in a number that is written as a 1 and {zeros} zeros"


def _date(stamp: str) -> str:
    return stamp.replace("T", " at ").replace("Z", " UTC")
