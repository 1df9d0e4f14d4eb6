"""The Workbench's results: quick ones that follow a slider, and better ones once it rests.

The slow ones come from generators, so that they can be dropped midway.
"""

import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextvars import copy_context
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

from wmcore.analysis.pipeline import (
    Breaking,
    Comparison,
    Contender,
    Pipeline,
    Response,
    Roc,
    edge_psnr,
    keys_for,
    roc_of,
    sweep,
    trial_generator,
)
from wmcore.attacks import Step
from wmcore.base import Parameter, WatermarkError, cores
from wmcore.marks import Canvas, Key, Settings
from wmcore.pictures import Picture

# Real keys are reported this often, in seconds, since each report repaints three plots.
_REPORT_SECONDS = 0.4
# With a predicted miss rate outside these, a mark is too strong or too faint to be of interest.
_INTERESTING_MISSES = (1e-6, 0.95)
# One key's mark counts as too strong with a false-alarm bound this far under the accepted rate.
_SPARE_FACTOR = 1e-6


@dataclass(frozen=True, eq=False)
class Subject:
    """The picture on the bench. It is first prepared as the `delivery` would prepare it."""

    source: Picture
    path: Path | None
    delivery: Settings = field(default_factory=Settings)
    seed: int = 0

    @cached_property
    def pipeline(self) -> Pipeline:
        return Pipeline.of(Canvas.of(self.source, self.delivery).markable, self.seed)


@dataclass(frozen=True)
class Situation:
    """All that the results depend on. Its properties may take time, so they are for workers."""

    subject: Subject
    comparison: Comparison
    key_text: str = field(repr=False)

    @property
    def pipeline(self) -> Pipeline:
        return self.subject.pipeline

    @property
    def key(self) -> Key:
        return Key.of(self.key_text).spellings[0]

    @property
    def steps(self) -> tuple[Step, ...]:
        return self.comparison.steps

    def contender(self, index: int) -> Contender:
        if index not in self._contenders:
            self._contenders[index] = self.comparison.contender(index, self.pipeline, self.key)
        return self._contenders[index]

    @cached_property
    def _contenders(self) -> dict[int, Contender]:
        """Every view asks for them, and each new one has its settings checked again."""
        return {}


@dataclass(frozen=True, eq=False)
class Result:
    """One scheme's, as far as it is known. `psnr`, `watson` and `response` are the user's key's."""

    name: str
    error: str = ""
    roc: Roc | None = None
    psnr: float | None = None
    watson: float | None = None
    response: Response | None = None
    warnings: tuple[str, ...] = ()
    planned_keys: int = 0


class Edge(NamedTuple):
    """The strength at which a mark begins to be missed, and how many dB fainter that is."""

    strength: float | None
    spare: float = 0.0


class Slider(NamedTuple):
    """What "where it breaks" is plotted against: an attack's first value, or the strength."""

    title: str
    parameter: Parameter
    span: tuple[float, float]
    step: int | None


def quick_results(situation: Situation) -> list[Result]:
    """Those that a few passes give. Schemes that search or decode are left for later."""
    numbers = range(len(situation.comparison.schemes))
    with ThreadPoolExecutor(cores(), "workbench") as pool:

        def start(work: Callable[[], object]) -> None:
            pool.submit(copy_context().run, work)

        # These only fill the cache side by side. Any error is met again below.
        for index in numbers:
            start(partial(_rough_roc, situation, index))
            start(partial(_own, situation, index, waits=False))
    return [_result(situation, index, waits=False) for index in numbers]


