"""A trace and its findings in sentences that a photographer could read out to a client."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from typing import Literal

from wmcore.library import (
    Finding,
    Named,
    Trace,
    Verification,
    VerifiedCopy,
    holds_against_owner,
    odds,
)
from wmstudio.presenters import kept, wording

_MOST_DESCRIBED = 3
_SHORT = {
    "traced": "Traced",
    "matched": "Picture known",
    "moved": "Mark moved",
    "similar": "Only similar",
    "nothing": wording.VERDICTS["nothing"],
}
_HEADLINES = {
    "matched": "Looks like your picture, but no copy can be named",
    "moved": "Your mark, on another picture",
    "similar": "Similar to your picture, but not the same",
    "nothing": wording.VERDICTS["nothing"],
}
_TALLIED = {
    "traced": "traced",
    "matched": "known",
    "moved": "with a moved mark",
    "marked": "marked",
    "similar": "only similar",
}
NOTHING = "It shows none of the library's pictures, and none of its keys finds a mark."
RECORDS_MISSING = (
    "Some of your other computer's records have not arrived, or the backup folder cannot be read. "
    "The source may be a copy that is not known here, so accuse nobody until the two have synced."
)


def short(finding: Finding | None) -> str:
    """In two or three words."""
    if finding and finding.verdict == "marked" and finding.detection:
        return wording.VERDICTS[finding.detection.verdict]
    if finding and is_in_doubt(finding):
        return "Unexplained mark"
    return _SHORT[finding.verdict if finding else "nothing"]


def tone(finding: Finding | None) -> Literal["good", "warning", "plain"]:
    if finding is None or finding.verdict == "similar":
        return "plain"
    if finding.verdict == "marked" and finding.detection:
        return wording.tone(finding.detection)
    is_clear = finding.copies and not _may_be_later(finding)
    return "good" if is_clear else "warning"


def headline(finding: Finding | None) -> str:
    if finding and finding.verdict == "traced":
        which = _which(finding.copies)
        if is_in_doubt(finding):
            return f"Unexplained mark of yours: it may have left you again after {which}"
        later = ", or one made from it" if _may_be_later(finding) else ""
        return f"Traced to {which}{later}"
    if finding and finding.verdict == "marked" and finding.detection:
        return wording.headline(finding.detection)
    return _HEADLINES[finding.verdict if finding else "nothing"]


def is_licensed(trace: Trace) -> bool:
    """The same file may also be kept from a place that has no licence."""
    return bool(trace.finds) and all(each.state == "licensed" for each in trace.finds)


def headline_in(trace: Trace, finding: Finding | None) -> str:
    """Add what is known of the file, and of the records, to a finding's headline."""
    text = headline(finding)
    if trace.backup_incomplete and finding and finding.copies:
        text += ", as far as the records here go"
    return f"Licensed use. {text}" if is_licensed(trace) else text


def tone_in(trace: Trace, finding: Finding | None) -> Literal["good", "warning", "plain"]:
    if is_licensed(trace):
        return "plain"
    return "warning" if trace.backup_incomplete else tone(finding)


def explanation(finding: Finding | None) -> str:
    return " ".join(_sentences(finding)) if finding else NOTHING


def tally(trace: Trace) -> str:
    """Such as "3 findings: 2 traced, 1 known"."""
    counts = Counter(
        "with an unexplained mark" if is_in_doubt(each) else _TALLIED[each.verdict]
        for each in trace.findings
    )
    parts = (f"{count} {kind}" for kind, count in counts.items())
    return f"{wording.counted(len(trace.findings), 'finding')}: {', '.join(parts)}"


def whose(finding: Finding) -> str:
    """The recipients, or else what the mark says."""
    if finding.copies:
        later = " or later" if _may_be_later(finding) else ""
        return " + ".join(_recipients(finding.copies)) + later
    return wording.carried(finding.detection) if finding.detection else ""


def in_full(trace: Trace) -> list[str]:
    """One line, or else a tally and a line for each finding. Then how the file is kept."""
    said = [f"{headline_in(trace, e)}. {explanation(e)}" for e in trace.findings or [None]]
    if len(said) > 1:
        said = [f"{tally(trace)}.", *(f"  {number}. {line}" for number, line in enumerate(said, 1))]
    return [*said, *(f"  {kept.sentence(each)}" for each in trace.finds)]


def of_case(result: Verification) -> list[str]:
    """Give a headline with the case's doubts, then a line for each problem or each copy."""
    if not result.verified:
        return ["The case does not hold.", *result.problems]
    holds = "holds"
    if not all(holds_against_owner(each.p_against_owner) for each in result.copies):
        holds = "holds only if the owner's records are honest"
    headline = f"The case {holds}."
    if any(each.unexplained for each in result.copies):
        headline = (
            "The picture has an unexplained mark of the owner's, so it may have left the owner "
            f"again by another way. Apart from that, the case {holds}."
        )
    return [headline, *map(_about_verified, result.copies)]


