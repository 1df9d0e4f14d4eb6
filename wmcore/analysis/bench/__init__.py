"""Many pictures through the pipeline: `run_bench` compares any watermarks on a folder."""

from wmcore.analysis.bench.folder import EVERYDAY, measure_seeded, plan_bench, run_bench
from wmcore.analysis.bench.heats import Heat, Measured
from wmcore.analysis.bench.report import DETECTION_HEADINGS, detection_cells
from wmcore.analysis.bench.results import BenchResult
from wmcore.analysis.bench.rows import BenchRow

__all__ = [
    "DETECTION_HEADINGS",
    "EVERYDAY",
    "BenchResult",
    "BenchRow",
    "Heat",
    "Measured",
    "detection_cells",
    "measure_seeded",
    "plan_bench",
    "run_bench",
]
