"""The evidence: a PDF for a client or a lawyer. Each finding begins a page with its gist."""

import io
from collections.abc import Iterator
from functools import partial
from typing import Any

from reportlab import platypus
from reportlab.lib.pagesizes import A4

from wmcore.library.records import Named, now
from wmcore.library.report import plates, statements
from wmcore.library.report.selection import Dossier, Item
from wmcore.library.report.typesetting import GREY, MARGIN, WIDTH, font, paragraphs, spelled_out

# Parts that are listed as not checked.
_MOST_UNCHECKED = 12
# Points between the lines to sign on.
_SIGNING_GAP = 18


def pdf_of(dossier: Dossier, *, in_case: bool = False) -> bytes:
    """It is laid out twice, since each page says how many there are."""
    written = statements.moment(now())
    pages = _laid_out(dossier, in_case, written, 0)[1]
    return _laid_out(dossier, in_case, written, pages)[0]


def _laid_out(dossier: Dossier, in_case: bool, written: str, pages: int) -> tuple[bytes, int]:
    items = dossier.selection.items
    story = [*paragraphs("Where this picture came from", 18, spaceAfter=4)]
    story += _sentences(statements.opening(dossier))
    for number, item in enumerate(items, 1):
        title = "In short" if len(items) == 1 else f"Finding {number} of {len(items)}"
        if number > 1:
            story.append(platypus.PageBreak())
        story += [*_section(title), *_about(dossier, item)]
    story += _section("How a copy is traced", statements.METHOD)
    story += _section("What the chance means", statements.MEANING, statements.AGAINST_OWNER)
    story += _section("How to check this", statements.HOW_TO_CHECK[in_case])
    story += _section("What this report does not prove", *(f"• {e}" for e in statements.LIMITS))
    story.append(_place_to_sign())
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
    own_text = dossier.selection.own_text
    yield from _sentences(statements.summary(dossier, item))
    yield platypus.Spacer(1, 6)
    if finding:
        yield from plates.table_of(finding, WIDTH, hidden=dossier.selection.about_others(trace))
    yield from _section("What was found")
    yield from _facts(("File", discreet(trace.suspect)), ("Its SHA-256", trace.sha256))
    if finding:
        mark = finding.detection if finding.verdict == "marked" else None
        unexplained = "\n".join(e.message or e.id or "No message" for e in finding.unexplained)
        is_ours = finding.verdict in ("traced", "matched")
        yield from _facts(
            ("Where in it", discreet(finding.part)),
            ("Compared with the original, it was", finding.undone),
            ("Retouching", statements.changes(finding) if is_ours else None),
            ("Its mark says", own_text(mark.message or mark.id or "") if mark else None),
            (
                "The mark that no record explains",
                own_text(unexplained) if item.is_in_doubt else None,
            ),
            (
                "Chance of a match by luck",
                statements.chance(mark.p_false_alarm) if mark else None,
            ),
        )
    skipped = [": ".join(filter(None, (each.part, each.reason))) for each in trace.unchecked]
    if len(skipped) > _MOST_UNCHECKED:
        skipped[_MOST_UNCHECKED:] = [f"and {len(skipped) - _MOST_UNCHECKED:,} more"]
    yield from _facts(("Not checked in full", discreet("\n".join(skipped))))
    for number, named in enumerate(item.copies, 1):
        count = len(item.copies)
        yield from _section("The copy" if count == 1 else f"Copy {number} of {count}")
        yield from _record(dossier, named)


def _record(dossier: Dossier, named: Named) -> Iterator[Any]:
    copy, own_text = named.copy, dossier.selection.own_text
    vouching = dossier.vouching_for(named)
    former = [name for name in dict.fromkeys(vouching.former_names) if name != copy.recipient]
    makings = [(copy.made, copy.sha256), *((each.made, each.sha256) for each in copy.remade)]
    against_owner = statements.chance_against_owner(named)
    return _facts(
        ("Recipient", copy.recipient or "None: it is my own copy"),
        (
            "That name in Unicode numbers, should your viewer draw it badly",
            spelled_out(copy.recipient or ""),
        ),
        ("Former name", "\n".join(former)),
        ("Chance of a match by luck", statements.chance(named.p_false_alarm)),
        (
            "The same, even if the owner's records lie",
            None if against_owner is None else statements.chance(against_owner),
        ),
        ("Passed on", statements.PASSED_ON if named.passed_on_to else None),
        (
            "Made from",
            "An earlier copy, which had come back to the owner." if named.made_from else None,
        ),
        (
            "Made, with this SHA-256",
            "\n".join(f"{statements.moment(when)}\n{digest}" for when, digest in makings),
        ),
        ("Id", copy.id),
        (
            "Its fingerprint",
            statements.UNTIED.get(vouching.format) if against_owner is None else None,
        ),
        ("Message", own_text(copy.message or "")),
        ("Original, and its SHA-256", f"{own_text(copy.original)}\n{copy.original_sha256}"),
        ("The owner's note", own_text(copy.note)),
    )


def _place_to_sign() -> Any:
    name, place, signature = (
        paragraphs(each, 7.5, textColor=GREY) for each in ("Name", "Place and date", "Signature")
    )
    column, gap = (WIDTH - 2 * _SIGNING_GAP) / 3, _SIGNING_GAP
    style = [("LINEABOVE", (n, 0), (n, 0), 0.5, GREY) for n in (0, 2, 4)]
    lines = platypus.Table(
        [[name, "", place, "", signature]],
        [column, gap, column, gap, column],
        style=[*style, ("LEFTPADDING", (0, 0), (-1, -1), 0)],
    )
    heading = _section("Declaration", statements.DECLARATION)
    return platypus.KeepTogether([*heading, platypus.Spacer(1, 2 * _SIGNING_GAP), lines])


def _sentences(texts: list[str]) -> list[Any]:
    return [each for text in texts for each in paragraphs(text, 10.5, spaceAfter=4)]


def _section(title: str, *texts: str) -> list[Any]:
    heading = paragraphs(title, 12.5, spaceBefore=12, spaceAfter=4, keepWithNext=True)
    return heading + [each for text in texts for each in paragraphs(text, spaceAfter=4)]


def _facts(*facts: tuple[str, str | None]) -> Iterator[Any]:
    for name, value in facts:
        if value:
            yield from paragraphs(name, 7.5, textColor=GREY, spaceBefore=3, keepWithNext=True)
            yield from paragraphs(value)
