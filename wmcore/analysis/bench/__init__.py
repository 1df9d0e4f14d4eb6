"""Real pictures under real attacks.

`stress` finds where one picture's mark breaks, and `inspection` shows what the mark does to it.
"""

from wmcore.analysis.bench import inspection, stress
from wmcore.analysis.bench.inspection import Histogram
from wmcore.analysis.bench.stress import Growth, KeyTrials, Subject, is_intact

__all__ = ["Growth", "Histogram", "KeyTrials", "Subject", "inspection", "is_intact", "stress"]