def better_results(situation: Situation, results: Sequence[Result]) -> Iterator[list[Result]]:
    """The slow readings, then the laws from further probes, and then real key after real key."""
    results, pipeline = list(results), situation.pipeline
    for index, result in enumerate(results):
        if not result.error and result.response is None:
            results[index] = _result(situation, index, waits=True)
            yield list(results)
    for index, result in enumerate(results):
        if result.roc and result.roc.laws:
            roc = roc_of(pipeline, result.roc.contender, situation.steps)
            results[index] = replace(result, roc=roc)
    yield list(results)
    keys: list[list[Response]] = [[] for _ in results]
    most, due = max(each.planned_keys for each in results), 0.0
    for number in range(most):
        for result, own in zip(results, keys, strict=True):
            if result.roc and number < result.planned_keys:
                rng = trial_generator(pipeline.seed, number)
                own.append(pipeline.trial(result.roc.contender, situation.steps, rng))
        if time.monotonic() > due or number == most - 1:
            yield [
                replace(each, roc=each.roc and each.roc.with_keys(own))
                for each, own in zip(results, keys, strict=True)
            ]
            due = time.monotonic() + _REPORT_SECONDS


def is_off_the_plot(situation: Situation, index: int, p_false_alarm: float) -> bool:
    """Whether a scheme's mark is too strong to show errors, or too faint to show anything else."""
    roc = _rough_roc(situation, index)
    if (miss := roc.predicted(np.array([p_false_alarm]))) is not None:
        return not _INTERESTING_MISSES[0] < miss[0] < _INTERESTING_MISSES[1]
    found = situation.pipeline.response(roc.contender, situation.key, situation.steps).detection
    return not _SPARE_FACTOR * p_false_alarm < found.p_false_alarm <= p_false_alarm


def edge_of(situation: Situation, index: int, p_false_alarm: float) -> Edge:
    """The edge in the comparison's own measure. Its strength is None if no mark would survive."""
    pipeline, contender = situation.pipeline.aside(), situation.contender(index)
    psnr, key = edge_psnr(pipeline, contender, situation.steps, p_false_alarm), pipeline.probe_key()
    if psnr is None:
        return Edge(None)
    spare = psnr - pipeline.psnr(contender, key)
    if situation.comparison.measure == "psnr":
        return Edge(psnr, spare)
    return Edge(float(f"{pipeline.watson_distance(contender.at_psnr(psnr), key):.3g}"), spare)


def breakings(
    situation: Situation, slider: Slider, results: Sequence[Result], p_false_alarm: float
) -> Iterator[dict[int, Breaking]]:
    """Each scheme's curve along the slider, by the scheme's index."""
    pipeline, curves = situation.pipeline.aside(), dict[int, Breaking]()

    def case_at(index: int, value: float) -> tuple[Contender, tuple[Step, ...]]:
        if slider.step is None:
            return situation.comparison.at(value).contender(
                index, pipeline, situation.key
            ), situation.steps
        steps = list(situation.steps)
        step = steps[slider.step]
        steps[slider.step] = Step(step.name, {**step.values, slider.parameter.name: value})
        return situation.contender(index), tuple(steps)

    for index, result in enumerate(results):
        if not result.error:
            cases, whole = partial(case_at, index), slider.parameter.whole
            for curve in sweep(pipeline, cases, slider.span, situation.key, p_false_alarm, whole):
                yield (curves := curves | {index: curve})


def _rough_roc(situation: Situation, index: int) -> Roc:
    return roc_of(situation.pipeline, situation.contender(index), situation.steps, rough=True)


def _result(situation: Situation, index: int, *, waits: bool) -> Result:
    try:
        result = _own(situation, index, waits=waits)
        if result.response is None:
            return result
        roc = _rough_roc(situation, index)
        return replace(result, roc=roc, planned_keys=keys_for(situation.pipeline, roc.contender))
    except WatermarkError as error:
        return Result(situation.comparison.names[index], str(error))


def _own(situation: Situation, index: int, *, waits: bool) -> Result:
    name = situation.comparison.names[index]
    if not (waits or situation.comparison.unscaled(index).is_one_sum):
        return Result(name)
    pipeline, mark = situation.pipeline, (situation.contender(index), situation.key)
    return Result(
        name,
        response=pipeline.response(*mark, situation.steps),
        psnr=pipeline.psnr(*mark),
        watson=pipeline.watson_distance(*mark),
        warnings=pipeline.mark(*mark).warnings,
    )
