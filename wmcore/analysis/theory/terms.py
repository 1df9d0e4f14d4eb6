"""The law of each coefficient's term, found by passing quadrature nodes through the scheme."""

from dataclasses import replace

import numpy as np

from wmcore.analysis.simulation import Model
from wmcore.analysis.theory.sums import Terms
from wmcore.base import Array
from wmcore.schemes import Tuned


def terms_of(model: Model, bit: int | None, *, fine: bool) -> list[Terms]:
    """The terms with this bit embedded, or with no mark, for each band and each sign of w.

    With a mark, the rule must treat each coefficient by itself. Masks are not taken into account.
    """
    count, noise = model.length // len(model.bands), model.channel.noise
    parts = []
    for index, band in enumerate(model.bands):
        host, chances = band.nodes((2048 if noise else 16384) * (4 if fine else 1))
        embedder, detector = (_in_band(tuned, index) for tuned in (model.embedder, model.detector))
        unmarked = None if bit else _received(model, index, host, chances, fine)
        signs = []
        for w in (np.ones(1), -np.ones(1)):
            received, weights = unmarked or _received(
                model, index, embedder.embed(host, w, bits=np.array(bit)), chances, fine
            )
            signs.append(Terms(detector.terms(received, w), weights, count // 2))
        parts += [_either(*signs)] if model.random_watermark else signs
    return parts


def _either(plus: Terms, minus: Terms) -> Terms:
    """The terms when a coin decides each sign of w."""
    weights = np.r_[plus.weights, minus.weights] / 2
    return Terms(np.r_[plus.values, minus.values], weights, plus.count + minus.count)


def _received(
    model: Model, band: int, values: Array, weights: Array, fine: bool
) -> tuple[Array, Array]:
    channel = model.channel
    if channel.noise:
        values, weights = channel.noise.added_to(values, weights, 2000 if fine else 400)
    if channel.steps:
        values = channel.steps[band] * np.rint(values / channel.steps[band])
    return values, weights / weights.sum()


def _in_band(tuned: Tuned, band: int) -> Tuned:
    values = {name: tuned.tuning.in_band(name, band) for name in tuned.tuning.values}
    return replace(tuned, tuning=replace(tuned.tuning, values=values, bands=1))
