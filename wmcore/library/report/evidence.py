"""The evidence: a PDF for a client or a lawyer. Each finding begins a page with its gist."""

import io
from collections.abc import Iterator
from functools import partial
from typing import Any

from reportlab import platypus
from reportlab.lib.pagesizes import A4

from wmcore.library.records import Named, now
from wmcore.library.report import plates, statements
from wmcore.library.report.selection import Dossier, Item, Vouching
from wmcore.library.report.typesetting import GREY, MARGIN, WIDTH, font, paragraphs, spelled_out

# Parts that are listed as not checked.
_MOST_UNCHECKED = 12


def pdf_of(dossier: Dossier, *, in_case: bool = False) -> bytes:
    """It is laid out twice, since each page says how many there are."""
    written = statements.moment(now())
    pages = _laid_out(dossier, in_case, written, 0)[1]
    return _laid_out(dossier, in_case, written, pages)[0]


def _laid_out(dossier: Dossier, in_case: bool, written: str, pages: int) -> tuple[bytes, int]:
    items = dossier.selection.items
    story = [*paragraphs("Where this picture came from", 18, spaceAfter=4)]
    for number, item in enumerate(items, 1):
        title = "In short" if len(items) == 1 else f"Finding {number} of {len(items)}"
        story += [platypus.PageBreak()] * (number > 1) + _section(title)
        story += _about(dossier, item)
    story += _section("How a copy is traced", statements.METHOD)
    story += _section("What the chance means", statements.MEANING, statements.SEEDS)
    story += _section("How to check this", statements.HOW_TO_CHECK[in_case])
    story += _section("What this report does not prove", *(f"• {e}" for e in statements.LIMITS))
    margins = {f"{side}Margin": MARGIN for side in ("left", "right", "top", "bottom")}
    document = platypus.SimpleDocTemplate(
        buffer := io.BytesIO(),
        pagesize=A4,
        title="Evidence",
        author="",
        creator="Watermark Studio",
        **margins,
    )
    footer = partial(_footer, written, pages)
    document.build(story, onFirstPage=footer, onLaterPages=footer)
    return buffer.getvalue(), document.page


def _footer(written: str, pages: int, canvas: Any, document: Any) -> None:
    canvas.setFont(font(), 7.5)
    canvas.setFillColor(GREY)
    canvas.drawString(MARGIN + 6, MARGIN / 2, f"Written with Watermark Studio on {written}")
    canvas.drawRightString(MARGIN + 6 + WIDTH, MARGIN / 2, f"Page {document.page} of {pages}")


def _about(dossier: Dossier, item: Item) -> Iterator[Any]:
    trace, finding, discreet = item.trace, item.finding, dossier.selection.discreet
    for sentence in statements.summary(dossier, item):
        yield from paragraphs(sentence, 10.5, spaceAfter=4)
    yield platypus.Spacer(1, 6)
    yield from (
        plates.table_of(finding, WIDTH, alone=dossier.selection.shows_others(trace))
        if finding
        else ()
    )
    yield from _section("What was found")
    yield from _facts(("File", discreet(trace.suspect)), ("Its SHA-256", trace.sha256))
    if finding:
        mark = finding.detection if finding.verdict == "marked" else None
        is_ours = finding.verdict in ("traced", "matched")
        yield from _facts(
            ("Where in it", discreet(finding.part)),
            ("Compared with the original, it was", finding.undone),
            ("Retouching", statements.changes(finding) if is_ours else None),
            ("Its mark says", discreet(mark.message or mark.id or "") if mark else None),
            (
                "Chance of a match by luck",
                statements.chance(mark.p_false_alarm) if mark else None,
            ),
        )
    skipped = [": ".join(filter(None, (each.part, each.reason))) for each in trace.unchecked]
    more = [f"and {len(skipped) - _MOST_UNCHECKED:,} more"] * (len(skipped) > _MOST_UNCHECKED)
    yield from _facts(
        ("Not checked in full", discreet("\n".join(skipped[:_MOST_UNCHECKED] + more)))
    )
    for number, named in enumerate(item.copies, 1):
        count = len(item.copies)
        yield from _section("The copy" if count == 1 else f"Copy {number} of {count}")
        yield from _record(dossier, named)


def _record(dossier: Dossier, named: Named) -> Iterator[Any]:
    copy, discreet = named.copy, dossier.selection.discreet
    vouching = dossier.vouchings.get(copy.id, Vouching())
    is_renamed = vouching.stamped and vouching.recipient != copy.recipient
    makings = [(copy.made, copy.sha256), *((each.made, each.sha256) for each in copy.remade)]
    return _facts(
        ("Made for", copy.recipient or "Nobody in particular"),
        (
            "That name in Unicode numbers, should your viewer draw it badly",
            spelled_out(copy.recipient or ""),
        ),
        ("Their name when the record was stamped", vouching.recipient if is_renamed else None),
        ("Chance of a match by luck", statements.chance(named.p_false_alarm)),
        ("Passed on", statements.PASSED_ON * bool(named.passed_on_to)),
        ("Made from", "An earlier copy, which had come back to the owner." * bool(named.made_from)),
        (
            "Made, with this SHA-256",
            "\n".join(f"{statements.moment(when)}\n{digest}" for when, digest in makings),
        ),
        ("Id", copy.id),
        ("Its fingerprint", None if vouching.is_seeded else statements.UNSEEDED),
        ("Message", discreet(copy.message or "")),
        ("Original, and its SHA-256", f"{discreet(copy.original)}\n{copy.original_sha256}"),
        ("The owner's note", discreet(copy.note)),
    )


def _section(title: str, *texts: str) -> list[Any]:
    heading = paragraphs(title, 12.5, spaceBefore=12, spaceAfter=4, keepWithNext=True)
    return heading + [each for text in texts for each in paragraphs(text, spaceAfter=4)]


def _facts(*facts: tuple[str, str | None]) -> Iterator[Any]:
    for name, value in facts:
        if value:
            yield from paragraphs(name, 7.5, textColor=GREY, spaceBefore=3, keepWithNext=True)
            yield from paragraphs(value)
