"""What a model's error rates should be.

The dissertation's formulas, the exact laws of the same statistics, and the orders that do best.
"""

from wmcore.analysis.theory.best import best_model
from wmcore.analysis.theory.exact import exact_of
from wmcore.analysis.theory.formulas import theory_of

__all__ = ["best_model", "exact_of", "theory_of"]
