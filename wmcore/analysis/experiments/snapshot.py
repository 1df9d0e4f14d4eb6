"""What a running experiment shows: plain arrays and labels, ready to draw."""

from dataclasses import dataclass

import numpy as np

from wmcore.analysis.plots import Axis, Series
from wmcore.base import Array


def position_of(x: Array, false_alarm: Array, wanted: float) -> float:
    """Where, right of the likeliest false alarms, their rate first falls to the wanted one."""
    middle = int(np.searchsorted(x, 0.0)) if x[0] < 0 < x[-1] else 0
    x, false_alarm = x[middle:], false_alarm[middle:]
    met = np.flatnonzero(false_alarm <= wanted)
    if not met.size or not met[0]:
        return float(x[np.argmin(np.abs(false_alarm - wanted))])
    pair = [met[0], met[0] - 1]
    return float(np.interp(wanted, false_alarm[pair], x[pair]))


@dataclass(frozen=True, eq=False)
class Densities:
    """The statistic's densities under H0 and H1, and the rates of a threshold at each `x`.

    `start` is where a threshold meets the panel's false-alarm probability.
    """

    curve: int
    label: str
    scheme: str
    source: str
    axis: Axis
    x: Array
    h0: Array
    h1: Array
    start: float
    score: Array
    p_false_alarm: Array
    p_miss: Array

    def point(self, position: float) -> tuple[float, float]:
        """The false-alarm and miss probabilities with the threshold at this position."""
        false_alarm, miss = (
            np.interp(position, self.x, p) for p in (self.p_false_alarm, self.p_miss)
        )
        return float(false_alarm), float(miss)

    def accepted(self, position: float) -> Array:
        """For each `x`, whether the detector says "marked" with the threshold at this position."""
        return self.score > np.interp(position, self.x, self.score)


def threshold_at(densities: Densities, p_false_alarm: float) -> float:
    return position_of(densities.x, densities.p_false_alarm, p_false_alarm)


@dataclass(frozen=True, eq=False)
class Snapshot:
    """A panel as far as it is known. `trials` of `planned` are done, over all curves and points.

    `notes` are sentences on what was left out, and why.
    """

    title: str
    quantity: str
    x: Axis
    y: Axis
    series: tuple[Series, ...]
    densities: tuple[Densities, ...]
    trials: int
    planned: int
    done: bool
    notes: tuple[str, ...]