def tone_of_case(result: Verification) -> Literal["good", "warning", "error"]:
    if not result.verified:
        return "error"
    is_clear = all(
        each.stamped
        and holds_against_owner(each.p_against_owner)
        and not (each.passed_on or each.unexplained or each.renamed_to)
        for each in result.copies
    )
    return "good" if is_clear else "warning"


def _about_verified(copy: VerifiedCopy) -> str:
    whose = f"the copy for {copy.recipient}" if copy.recipient else "the owner's own copy"
    dated = "without a trusted timestamp"
    if copy.stamped:
        dated = f"on record by {copy.stamped} according to “{copy.authority}”"
    sure = (
        "If the records are honest, the chance of a false alarm is "
        f"{odds.stated(copy.p_false_alarm)}."
    )
    if copy.p_against_owner is not None and holds_against_owner(copy.p_against_owner):
        sure = (
            f"{wording.sureness(copy.p_against_owner)}: even if the owner's records lie, the "
            f"chance of such a match is {odds.stated(copy.p_against_owner)}."
        )
    found = f"The found file, whose SHA-256 is {copy.found_sha256},"
    return f"{found} holds the fingerprint of {whose}, {dated}. {sure}"


def is_in_doubt(finding: Finding) -> bool:
    """Tell whether it names a copy although it has a mark that no record explains."""
    return bool(finding.copies and finding.unexplained)


def _may_be_later(finding: Finding) -> bool:
    """Whether the source may be something that was made from a named copy."""
    return is_in_doubt(finding) or any(each.passed_on_to for each in finding.copies)


def _which(copies: Sequence[Named]) -> str:
    """Such as "the copy for Ann", or "a mix of my own copy and the copies for Ann, Bo"."""
    named = [each.copy.recipient for each in copies if each.copy.recipient]
    parts = ["my own copy"] if len(named) < len(copies) else []
    if named:
        which = "copy" if len(named) == 1 else "copies"
        parts.append(f"the {which} for {', '.join(dict.fromkeys(named))}")
    return ("a mix of " if named and len(copies) > 1 else "") + " and ".join(parts)


def _recipients(copies: Iterable[Named]) -> list[str]:
    return list(dict.fromkeys(wording.recipient(each.copy) for each in copies))


def _sentences(finding: Finding) -> Iterator[str]:
    found, where = finding.detection, f" in {finding.part}" if finding.part else ""
    if finding.verdict == "marked" and found:
        yield f"The key “{finding.key}” finds it, and no record confirms it."
        yield wording.explanation(found)
    elif finding.verdict == "moved":
        yield f"It holds the id of a copy of {finding.original}{where}, but shows another picture."
    elif finding.verdict == "similar":
        yield f"It shares a scene or a part with {finding.original}{where}."
        yield "The rest differs, so it cannot be called your picture."
    else:
        if is_in_doubt(finding):
            yield from _about_unexplained(finding)
        shows = "shows" if finding.copies else "looks the same as"
        undone = f", {finding.undone}" if finding.undone else ""
        yield f"It {shows} {finding.original}{where}{undone}."
        if not finding.copies and not found:
            yield "Without a mark, another shot from the very same spot cannot be ruled out."
        if finding.identical:
            yield "It is the very file that was delivered, byte for byte."
        if found and found.message and not is_in_doubt(finding):
            yield f"Its mark says “{found.message}”."
        for each in finding.copies[:_MOST_DESCRIBED]:
            yield from _about_copy(each, is_alone=len(finding.copies) == 1)
        if not finding.identical:
            yield _about_changes(finding)


def _about_unexplained(finding: Finding) -> Iterator[str]:
    said = (f"id {e.id}" if e.id else f"“{e.message or ''}”" for e in finding.unexplained)
    yield (
        "One of your keys reads a mark in it that this library has no record of: "
        f"{', '.join(said)}."
    )
    yield (
        "You may have marked it again after the copy came back, so it may have left by another way."
        " Do not accuse anyone until you know. If another computer made it, sync with that one."
    )


def _about_copy(named: Named, *, is_alone: bool) -> Iterator[str]:
    which = "the copy" if is_alone else _which([named])
    copy = which[0].upper() + which[1:]
    source = ", from an earlier copy" if named.made_from else ""
    yield f"{copy} was made on {wording.date(named.copy.made)}{source}."
    yield wording.how_sure(named.p_false_alarm)
    if named.passed_on_to:
        later = dict.fromkeys(
            each.recipient or ("my own copy" if each.copy else "someone now forgotten")
            for each in named.passed_on_to
        )
        yield f"It was passed on to {', '.join(later)}: any of these may be the source."


def _about_changes(finding: Finding) -> str:
    if finding.changes is None:
        return "It is too worn to tell whether it was retouched."
    if not finding.changes:
        return "No retouching shows, which does not prove that there was none."
    return f"It differs from the original in {wording.counted(len(finding.changes), 'place')}."
