"""How well a scheme does: the dissertation's theory, exact laws and simulation, as experiments."""

from wmcore.analysis.experiment import Curve, Experiment, Panel, Sweep
from wmcore.analysis.export import to_csv
from wmcore.analysis.rates import BitErrorRate, OperatingPoint, bit_error_rate, miss_rates
from wmcore.analysis.runner import finish, run
from wmcore.analysis.snapshot import Axis, Densities, Series, Snapshot

__all__ = [
    "Axis",
    "BitErrorRate",
    "Curve",
    "Densities",
    "Experiment",
    "OperatingPoint",
    "Panel",
    "Series",
    "Snapshot",
    "Sweep",
    "bit_error_rate",
    "finish",
    "miss_rates",
    "run",
    "to_csv",
]
