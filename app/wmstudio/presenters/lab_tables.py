"""The Lab's table of each curve at one false-alarm rate."""

import math
from typing import NamedTuple

from wmcore.analysis import Panel
from wmcore.analysis.experiments import Errors, Reading, Readout, fields
from wmcore.analysis.figures import curve_styles
from wmcore.analysis.plots import ALL_KEYS
from wmstudio.presenters.rates import EQUAL_ERROR, WAITING, WIDEST_RATE, Entry, Row, in_words

_PREDICTIONS = {
    "theory": ("Misses in theory", "By the dissertation's formulas."),
    "exact": ("Exact", "By the statistic's true law."),
    ALL_KEYS: ("Misses, all keys", "Predicted for all keys, from a few passes."),
}
_ABSENT = Entry("–", tip="This curve has none, or its setting Show leaves it out.")


class Table(NamedTuple):
    """Each heading comes with its widest usual text, or "" if it takes what is left."""

    columns: dict[str, str]
    rows: list[Row]


def table_of(panel: Panel, readout: Readout | None, rate: float) -> Table:
    """The columns depend on the hosts alone, so that they hold still while results arrive."""
    hosts = {panel.values(curve)["host"] for curve in panel.curves}
    applies = {
        "theory": hosts != {fields.END_TO_END},
        "exact": not hosts.isdisjoint(fields.DRAWN),
        ALL_KEYS: fields.END_TO_END in hosts,
    }
    sources = [source for source in _PREDICTIONS if applies[source]]
    columns = {"Curve": "", "Threshold": "−0.00000"}
    columns |= {_PREDICTIONS[source][0]: WIDEST_RATE for source in sources}
    columns |= {"Equal error": WIDEST_RATE, "Simulated misses (95%)": ""}
    rows = []
    for index, (curve, style) in enumerate(zip(panel.curves, curve_styles(panel), strict=True)):
        entries = [Entry(WAITING)] * (len(columns) - 1)
        if readout and readout.readings:
            lacking = _ABSENT if readout.snapshot.done else Entry(WAITING)
            entries = _entries(readout.readings[index], sources, rate, lacking)
        rows.append(Row(panel.label(curve), style, entries))
    return Table(columns, rows)


def _entries(reading: Reading, sources: list[str], rate: float, lacking: Entry) -> list[Entry]:
    errors, equal = reading.at(rate), reading.equal_error_rate
    predicted = {
        source: Entry(in_words(miss), tip=_PREDICTIONS[source][1])
        for source, miss in errors.predicted.items()
    }
    threshold = errors.threshold
    return [
        lacking if threshold is None else Entry(f"{threshold:.3g}".replace("-", "−")),
        *(predicted.get(each, lacking if each in reading.shown else _ABSENT) for each in sources),
        lacking if equal is None else Entry(in_words(equal), tip=EQUAL_ERROR),
        _simulated(errors, reading.marked.size)
        or (lacking if "simulated" in reading.shown else _ABSENT),
    ]


def _simulated(errors: Errors, trials: int) -> Entry | None:
    if errors.simulated is None:
        return None
    miss, low, high = (float(each[0]) for each in errors.simulated)
    if math.isnan(miss):
        return Entry("unknown", tip="So rare a false alarm takes more trials.")
    tip = f"{low:.2g} to {high:.2g} with 95%, from {trials:,} trials."
    interval = f"{in_words(low) if low else 0} to {in_words(high)}"
    return Entry(f"{in_words(miss)} ({interval})" if miss else f"≤ {in_words(high)}", tip=tip)
