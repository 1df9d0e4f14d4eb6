"""Many pictures through the pipeline: `run_bench` compares any watermarks on a folder."""

from wmcore.analysis.bench import drawings, tables
from wmcore.analysis.bench.folder import (
    EVERYDAY,
    KEYS,
    SEED,
    TRIES,
    measure_seeded,
    plan_bench,
    run_bench,
)
from wmcore.analysis.bench.heats import Heat
from wmcore.analysis.bench.results import BenchResult, figures_of, trends_of
from wmcore.analysis.bench.rows import FALSE_ALARMS, BenchRow
from wmcore.analysis.bench.scores import Measured
from wmcore.analysis.bench.sweeps import STEPS, SUITES, has_range

__all__ = [
    "EVERYDAY",
    "FALSE_ALARMS",
    "KEYS",
    "SEED",
    "STEPS",
    "SUITES",
    "TRIES",
    "BenchResult",
    "BenchRow",
    "Heat",
    "Measured",
    "drawings",
    "figures_of",
    "has_range",
    "measure_seeded",
    "plan_bench",
    "run_bench",
    "tables",
    "trends_of",
]
