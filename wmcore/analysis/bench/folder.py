"""Many markers on many pictures: the plan, and the run."""

import contextlib
import math
import os
import random
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path

import numpy as np

from wmcore.analysis.bench.edits import NO_ATTACK, AttackFunction, Chain, named_chain
from wmcore.analysis.bench.heats import Heat, Terms
from wmcore.analysis.bench.markers import Entrant, entrants
from wmcore.analysis.bench.results import BenchResult
from wmcore.analysis.bench.rows import FALSE_ALARMS
from wmcore.analysis.bench.scores import Measured
from wmcore.analysis.bench.sweeps import STEPS, SUITES, USUAL_STEPS, Sweep, has_range, sweep_of
from wmcore.base import Parameter, PathLike, SettingsError, cores, look_up
from wmcore.files import inputs
from wmcore.marks import MEASURES, P_FALSE_ALARM, Settings

EVERYDAY = (
    "jpeg:quality=75",
    "jpeg:quality=40",
    "noise:sigma=5",
    "blur:sigma=1",
    "contrast:factor=1.3",
    "resize:scale=0.6",
    "crop:area=0.5",
    "rotate:degrees=3",
)
KEYS = Parameter("keys", "Marks for each picture", None, 1, 10_000, whole=True)
TRIES = Parameter("tries", "Unmarked scores for each mark", None, 1, 10_000, whole=True)
SEED = Parameter("seed", "The same seed gives the same result", 0, 0, 2**53, whole=True)
# Enough to read detection rates at false-alarm rates of 0.1 and of 0.01.
_USUAL_MARKED, _USUAL_UNMARKED = 10, 100
# A scheme that computes one sum has them so cheaply that it gets ten times as many.
_CHEAP_MARKED, _CHEAP_UNMARKED = 100, 1000
# A scheme that searches takes seconds for each mark under each attack. A heat has about so many of
# those, so that rows come soon and all cores have work.
_SEARCHES_A_HEAT = 4
# The second stands in if the first fails.
_PICTURES_WITH_EXAMPLES = 2


def plan_bench(
    pictures: PathLike | Iterable[PathLike],
    *,
    schemes: Iterable[str | type | Settings] = (),
    markers: Iterable[str | type] = (),
    attacks: Iterable[str | AttackFunction] | None = None,
    seed: int = 0,
    keys: int | None = None,
    tries: int | None = None,
    psnr: float | Iterable[float | str] = (),
    sweeps: str | Iterable[str] = (),
    steps: int | None = None,
    suite: str | None = None,
    p_false_alarm: float | Iterable[float | str] = (),
) -> list[Heat]:
    """Return the heats of every marker on every picture, picture by picture. See `run_bench`."""
    if isinstance(pictures, str | os.PathLike):
        pictures = inputs.pictures_in(pictures)
    paths, seed = [Path(each) for each in pictures], SEED.check(seed)
    if not paths:
        raise SettingsError("The bench needs at least one picture.")
    swept = _sweeps(_several(sweeps), steps, suite)
    chains = _chains((() if swept else EVERYDAY) if attacks is None else _several(attacks), swept)
    rates = tuple(dict.fromkeys(P_FALSE_ALARM.check(each) for each in _several(p_false_alarm)))
    terms = Terms(rates or FALSE_ALARMS, swept, len(paths))
    keys, tries = KEYS.check(keys), TRIES.check(tries)
    count = keys or math.ceil(_USUAL_MARKED / len(paths))
    spare = 0 if keys else math.ceil(_CHEAP_MARKED / len(paths)) - count
    targets = sorted({MEASURES[0].check(each) for each in _several(psnr)}) or [None]
    field = [
        replace(entrant, psnr=target)
        for entrant in entrants(_several(schemes), _several(markers))
        for target in targets
    ]
    turns = _turns(field, chains, count)
    return [
        Heat(
            path,
            number,
            entrant,
            part,
            seed,
            count,
            tries or _usual_tries(entrant, count * len(paths)),
            number < _PICTURES_WITH_EXAMPLES,
            terms,
            spare,
        )
        for number, path in enumerate(paths)
        for entrant, part in turns
    ]


def _sweeps(texts: list[str], steps: int | None, suite: str | None) -> tuple[Sweep, ...]:
    if steps is not None and not texts:
        raise SettingsError("The number of steps is for a sweep, and none is given.")
    count = USUAL_STEPS if steps is None else STEPS.check(steps)
    own = [sweep_of(text, count) for text in texts]
    if suite is not None:
        own += [sweep_of(text, USUAL_STEPS) for text in look_up("suite", SUITES, suite)]
    return tuple({tuple(each.strengths): each for each in own}.values())


