"""Real pictures under real attacks.

`stress` finds where one picture's mark breaks, and `inspection` shows what the mark does to it.
`run_bench` compares any watermarks on a folder.
"""

from wmcore.analysis.bench import inspection, stress
from wmcore.analysis.bench.folder import EVERYDAY, measure_seeded, plan_bench, run_bench
from wmcore.analysis.bench.inspection import Histogram
from wmcore.analysis.bench.jobs import Job, Measured
from wmcore.analysis.bench.markers import WITH_TEMPLATE, settings_named
from wmcore.analysis.bench.report import DETECTION_HEADINGS, detection_cells
from wmcore.analysis.bench.results import BenchResult
from wmcore.analysis.bench.rows import BenchRow
from wmcore.analysis.bench.stress import Growth, KeyTrials, Subject, is_intact

__all__ = [
    "DETECTION_HEADINGS",
    "EVERYDAY",
    "WITH_TEMPLATE",
    "BenchResult",
    "BenchRow",
    "Growth",
    "Histogram",
    "Job",
    "KeyTrials",
    "Measured",
    "Subject",
    "detection_cells",
    "inspection",
    "is_intact",
    "measure_seeded",
    "plan_bench",
    "run_bench",
    "settings_named",
    "stress",
]
