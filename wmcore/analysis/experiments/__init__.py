"""Experiments as data, and the one runner for them.

A panel's settings become models; theory and simulation turn those into snapshots, ready to draw
or to export.
"""

from wmcore.analysis.experiments import fields
from wmcore.analysis.experiments.experiment import MOST_PANELS, Consent, Experiment
from wmcore.analysis.experiments.export import to_csv
from wmcore.analysis.experiments.fields import FIELDS, Values, load_scheme, marking_settings
from wmcore.analysis.experiments.host_picture import HostPicture
from wmcore.analysis.experiments.modelling import contender_of, steps_of
from wmcore.analysis.experiments.moving import stand_in_for
from wmcore.analysis.experiments.panel import MOST_CURVES, SWEEP_COUNT, Curve, Panel, Sweep
from wmcore.analysis.experiments.quantities import QUANTITIES
from wmcore.analysis.experiments.rates import (
    BitErrorRate,
    OperatingPoint,
    bit_error_rate,
    miss_rates,
)
from wmcore.analysis.experiments.runner import finish, run
from wmcore.analysis.experiments.snapshot import Densities, Snapshot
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
    "Experiment",
    "HostPicture",
    "OperatingPoint",
    "Panel",
    "Series",
    "Snapshot",
    "Sweep",
    "Values",
    "bit_error_rate",
    "contender_of",
    "fields",
    "finish",
    "load_scheme",
    "marking_settings",
    "miss_rates",
    "run",
    "stand_in_for",
    "steps_of",
    "to_csv",
]
