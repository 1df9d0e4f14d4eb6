"""The one runner behind the Lab, the gallery and `wmstudio figure`."""

import time
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from typing import TypeVar

from wmcore.analysis.experiments import fields
from wmcore.analysis.experiments.panel import Curve, Panel
from wmcore.analysis.experiments.plot import Plot, Readout
from wmcore.analysis.experiments.point import Point
from wmcore.analysis.experiments.quantities import QUANTITIES
from wmcore.analysis.experiments.snapshot import Snapshot
from wmcore.analysis.simulation import advance
from wmcore.base import SettingsError
from wmcore.pictures import Picture

T = TypeVar("T")

_FIRST_SECONDS = 0.06
_SHORTEST_PAUSE = 0.15
# The pause between snapshots, as a multiple of the time that the last one took.
_PAUSE_FACTOR = 12


def run(
    panel: Panel,
    pictures: Sequence[Picture] = (),
    *,
    cancelled: Callable[[], bool] = lambda: False,
    threads: int | None = None,
) -> Iterator[Snapshot]:
    """Ever better snapshots of a panel: theory, the first trials, exact laws, more trials.

    The last one is `done`, and is the same for the same seed whatever the threads. The run ends
    early once `cancelled` returns true. The setting `picture` picks from `pictures`.
    """
    plot = Plot(panel, [[] for _ in panel.curves])
    yield from _reports(plot, pictures, plot.snapshot, cancelled, threads)


def watch(
    panel: Panel, pictures: Sequence[Picture], cancelled: Callable[[], bool]
) -> Iterator[Readout]:
    """As `run`, for a window in which the axes and the false-alarm rate are chosen afterwards."""
    plot = Plot(panel, [[] for _ in panel.curves], any_axes=True)
    yield from _reports(plot, pictures, plot.readout, cancelled, None)


def _reports(
    plot: Plot,
    pictures: Sequence[Picture],
    report: Callable[..., T],
    cancelled: Callable[[], bool],
    threads: int | None,
) -> Iterator[T]:
    due = time.perf_counter() + _FIRST_SECONDS
    for _ in _prepare(plot, pictures):
        if cancelled():
            return
        if time.perf_counter() > due:
            yield report(done=False)
            due = time.perf_counter() + _SHORTEST_PAUSE
    points = [point for curve in plot.points for point in curve]
    _check_memory(points)
    yield report(done=False)

    first_round = sum(point.planned > 0 for point in points)
    due = time.perf_counter() + _SHORTEST_PAUSE
    for step, _ in enumerate(advance(points, cancelled, threads), 1):
        if step == first_round or time.perf_counter() > due:
            started = time.perf_counter()
            if any(cancelled() for _ in plot.lines()):
                return
            latest = report(done=False)
            pause = max(_SHORTEST_PAUSE, _PAUSE_FACTOR * (time.perf_counter() - started))
            yield latest
            due = time.perf_counter() + min(pause, 1.0)
    if not (cancelled() or any(cancelled() for _ in plot.lines())):
        yield report(done=True)


def finish(
    panel: Panel, pictures: Sequence[Picture] = (), *, threads: int | None = None
) -> Snapshot:
    """The last snapshot of `run`."""
    return deque(run(panel, pictures, threads=threads), maxlen=1)[0]


def _prepare(plot: Plot, pictures: Sequence[Picture]) -> Iterator[None]:
    """Add the points one by one. A sweep leaves out its impossible values, unless all are."""
    panel = plot.panel
    for curve, points in zip(panel.curves, plot.points, strict=True):
        refusals = []
        for values in swept_values(panel, curve):
            try:
                points.append(Point(values, QUANTITIES[panel.quantity], pictures))
            except SettingsError as error:
                refusals.append(error)
            yield
        label = panel.label(curve)
        if not points:
            named = len(panel.curves) == 1 or str(refusals[0]).startswith(f"{label} ")
            raise refusals[0] if named else SettingsError(f"{label}: {refusals[0]}")
        if refusals:
            plot.notes.append(f"{label} lacks {len(refusals)} of its points. {refusals[0]}")


def swept_values(panel: Panel, curve: Curve) -> list[fields.Values]:
    """A curve's settings at each value of the sweep."""
    sweep = panel.sweep
    steps = [{sweep.name: value} for value in sweep.values] if sweep else [{}]
    return [fields.completed(panel.settings, curve.settings, step) for step in steps]


def _check_memory(points: Sequence[Point]) -> None:
    kept = sum(point.planned for point in points if point.quantity.detects)
    if kept > fields.MOST_TRIALS:
        raise SettingsError(
            f"This panel needs {kept:,} trials in all, and the limit is {fields.MOST_TRIALS:,}: "
            "lower the trials, or plot fewer curves or points."
        )
