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
from wmcore.analysis.bench.heats import Heat, Measured
from wmcore.analysis.bench.markers import entrants
from wmcore.analysis.bench.results import BenchResult
from wmcore.base import Parameter, PathLike, SettingsError, cores
from wmcore.files import inputs
from wmcore.marks import MEASURES, Settings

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
_KEYS = Parameter("keys", "Marks for each picture", None, 1, 10_000, whole=True)
_TRIES = Parameter("tries", "Unmarked scores for each mark", None, 1, 10_000, whole=True)
_SEED = Parameter("seed", "The same seed gives the same result", 0, 0, 2**53, whole=True)
# Enough to read detection rates at false-alarm rates of 0.1 and of 0.01.
_USUAL_MARKED, _USUAL_UNMARKED = 10, 100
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
) -> list[Heat]:
    """Return a heat for each marker on each picture of a folder or a list. See `run_bench`."""
    if isinstance(pictures, str | os.PathLike):
        pictures = inputs.pictures_in(pictures)
    paths, seed = [Path(each) for each in pictures], _SEED.check(seed)
    if not paths:
        raise SettingsError("The bench needs at least one picture.")
    named = EVERYDAY if attacks is None else _several(attacks)
    chains: dict[str, Chain] = {}
    for name, chain in map(named_chain, (NO_ATTACK, *named)):
        if chains.setdefault(name, chain) != chain:
            chains[f"{name} ({len(chains)})"] = chain
    count, asked = _KEYS.check(keys) or math.ceil(_USUAL_MARKED / len(paths)), _TRIES.check(tries)
    usual = math.ceil(_USUAL_UNMARKED / (count * len(paths)))
    targets = sorted({MEASURES[0].check(each) for each in _several(psnr)}) or [None]
    field = [
        replace(entrant, psnr=target)
        for entrant in entrants(_several(schemes), _several(markers))
        for target in targets
    ]
    return [
        Heat(
            path,
            number,
            entrant,
            chains,
            seed,
            count,
            asked or (1 if entrant.searches else usual),
            number < _PICTURES_WITH_EXAMPLES,
        )
        for number, path in enumerate(paths)
        for entrant in field
    ]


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
) -> BenchResult:
    """Compare watermarks on a folder, or on a list of files.

    A scheme is a name, which may end in "+template", or `Settings`, or an `OwnScheme` as a class or
    as "FILE.py:Name". A marker is a class, or "FILE.py:Class". It is built without arguments, and
    has the methods `embed(pixels, seed)` and `score(pixels, seed)`, and for bit accuracy
    `bits(seed)` and `read(pixels, seed)`. Each of `attacks` is a chain of steps, such as
    "resize:scale=0.5 jpeg:quality=70", or a function of the pixels and a seed, or
    "FILE.py:function".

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
