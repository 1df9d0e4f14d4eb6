"""The bench's rows as cells of text, the notes that go under them, and a spreadsheet."""

import math
from collections.abc import Sequence
from typing import Any

from wmcore.analysis.bench.estimates import BITS, BOUND, MEASURED
from wmcore.analysis.bench.rows import BenchRow
from wmcore.base import csv_text

SIGNS = {MEASURED: "", BOUND: "†", BITS: "‡"}
VERSUS_HEADINGS = ("Marker", "Attack", "Versus", "Difference in AUC", "95% interval", "Pictures")
_BASES = {
    BOUND: "At the scheme's proven threshold, whose false-alarm rate is at most the one named.",
    BITS: "At a binomial threshold on the number of right bits. It assumes that an unmarked "
    "picture gives independent, fair bits, each right with a chance of one half.",
}


def label_of(marker: str, psnr: float | None) -> str:
    return marker if psnr is None else f"{marker} at {psnr:g} dB"


def label(row: BenchRow) -> str:
    return label_of(row.marker, row.target_psnr)


def percent(rate: float) -> str:
    """A false-alarm rate."""
    return f"{100 * rate:.8g}%" if rate >= 1e-4 else f"{rate:.8g}"


def detection_headings(rates: Sequence[float]) -> list[str]:
    found = (f"Found at {rate:.10g}" for rate in rates)
    last = ("Bits right", "Attacked, dB", "Marked, independent", "Failed")
    return ["Marker", "Attack", "AUC", "Wrong key", *found, *last]


def rates_of(rows: Sequence[BenchRow]) -> list[float]:
    return [entry["p_false_alarm"] for entry in rows[0].detection]


def detection_cells(row: BenchRow) -> list[str]:
    marked = "all keys" if row.predicted == row.pictures > 0 else f"{row.marked_scores.size:,}"
    return [
        label(row),
        row.attack,
        *(number(each, ".3f") for each in (row.auc, row.auc_wrong_key)),
        *map(rate_cell, row.detection),
        number(row.bit_accuracy, ".1%"),
        number(row.attacked_psnr, ".1f"),
        f"{marked}, {row.independent:,}",
        str(row.failures),
    ]


def rate_cell(entry: dict[str, Any], unit: str = "%") -> str:
    """The interval is rounded outwards, so that it never looks surer than it is."""
    if entry["rate"] is None:
        return "–"
    low, high = (round(100 * end, 6) for end in entry["interval"])
    interval = f"({math.floor(low)}–{math.ceil(high)})"
    return f"{100 * entry['rate']:.0f}{unit} {interval}{SIGNS[entry.get('basis', MEASURED)]}"


def versus_cells(rows: Sequence[BenchRow]) -> list[list[str]]:
    return [
        [label(row), row.attack, each["marker"], *difference_cells(each), str(each["pictures"])]
        for row in rows
        for each in row.versus
    ]


def difference_cells(entry: dict[str, Any]) -> list[str]:
    ends = (number(end, "+z.3f") for end in entry["interval"] or ())
    return [number(entry["difference"], "+z.3f"), " to ".join(ends) or "–"]


def number(value: float | None, style: str) -> str:
    return "–" if value is None else "∞" if math.isinf(value) else format(value, style)


def notes_on(entries: Sequence[dict[str, Any]]) -> list[str]:
    """What the signs and the dashes among these entries of `detection` mean."""
    bases = {each.get("basis") for each in entries if each["rate"] is not None}
    notes = [f"{SIGNS[basis]} {text}" for basis, text in _BASES.items() if basis in bases]
    if any(each["rate"] is None for each in entries):
        notes.append("A dash: a false-alarm rate of p takes 1/p independent unmarked scores.")
    return notes


def notes(rows: Sequence[BenchRow]) -> list[str]:
    return notes_on([entry for row in rows if row.pictures for entry in row.detection])


def warnings_of(rows: Sequence[BenchRow]) -> list[str]:
    """Each kind of warning once for each marker, under the first attack that gave it."""
    alike: dict[tuple[str, ...], list[tuple[BenchRow, str]]] = {}
    for row in rows:
        for text in row.warnings:
            alike.setdefault((row.marker, *text.split()[:2]), []).append((row, text))
    warnings = []
    for (row, text), *others in alike.values():
        more = f" and {len(others)} more" if others else ""
        warnings.append(f"{row.marker} (attack {row.attack}{more}): {text}")
    return warnings


def errors_of(rows: Sequence[BenchRow]) -> list[str]:
    return list(dict.fromkeys(f"{row.marker}, {text}" for row in rows for text in row.errors))


def spreadsheet_of(rows: Sequence[BenchRow]) -> str:
    """The fields of the JSON, with each rate, each difference and their intervals in columns.

    Columns that a release did not have come after those that it had.
    """
    lines, added = [], ("attacked_psnr", "predicted", "warnings")
    for row in rows:
        line: dict[str, Any] = row.to_dict()
        line |= {"errors": "; ".join(row.errors), "warnings": " ".join(row.warnings)}
        later = {name: line.pop(name) for name in added}
        for entry in line.pop("detection"):
            at = f"at_{entry['p_false_alarm']:.10g}"
            line |= _with_interval("rate", at, entry)
            later[f"basis_{at}"] = entry.get("basis")
        for entry in line.pop("versus"):
            later |= _with_interval("difference", f"versus_{entry['marker']}", entry)
        lines.append(line | later)
    header = list(dict.fromkeys(name for line in lines for name in line))
    return csv_text([header, *(map(line.get, header) for line in lines)])


def _with_interval(name: str, suffix: str, entry: dict[str, Any]) -> dict[str, Any]:
    low, high = entry["interval"] or (None, None)
    return {f"{name}_{suffix}": entry[name], f"low_{suffix}": low, f"high_{suffix}": high}
