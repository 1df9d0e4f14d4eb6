"""Experiments as data, and the one runner for them.

A panel's settings become models; theory and simulation turn those into snapshots, ready to draw
or to export.
"""

from wmcore.analysis.experiments import fields
from wmcore.analysis.experiments.axes import axes_of, on_axes, with_axes
from wmcore.analysis.experiments.experiment import MOST_PANELS, Consent, Experiment, left_behind_by
from wmcore.analysis.experiments.export import to_csv
from wmcore.analysis.experiments.fields import FIELDS, Values, load_scheme, marking_settings
from wmcore.analysis.experiments.host_picture import HostPicture
from wmcore.analysis.experiments.modelling import contender_of, steps_of
from wmcore.analysis.experiments.moving import stand_in_for
from wmcore.analysis.experiments.panel import MOST_CURVES, SWEEP_COUNT, Curve, Panel, Sweep
from wmcore.analysis.experiments.plot import Readout
from wmcore.analysis.experiments.quantities import QUANTITIES
from wmcore.analysis.experiments.rates import (
    BitErrorRate,
    OperatingPoint,
    bit_error_rate,
    miss_rates,
)
from wmcore.analysis.experiments.readings import Errors, Reading
from wmcore.analysis.experiments.runner import finish, run, watch
from wmcore.analysis.experiments.sketching import sketch
from wmcore.analysis.experiments.snapshot import Densities, Snapshot, threshold_at
from wmcore.analysis.plots import Axis, Series

__all__ = [
    "FIELDS",
    "MOST_CURVES",
    "MOST_PANELS",
    "QUANTITIES",
    "SWEEP_COUNT",
    "Axis",
    "BitErrorRate",
    "Consent",
    "Curve",
    "Densities",
    "Errors",
    "Experiment",
    "HostPicture",
    "OperatingPoint",
    "Panel",
    "Reading",
    "Readout",
    "Series",
    "Snapshot",
    "Sweep",
    "Values",
    "axes_of",
    "bit_error_rate",
    "contender_of",
    "fields",
    "finish",
    "left_behind_by",
    "load_scheme",
    "marking_settings",
    "miss_rates",
    "on_axes",
    "run",
    "sketch",
    "stand_in_for",
    "steps_of",
    "threshold_at",
    "to_csv",
    "watch",
    "with_axes",
]
