"""A checked file as a row of the table."""

from wmcore.marks import ROBUST
from wmstudio.batch import Outcome
from wmstudio.gui.widgets.table import Cell
from wmstudio.views import wording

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
    found, who, sure = trace.detection, "", Cell()
    if trace.copies:
        who = ", ".join(wording.recipient(each.copy) for each in trace.copies)
        sure = _sureness(max(each.p_false_alarm for each in trace.copies))
    elif found:
        who = ", ".join(map(wording.carried, found.marks or [found]))
        sure = _sureness(found.p_false_alarm)
    scheme = f"scheme {found.scheme}" if found and found.scheme != ROBUST else ""
    details = ", ".join(filter(None, (trace.original, trace.part, trace.undone, scheme)))
    verdict = Cell(wording.trace_verdict(trace), wording.trace_tone(trace))
    return [verdict, Cell(who), sure, Cell(details)]


def _sureness(chance: float) -> Cell:
    tip = f"A false alarm: {wording.odds(chance)} ({wording.probability(chance)})"
    return Cell(wording.sureness(chance), tip=tip, rank=chance)
