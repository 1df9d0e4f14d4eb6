"""A trace and its findings in sentences that a photographer could read out to a client."""

from collections import Counter
from collections.abc import Iterable, Iterator
from typing import Literal

from wmcore.library import Finding, Named, Trace, Verification
from wmstudio.presenters import wording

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


def short(finding: Finding | None) -> str:
    """In two or three words."""
    if finding and finding.verdict == "marked" and finding.detection:
        return wording.VERDICTS[finding.detection.verdict]
    return _SHORT[finding.verdict if finding else "nothing"]


def tone(finding: Finding | None) -> Literal["good", "warning", "plain"]:
    if finding is None or finding.verdict == "similar":
        return "plain"
    if finding.verdict == "marked" and finding.detection:
        return wording.tone(finding.detection)
    is_clear = finding.copies and not _was_passed_on(finding)
    return "good" if is_clear else "warning"


def headline(finding: Finding | None) -> str:
    if finding and finding.verdict == "traced":
        which = "the copy" if len(finding.copies) == 1 else "a mix of the copies"
        later = ", or one made from it" if _was_passed_on(finding) else ""
        return f"Traced to {which} for {', '.join(_recipients(finding.copies))}{later}"
    if finding and finding.verdict == "marked" and finding.detection:
        return wording.headline(finding.detection)
    return _HEADLINES[finding.verdict if finding else "nothing"]


def explanation(finding: Finding | None) -> str:
    return " ".join(_sentences(finding)) if finding else NOTHING


def tally(trace: Trace) -> str:
    """Such as "3 findings: 2 traced, 1 known"."""
    counts = Counter(each.verdict for each in trace.findings)
    parts = (f"{count} {_TALLIED[verdict]}" for verdict, count in counts.items())
    return f"{wording.counted(len(trace.findings), 'finding')}: {', '.join(parts)}"


def whose(finding: Finding) -> str:
    """The recipients, or else what the mark says."""
    if finding.copies:
        later = " or later" if _was_passed_on(finding) else ""
        return " + ".join(_recipients(finding.copies)) + later
    return wording.carried(finding.detection) if finding.detection else ""


def in_full(trace: Trace) -> list[str]:
    """One line, or else a tally and a line for each finding."""
    said = [f"{headline(each)}. {explanation(each)}" for each in trace.findings or [None]]
    if len(said) == 1:
        return said
    return [f"{tally(trace)}.", *(f"  {number}. {line}" for number, line in enumerate(said, 1))]


def of_case(result: Verification) -> list[str]:
    """A headline, and then a line for each problem, or else for each copy."""
    if not result.verified:
        return ["The case does not hold.", *result.problems]
    lines = ["The case holds."]
    for each in result.copies:
        dated = f"on record by {each.stamped}" if each.stamped else "without a trusted timestamp"
        whose = f"the copy for {each.recipient or 'nobody in particular'}, {dated}"
        found = f"The found file, whose SHA-256 is {each.found_sha256},"
        lines.append(
            f"{found} holds the fingerprint of {whose}. {wording.how_sure(each.p_false_alarm)}"
        )
    return lines


def _was_passed_on(finding: Finding) -> bool:
    return any(each.passed_on_to for each in finding.copies)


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
        shows = "shows" if finding.copies else "looks the same as"
        undone = f", {finding.undone}" if finding.undone else ""
        yield f"It {shows} {finding.original}{where}{undone}."
        if not finding.copies and not found:
            yield "Without a mark, another shot from the very same spot cannot be ruled out."
        if finding.identical:
            yield "It is the very file that was delivered, byte for byte."
        if found and found.message:
            yield f"Its mark says “{found.message}”."
        for each in finding.copies[:_MOST_DESCRIBED]:
            yield from _about_copy(each, is_alone=len(finding.copies) == 1)
        if not finding.identical:
            yield _about_changes(finding)


def _about_copy(named: Named, *, is_alone: bool) -> Iterator[str]:
    copy = "The copy" if is_alone else f"The copy for {wording.recipient(named.copy)}"
    source = ", from an earlier copy" if named.made_from else ""
    yield f"{copy} was made on {wording.date(named.copy.made)}{source}."
    yield wording.how_sure(named.p_false_alarm)
    if named.passed_on_to:
        later = dict.fromkeys(
            each.recipient or ("nobody in particular" if each.copy else "someone now forgotten")
            for each in named.passed_on_to
        )
        yield f"It was passed on to {', '.join(later)}: any of these may be the source."


def _about_changes(finding: Finding) -> str:
    if finding.changes is None:
        return "It is too worn to tell whether it was retouched."
    if not finding.changes:
        return "No retouching shows, which does not prove that there was none."
    return f"It differs from the original in {wording.counted(len(finding.changes), 'place')}."
