"""The Workbench's laws over all keys, tabulated so that many pictures' can be pooled."""

from collections.abc import Sequence

import numpy as np

from wmcore.analysis.bench.edits import Chain
from wmcore.analysis.bench.scores import THRESHOLDS, Prediction
from wmcore.analysis.pipeline import Contender, Pipeline, Unpredictable, false_alarms_of
from wmcore.attacks import Step
from wmcore.base import Array, WatermarkError
from wmcore.marks import grid


def false_alarms(detector: grid.Detector, scores: Sequence[float]) -> Array:
    """Where too few weights count for a law, the `scores` of real keys stand in."""
    try:
        return false_alarms_of(detector, THRESHOLDS).astype(np.float32)
    except Unpredictable:
        return share_above(scores, THRESHOLDS).astype(np.float32)


def predicted(
    pipeline: Pipeline, contender: Contender, chain: Chain, pooled: int
) -> Prediction | None:
    """None where the law does not hold. Nothing is known of a user's own attack."""
    steps = [step for step in chain if isinstance(step, Step)]
    if len(steps) < len(chain):
        return None
    try:
        laws = pipeline.all_keys(contender, steps, pooled=pooled)
    except (Unpredictable, WatermarkError):
        return None
    return Prediction((1 - laws.miss(THRESHOLDS)).astype(np.float32), laws.doubt)


def share_above(scores: Sequence[float], thresholds: Array) -> Array:
    return 1 - np.searchsorted(np.sort(scores), thresholds, "right") / len(scores)
