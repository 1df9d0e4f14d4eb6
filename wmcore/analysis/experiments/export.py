"""Snapshots as a table."""

from collections.abc import Iterable, Sequence

from wmcore.analysis.experiments.snapshot import Snapshot
from wmcore.base import csv_text

_HEADER = [
    "panel",
    "curve",
    "scheme",
    "source",
    "hypothesis",
    "x_label",
    "x",
    "y_label",
    "y",
    "low",
    "high",
    "bound",
]


def to_csv(snapshots: Iterable[Snapshot], *, notes: Sequence[str] = ()) -> str:
    """One row for each point of each line. `bound` is 1 where no error was seen.

    `notes`, one for each snapshot, go into a further column.
    """
    rows = [[*_HEADER, "note"] if notes else _HEADER]
    for number, snapshot in enumerate(snapshots, 1):
        note = notes[number - 1 : number]
        for series in snapshot.series:
            names = [snapshot.title or str(number), series.label]
            names += [series.scheme, series.source, series.hypothesis]
            columns = (series.x, series.y, series.low, series.high, series.bound)
            for point in range(series.x.size):
                x, *rest = ("" if each is None else f"{float(each[point]):.8g}" for each in columns)
                rows.append([*names, snapshot.x.label, x, snapshot.y.label, *rest, *note])
    return csv_text(rows)
