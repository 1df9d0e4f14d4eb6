"""A checked file as a row of the table."""

from wmcore.library import odds
from wmcore.marks import ROBUST
from wmstudio.batch import Outcome
from wmstudio.gui.widgets.table import Cell
from wmstudio.presenters import verdicts, wording

COLUMNS = {
    "Verdict": "Message damaged",
    "Recipient or message": "0" * 16,
    "How sure": "Practically certain",
    "Details": "",
}


def cells(outcome: Outcome) -> list[Cell]:
    trace = outcome.trace
    if trace is None:
        assert outcome.failure
        cause = Cell(wording.cause(outcome.failure, outcome.input), "error", str(outcome.failure))
        return [Cell("Failed", "error"), Cell(), Cell(), cause]
    # A doubt about any name must show in the file's one row.
    doubted = filter(verdicts.is_in_doubt, trace.findings)
    first = next(doubted, None) or next(iter(trace.findings), None)
    chances = [each.p_false_alarm for each in trace.copies]
    chances = chances or [each.detection.p_false_alarm for each in trace.findings if each.detection]
    who = ", ".join(dict.fromkeys(filter(None, map(verdicts.whose, trace.findings))))
    details = [verdicts.tally(trace)] if len(trace.findings) > 1 else []
    if first and not details:
        found = first.detection
        scheme = f"scheme {found.scheme}" if found and found.scheme != ROBUST else ""
        details = [first.original or "", first.part, first.undone, scheme]
    if trace.unchecked:
        details.append("not checked in full")
    if trace.finds:
        details.append("kept")
    if trace.backup_incomplete:
        details.append("records are missing")
    verdict = "Licensed" if verdicts.is_licensed(trace) else verdicts.short(first)
    return [
        Cell(verdict, verdicts.tone_in(trace, first)),
        Cell(who),
        _sureness(max(chances)) if chances else Cell(),
        Cell(", ".join(filter(None, details)), tip=wording.not_checked(trace.unchecked)),
    ]


def _sureness(chance: float) -> Cell:
    tip = f"A false alarm: {odds.stated(chance)}"
    return Cell(wording.sureness(chance), tip=tip, rank=chance)
