"""Trials: the product's own rules and statistics, run on batches of drawn hosts.

Each function returns arrays with one entry for each trial.
"""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from wmcore.analysis.memory import keep_freed_memory
from wmcore.analysis.simulation.model import Model
from wmcore.analysis.tallies import Columns
from wmcore.base import Array
from wmcore.hosts import Host, observe, shape_by_moments

Trial: TypeAlias = Callable[[Model, np.random.Generator, int], Columns]

# A batch is long enough to hide the cost of each call, and a chunk takes some milliseconds.
_BATCH = 1 << 18
_CHUNK = 1 << 21
_SHORT_BUFFER = 512


def chunk_size(model: Model) -> int:
    """How many trials share one random stream. It depends on N alone, never on the machine."""
    return min(max(_CHUNK // model.length, 1), 1 << 15)


def in_batches(trial: Trial, model: Model, rng: np.random.Generator, count: int) -> Columns:
    keep_freed_memory()
    rows = max(_BATCH // model.length, 1)
    with np.errstate():  # which also restores the buffer's size
        if model.length >= _SHORT_BUFFER:
            # With its usual buffer, NumPy copies rows to broadcast them, at three times the cost.
            np.setbufsize(_SHORT_BUFFER)
        batches = [trial(model, rng, min(rows, count - done)) for done in range(0, count, rows)]
    return tuple(np.concatenate(column, dtype=float) for column in zip(*batches, strict=True))


def statistics(model: Model, rng: np.random.Generator, rows: int) -> Columns:
    """The statistic without and with the mark, for the same host and noise."""
    host, w, mask = model.draw(rng, rows)
    marked, dither = _marked(model, rng, host, w, mask)
    original = host.copy() if model.private else None
    model.channel.pass_through(rng, host, marked)
    if original is not None:
        envelope = model.scheme.rule.envelope(original, mask, model.embedder.tuning)
        weights = w if envelope is None else w * envelope
        return tuple(model.detector.statistic(each - original, weights) for each in (host, marked))
    if dither is not None:
        host, marked = host - dither, marked - dither
    null = (model.null_detector or model.detector).statistic(host, w, mask=mask)
    return null, model.detector.statistic(marked, w, mask=mask)


def bit_errors(model: Model, rng: np.random.Generator, rows: int) -> Columns:
    host, w, mask = model.draw(rng, rows)
    bits = random_bits(rng, rows)
    marked, dither = _marked(model, rng, host, w, mask, bits)
    model.channel.pass_through(rng, marked)
    return (
        model.detector.decode(marked if dither is None else marked - dither, w, mask=mask) != bits,
    )


def distortions(model: Model, rng: np.random.Generator, rows: int) -> Columns:
    """(2.3)."""
    host, w, mask = model.draw(rng, rows)
    return (np.square(_marked(model, rng, host, w, mask)[0] - host).mean(axis=-1),)


def shapes(model: Model, rng: np.random.Generator, rows: int) -> Columns:
    """The shape of the attacked data, by moments (§3.2.7)."""
    host, w, mask = model.draw(rng, rows)
    marked = model.embedder.embed(host, w, bits=random_bits(rng, rows), mask=mask)
    model.channel.pass_through(rng, marked)
    return (shape_by_moments(marked),)


def fitting(measure: Callable[[Host], float], *, marked: bool) -> Trial:
    """Trials that fit a law to attacked data by maximum likelihood, as Tables 8.2 and 8.3 do."""

    def trial(model: Model, rng: np.random.Generator, rows: int) -> Columns:
        host, w, mask = model.draw(rng, rows)
        received = model.embedder.embed(host, w, mask=mask) if marked else host
        model.channel.pass_through(rng, received)
        first_band = received[:, : model.length // len(model.bands)]
        hosts = observe(first_band, magnitudes=model.embedder.target.magnitudes)
        return (np.array([measure(each) for each in hosts]),)

    return trial


def _marked(
    model: Model,
    rng: np.random.Generator,
    host: Array,
    w: Array,
    mask: Array | None,
    bits: Array | None = None,
) -> tuple[Array, Array | None]:
    """The marked host, and its keyed dither if it has one."""
    if (dither := model.dither(rng, host, w)) is None:
        return model.embedder.embed(host, w, bits=bits, mask=mask), None
    return model.embedder.embed(host - dither, w, bits=bits, mask=mask) + dither, dither


def random_bits(rng: np.random.Generator, size: int | tuple[int, ...]) -> Array:
    return np.where(rng.random(size) < 0.5, 1, -1)
