"""Snapshots as a table."""

import csv
import io
from collections.abc import Iterable, Sequence

from wmcore.analysis.experiments.snapshot import Snapshot
from wmcore.base import inert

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
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(_HEADER + ["note"] * bool(notes))
    for number, snapshot in enumerate(snapshots, 1):
        note = [inert(each) for each in notes[number - 1 : number]]
        for series in snapshot.series:
            names = [inert(snapshot.title or str(number)), inert(series.label)]
            names += [series.scheme, series.source, series.hypothesis]
            columns = (series.x, series.y, series.low, series.high, series.bound)
            for point in range(series.x.size):
                x, *rest = ("" if each is None else f"{float(each[point]):.8g}" for each in columns)
                writer.writerow([*names, snapshot.x.label, x, snapshot.y.label, *rest, *note])
    return text.getvalue()