def _chains(attacks: Iterable[str | AttackFunction], sweeps: Iterable[Sweep]) -> dict[str, Chain]:
    chains: dict[str, Chain] = {}
    for attack in (NO_ATTACK, *attacks, *(name for each in sweeps for name in each.strengths)):
        if isinstance(attack, str) and has_range(attack):
            raise SettingsError(f"{attack} has a range, so give it as a sweep.")
        name, chain = named_chain(attack)
        if chains.setdefault(name, chain) != chain:
            chains[f"{name} ({len(chains)})"] = chain
    return chains


def _usual_tries(entrant: Entrant, marks: int) -> int:
    if entrant.searches:
        return 1
    return math.ceil((_CHEAP_UNMARKED if entrant.is_one_sum else _USUAL_UNMARKED) / marks)


def _turns(
    field: list[Entrant], chains: dict[str, Chain], keys: int
) -> list[tuple[Entrant, dict[str, Chain]]]:
    """Share out one picture's attacks. Every entrant has a turn before any has its second."""
    items, turns = list(chains.items()), []
    for first in range(len(items)):
        for entrant in field:
            size = math.ceil(_SEARCHES_A_HEAT / keys) if entrant.searches else len(items)
            if first % size == 0:
                turns.append((entrant, dict(items[first : first + size])))
    return turns


def run_bench(
    pictures: PathLike | Iterable[PathLike],
    *,
    schemes: Iterable[str | type | Settings] = (),
    markers: Iterable[str | type] = (),
    attacks: Iterable[str | AttackFunction] | None = None,
    seed: int = 0,
    keys: int | None = None,
    tries: int | None = None,
    threads: int | None = None,
    progress: Callable[[int, int], None] | None = None,
    psnr: float | Iterable[float] = (),
    sweeps: str | Iterable[str] = (),
    steps: int | None = None,
    suite: str | None = None,
    p_false_alarm: float | Iterable[float] = (),
) -> BenchResult:
    """Compare watermarks on a folder, or on a list of files.

    A scheme is a name, which may end in "+template", or `Settings`, or an `OwnScheme` as a class or
    as "FILE.py:Name". A marker is a class, or "FILE.py:Class". It is built without arguments, and
    has the methods `embed(pixels, seed)` and `score(pixels, seed)`, and for bit accuracy
    `bits(seed)` and `read(pixels, seed)`. Each of `attacks` is a chain of steps, such as
    "resize:scale=0.5 jpeg:quality=70", or a function of the pixels and a seed, or
    "FILE.py:function". Each of `sweeps`, such as "jpeg:quality=90..10", adds attacks in five even
    `steps`, and the `suite` "waves" adds eight sweeps. Rates of detection are given at each
    `p_false_alarm`, by default 0.1, 0.01 and 0.001.

    Each picture is marked with `keys` seeds, and for each of them the unmarked picture is scored
    with `tries` seeds. With `psnr`, every mark is made at each of those PSNRs. Markers run on
    several threads; give `threads=1` for one that shares state, such as NumPy's global generator.
    """
    heats = plan_bench(
        pictures,
        schemes=schemes,
        markers=markers,
        attacks=attacks,
        seed=seed,
        keys=keys,
        tries=tries,
        psnr=psnr,
        sweeps=sweeps,
        steps=steps,
        suite=suite,
        p_false_alarm=p_false_alarm,
    )
    pool, done = ThreadPoolExecutor(threads or cores()), []
    with _keeping_global_generators():
        try:
            for measured in pool.map(measure_seeded, heats):
                done.append(measured)
                if progress:
                    progress(len(done), len(heats))
        finally:
            pool.shutdown(cancel_futures=True)
    return BenchResult.of(heats, done)


def measure_seeded(heat: Heat) -> Measured:
    """Measure one heat after seeding the global generators, from which a marker may draw."""
    seed = (heat.seed + heat.number) % 2**32
    random.seed(seed)
    np.random.seed(seed)  # noqa: NPY002
    return heat.measure()


@contextlib.contextmanager
def _keeping_global_generators() -> Iterator[None]:
    """Give the caller's program its own random sequences back afterwards."""
    pythons, numpys = random.getstate(), np.random.get_state()  # noqa: NPY002
    try:
        yield
    finally:
        random.setstate(pythons)
        np.random.set_state(numpys)  # noqa: NPY002


def _several(given: object) -> list:
    return list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]
