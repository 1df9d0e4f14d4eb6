"""A first look at a panel, quick enough to follow a slider."""

import time
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from contextvars import copy_context

from wmcore.analysis.experiments import fields
from wmcore.analysis.experiments.panel import Panel
from wmcore.analysis.experiments.plot import Plot, Readout
from wmcore.analysis.experiments.point import Point
from wmcore.analysis.experiments.quantities import QUANTITIES
from wmcore.analysis.experiments.runner import swept_values
from wmcore.base import SettingsError, checkpoint, cores
from wmcore.pictures import Picture

# A sweep gets further values for so many seconds, after its ends and its middle.
_SWEEP_SECONDS, _FEWEST_VALUES = 0.06, 3
# An exact law takes up to a tenth of a second. With more points than this, trials stand in.
_MOST_EXACT_LAWS = 4
# All the trials of one sketch draw so many coefficients. More are smoother, and lag further.
_COEFFICIENTS = 3_000_000
# Even a curve that is only simulated moves more smoothly by its theory.
_ANY_SOURCE = {"show": "all"}


def sketch(panel: Panel, pictures: Sequence[Picture] = ()) -> Readout:
    """Draw each curve by the quickest means that it has: theory, a law, or a few trials.

    A slow sweep has only some of its values. Settings that `run` would refuse raise the same error.
    """
    plot = Plot(panel, _points(panel, pictures))
    lacking = [point for curve in plot.points for point in curve if not point.is_predicted]
    laws = len(lacking) <= _MOST_EXACT_LAWS
    with ThreadPoolExecutor(cores(), "sketch") as pool:
        started = [
            pool.submit(copy_context().run, each.sketch, _COEFFICIENTS // len(lacking), exact=laws)
            for each in lacking
        ]
    for each in started:
        each.result()
    return plot.readout(done=False)


def _points(panel: Panel, pictures: Sequence[Picture]) -> list[list[Point]]:
    swept = [swept_values(panel, curve) for curve in panel.curves]
    made: list[dict[int, Point]] = [{} for _ in swept]
    quantity, due = QUANTITIES[panel.quantity], time.perf_counter() + _SWEEP_SECONDS
    for count, place in enumerate(_coarse_to_fine(len(swept[0])), 1):
        for values, points in zip(swept, made, strict=True):
            checkpoint()
            with suppress(SettingsError):
                points[place] = Point({**values[place], **_ANY_SOURCE}, quantity, pictures)
        is_slow = time.perf_counter() > due or swept[0][0]["host"] == fields.END_TO_END
        if count >= _FEWEST_VALUES and is_slow and all(made):
            break
    for values, points in zip(swept, made, strict=True):
        if not points:
            # For its error.
            Point(values[0], quantity, pictures)
    return [[points[place] for place in sorted(points)] for points in made]


def _coarse_to_fine(count: int) -> Iterator[int]:
    """Every place in a sweep: its ends, its middle, the middles of its halves, and so on."""
    yield from dict.fromkeys([0, count - 1])
    gaps = [(0, count - 1)]
    for low, high in gaps:
        if high - low > 1:
            yield (middle := (low + high) // 2)
            gaps += [(low, middle), (middle, high)]
