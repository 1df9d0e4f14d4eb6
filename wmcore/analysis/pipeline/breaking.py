"""Where a mark breaks: as an attack grows, and as the mark itself is made fainter."""

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cache

import numpy as np
import scipy

from wmcore.analysis.pipeline.all_keys import AllKeys
from wmcore.analysis.pipeline.comparison import roc_of
from wmcore.analysis.pipeline.pipeline import Pipeline
from wmcore.analysis.pipeline.stages import Contender
from wmcore.attacks import Step
from wmcore.base import Array, SettingsError
from wmcore.marks import MEASURES, Detection, Key

_POINTS, _REFINEMENTS = 9, 5
# The edge is the strength at which this share of the keys is missed, found to within so many dB.
EDGE_MISS, _EDGE_TOLERANCE = 0.02, 0.2
_STRONGEST_EDGE = 30.0


@dataclass(frozen=True)
class Breaking:
    """One scheme's results along a slider, whose values are listed from harmless to harsh.

    Each is the laws over all keys or, where there are none, what the user's key found. It is None
    where the mark could not be made.
    """

    results: Mapping[float, AllKeys | Detection | None] = field(default_factory=dict)
    done: bool = False
    # The misses at the rate last asked for. A slider's every move asks again.
    _misses: dict[float, Array] = field(default_factory=dict, init=False, repr=False, compare=False)

    @property
    def is_predicted(self) -> bool:
        return any(isinstance(each, AllKeys) for each in self.results.values())

    def misses(self, p_false_alarm: float) -> Array:
        if p_false_alarm not in self._misses:
            self._misses.clear()
            self._misses[p_false_alarm] = np.array(
                [_miss(each, p_false_alarm) for each in self.results.values()]
            )
        return self._misses[p_false_alarm]

    def first_break(self, p_false_alarm: float) -> int | None:
        """The index of the first value at which most marks, or their messages, are lost."""
        lost = np.flatnonzero(self.misses(p_false_alarm) >= 0.5)
        return int(lost[0]) if lost.size else None


def sweep(
    pipeline: Pipeline,
    case_at: Callable[[float], tuple[Contender, tuple[Step, ...]]],
    span: tuple[float, float],
    key: Key,
    p_false_alarm: float,
    whole: bool,
) -> Iterator[Breaking]:
    """Ever more of the curve over `span`, closing in on the first break at the end.

    `case_at` gives the contender and the attack at each value, which may have to be `whole`.
    """
    results: dict[float, AllKeys | Detection | None] = {}

    def with_result(value: float) -> Breaking:
        value = round(value) if whole else float(f"{value:.3g}")
        if value not in results:
            results[value] = result_at(value)
        return Breaking({v: results[v] for v in sorted(results, reverse=span[0] > span[1])})

    def result_at(value: float) -> AllKeys | Detection | None:
        try:
            contender, steps = case_at(value)
            laws = roc_of(pipeline, contender, steps, rough=True).laws
            return laws or _found(pipeline, contender, key, steps)
        except SettingsError:
            return None

    for value in np.linspace(*span, _POINTS):
        yield (curve := with_result(value))
    for _ in range(_REFINEMENTS):
        if not (broken := curve.first_break(p_false_alarm)):
            break
        values = list(curve.results)
        yield (curve := with_result((values[broken - 1] + values[broken]) / 2))
    yield replace(curve, done=True)


def edge_psnr(
    pipeline: Pipeline, contender: Contender, steps: tuple[Step, ...], p_false_alarm: float
) -> float | None:
    """The PSNR at which the mark begins to be missed, or the highest that can be asked for.

    Without laws over all keys, one key stands for them. It is None if no strength is enough.
    """
    start = pipeline.psnr(contender, pipeline.probe_key())
    start = min(max(start, _STRONGEST_EDGE), MEASURES[0].high)

    @cache
    def margin(psnr: float) -> float:
        """Positive where the mark holds, and nearly linear in the PSNR."""
        tried = contender.at_psnr(round(psnr, 2))
        try:
            if laws := roc_of(pipeline, tried, steps, rough=True).laws:
                threshold = float(laws.threshold(np.array([p_false_alarm]))[0])
                return math.log(max(laws.score_exceeded(1 - EDGE_MISS), 0.1) / max(threshold, 0.1))
            found = _found(pipeline, tried, pipeline.probe_key(), steps)
        except SettingsError:
            # Too faint to cancel the host, or too strong to be a factor.
            return -1.0 if psnr > start else 1.0
        return -1.0 if _miss(found, p_false_alarm) else 1.0

    far = MEASURES[0].high if margin(start) > 0 else _STRONGEST_EDGE
    if (margin(far) > 0) == (margin(start) > 0):
        return far if margin(far) > 0 else None
    edge = scipy.optimize.brentq(margin, start, far, xtol=_EDGE_TOLERANCE / 2)
    # A margin that jumps is only known to hold a little before the root.
    return round(edge if abs(margin(edge)) < 1 else edge - _EDGE_TOLERANCE, 1)


def _found(
    pipeline: Pipeline, contender: Contender, key: Key, steps: tuple[Step, ...]
) -> Detection:
    """A message that was not read counts as damaged, however faint the mark that is left."""
    found = pipeline.response(contender, key, steps).detection
    is_lost = contender.has_payload and found.verdict != "read"
    return replace(found, verdict="damaged") if is_lost else found


def _miss(result: AllKeys | Detection | None, p_false_alarm: float) -> float:
    if result is None:
        return math.nan
    if isinstance(result, AllKeys):
        return float(result.miss(result.threshold(np.array([p_false_alarm])))[0])
    return float(result.p_false_alarm > p_false_alarm or result.verdict == "damaged")
