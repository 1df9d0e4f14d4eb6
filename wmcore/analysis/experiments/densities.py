"""The statistic's densities under H0 and H1, with the rates that each threshold gives."""

from typing import Any

import numpy as np

from wmcore.analysis.experiments.point import Point
from wmcore.analysis.experiments.snapshot import position_of
from wmcore.analysis.plots import Axis
from wmcore.analysis.simulation import Model
from wmcore.analysis.tallies import Scores
from wmcore.base import Array

_POINTS = 241
_SIGMAS = 4.5


def densities_of(point: Point, source: str) -> dict[str, Any] | None:
    """The numeric fields of `Densities`, if this source knows both hypotheses."""
    laws, tally = point.laws(source), point.tally
    if laws and laws.marked and point.shows(source):
        x, edges = _grid([laws.null.span(_SIGMAS), laws.marked.span(_SIGMAS)])
        h0, h1 = (
            law.between(edges[:-1], edges[1:]) / np.diff(edges) for law in (laws.null, laws.marked)
        )
        score = point.score(x)
        false_alarm, miss = laws.false_alarm(score), laws.miss(score)
    elif source == "simulated" and point.trials and isinstance(tally, Scores):
        samples = tally.statistics()
        x, _ = _grid([np.quantile(sample[:20_000], [1e-4, 1 - 1e-4]) for sample in samples])
        h0, h1 = (_histogram(sample, x) for sample in samples)
        score = point.score(x)
        false_alarm = 1 - tally.null.count_up_to(score) / tally.null.size
        miss = tally.marked.count_up_to(score) / tally.marked.size
    else:
        return None
    label = "Statistic L" if isinstance(point.subject, Model) else "Detector's response"
    return {
        "axis": Axis(label, False, float(x[0]), float(x[-1])),
        "x": x,
        "h0": h0,
        "h1": h1,
        "start": position_of(x, false_alarm, point.values["p_false_alarm"]),
        "score": score,
        "p_false_alarm": false_alarm,
        "p_miss": miss,
    }


def _grid(spans: list[Any]) -> tuple[Array, Array]:
    """Points that cover the spans with a margin, and the edges of the cells around them."""
    low, high = np.min(spans), np.max(spans)
    margin = 0.04 * (high - low) or 0.5 * abs(high) or 1.0
    edges = np.linspace(low - margin, high + margin, _POINTS + 1)
    return (edges[:-1] + edges[1:]) / 2, edges


def _histogram(sample: Array, x: Array) -> Array:
    """Bins by Freedman and Diaconis's rule, but sized to the densest quarter: humps may be two."""
    ordered = np.sort(sample[:20_000])
    quarter = ordered.size // 4
    width = 4 * np.min(ordered[quarter:] - ordered[: ordered.size - quarter]) / np.cbrt(sample.size)
    bins = int(np.clip((x[-1] - x[0]) / width, 12, _POINTS)) if width else _POINTS
    counts, edges = np.histogram(sample, bins, (1.5 * x[0] - x[1] / 2, 1.5 * x[-1] - x[-2] / 2))
    return np.interp(x, (edges[:-1] + edges[1:]) / 2, counts / sample.size / np.diff(edges))
