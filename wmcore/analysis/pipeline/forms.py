"""How a rule's mark depends on the key.

Every detection rule of the dissertation changes the host by A·g(x)·w. The shape g is the same for
all keys, and A depends on a key only through the host's own projection h = Σ ε·d₀.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from wmcore.analysis.laws import gaussian_cells
from wmcore.analysis.pipeline.sign_sums import law_of_sum
from wmcore.analysis.pipeline.stages import Contender
from wmcore.base import Array
from wmcore.marks import MEASURES, Key, grid, mask_of
from wmcore.schemes import (
    Additive,
    Barni,
    DoubleSided,
    Enhanced,
    Multiplicative,
    Projecting,
    Rule,
    Scheme,
    Spread,
    Tuned,
)

_GOLDEN = (math.sqrt(5) - 1) / 2
# Values of h at which the law under H1 is summed.
_NODES = 4096
# A projecting rule at a stated PSNR has a known side only if it moves h by this many of its
# standard deviations. Smaller lets in keys for which the search for the PSNR ends elsewhere.
_LEAST_MOVE = 1.3
# A user's rule is tried with so many keys, and may be off its form by this share of the mark.
_PROBING_KEYS, _FORM_TOLERANCE = 12, 0.01
# For each plain rule, a scheme that has it and that fits no law.
_TWINS: dict[type, str] = {Additive: "ass-cor", Multiplicative: "mss-opn", Barni: "bmss"}


class Unpredictable(Exception):
    """Only real keys can tell. The message is a clause, such as "it has a template"."""


@dataclass(frozen=True, eq=False)
class Form:
    """`shape` is Ā·g for each coefficient, where Ā is A's root mean square over the keys.

    The coefficients fall into groups that each have an A of their own: one group, or one a band.
    `host_weights` has the d₀ of each group, with a norm of 1. Each row of `projections` is one
    possible h, with its entry in `chances` and its A / Ā in `amplitudes`.
    """

    shape: Array
    host_weights: Array
    projections: Array
    chances: Array
    amplitudes: Array

    def size_for(self, probe: int) -> float:
        """The A / Ā that a probe is painted with: the probes spread evenly over its likely sizes.

        Rounding to pixels is not linear, so where A varies, one size cannot stand for all.
        """
        powers = np.square(self.amplitudes).mean(axis=1)
        order = np.argsort(powers)
        shares = np.cumsum((powers * self.chances)[order])
        wanted = (0.5 + probe * _GOLDEN) % 1 * shares[-1]
        return math.sqrt(powers[order[np.searchsorted(shares, wanted)]])


def has_one_amplitude(scheme: Scheme) -> bool:
    """Whether the size of the scheme's A is the same for all keys."""
    return type(_plain_rule(scheme)) in _TWINS


def _plain_rule(scheme: Scheme) -> Rule:
    return scheme.rule.plain if isinstance(scheme.rule, DoubleSided) else scheme.rule


@lru_cache(maxsize=64)
def plain_twin(contender: Contender) -> Contender:
    """The simplest contender whose mark is this one's, but perhaps for its sign.

    The additive schemes differ only in their detectors and in their choice of a side, so they can
    share their passes through the pixels.
    """
    scheme, settings = contender.scheme, contender.settings
    assert scheme is not None
    rule = _plain_rule(scheme)
    # A preset is raised until the scheme's own detector finds it.
    is_preset = all(getattr(settings, each.name) is None for each in MEASURES)
    if is_preset or type(rule) not in _TWINS:
        return contender
    own = {each.name for each in rule.parameters}
    parameters = {name: value for name, value in settings.parameters.items() if name in own}
    mask = mask_of(settings, scheme)
    return Contender(replace(settings, scheme=_TWINS[type(rule)], mask=mask, parameters=parameters))


def typical_key(site: grid.Site, keys: Sequence[Key]) -> Key:
    """The key whose mark will best stand for all: that with the median |h|, where h matters."""
    if not isinstance(site.scheme.rule, Projecting):
        return keys[0]
    weights = _differences(site.carrier.host.ravel())
    ranked = sorted(keys, key=lambda key: abs(grid.signs_of(key, 2 * weights.size) @ weights))
    return ranked[len(ranked) // 2]


def form_of_mark(site: grid.Site, tuned: Tuned, key: Key) -> Form:
    """A detection rule's form, from how it or its twin was `tuned` to mark the site with `key`.

    Unless the strength is a DWR or an amplitude, `embed` scales each key's mark to the PSNR. That
    takes away whatever the size of A would otherwise owe to the key.
    """
    host, rule, settings = site.carrier.host.ravel(), tuned.scheme.rule, site.settings
    is_scaled = settings.dwr is None and settings.amplitude is None
    if isinstance(rule, Spread | DoubleSided):
        return _spread(site, tuned)
    w = grid.sequence(grid.signs_of(key, host.size))
    own_shape = (tuned.embed(host, w, mask=site.mask) - host) * w
    if not own_shape.any():
        raise Unpredictable("the mark changes nothing")
    if isinstance(rule, Enhanced):
        return _enhanced(site, tuned, own_shape, is_scaled)
    if isinstance(rule, Projecting):
        return _projecting(site, tuned, own_shape, is_scaled)
    return _probed(site, tuned, is_scaled)


def _spread(site: grid.Site, tuned: Tuned) -> Form:
    """A is a constant, and double-sided it takes the sign of the host's own statistic (6.2)."""
    host = site.carrier.host.ravel()
    envelope = tuned.scheme.rule.envelope(host, site.mask, tuned.tuning)
    shape = tuned.amplitude * (np.ones_like(host) if envelope is None else envelope)
    if not site.scheme.rule.picks_side:
        return _one_group(shape, grid.pair_weights(tuned, host, site.mask), np.ones_like)
    own = site.tune(host.size, amplitude=tuned.amplitude)
    return _one_group(shape, grid.pair_weights(own, host, site.mask), np.sign)


def _one_group(shape: Array, weights: Array, amplitude_at: Callable[[Array], Array]) -> Form:
    """`amplitude_at` takes h in standard deviations, and gives the multiple of `shape`."""
    if not weights.any():
        raise Unpredictable("the picture is flat")
    sigmas, chances = gaussian_cells(_NODES)
    projections = law_of_sum(weights).quantile(sigmas)
    amplitudes = amplitude_at(projections)
    usual = math.sqrt(np.average(np.square(amplitudes), weights=chances))
    unit_weights = (weights / np.linalg.norm(weights))[None]
    return Form(
        shape * np.float32(usual),
        unit_weights,
        projections[:, None],
        chances,
        amplitudes[:, None] / usual,
    )


def _differences(values: Array) -> Array:
    """The pair weights of a plain correlation with w."""
    return values[..., 0::2] - values[..., 1::2]


def _projecting(site: grid.Site, tuned: Tuned, own_shape: Array, is_scaled: bool) -> Form:
    """The rule moves x̄ to a goal: (2.31), (6.26)."""
    host, rule = site.carrier.host.ravel(), tuned.scheme.rule
    assert isinstance(rule, Projecting)
    weights = _differences(host)
    deviation = float(np.linalg.norm(weights)) / host.size
    shape = np.ones_like(host) if site.mask is None else site.mask / site.mask.mean()
    if not is_scaled:
        return _one_group(
            shape, weights, lambda h: rule.goal(h * deviation, 1, tuned.tuning) - h * deviation
        )
    move = abs(float(own_shape.mean()))
    if move < _LEAST_MOVE * deviation:
        raise Unpredictable("a mark this faint has no settled side")
    return _one_group(shape * move, weights, np.sign)


def _enhanced(site: grid.Site, tuned: Tuned, own_shape: Array, is_scaled: bool) -> Form:
    """Each band has A = a − λ·η/γ (4.4), so the keys are sampled instead of summed."""
    host, tuning = site.carrier.host, tuned.tuning
    orders = np.resize(tuning.values["embedding_order"], len(host))
    sizes = np.abs(host, dtype=np.float64) ** orders[:, None]
    norms = np.maximum(np.linalg.norm(_differences(sizes), axis=1), 1e-30)
    deviations = tuning.in_band("rejection") * norms / np.maximum(sizes.sum(axis=1), 1e-30) / orders
    half = np.random.default_rng(0).standard_normal((_NODES // 2, len(host)))
    projections = np.concatenate([half, -half])
    rejected = projections * deviations
    powers = np.square(host, dtype=np.float64).sum(axis=1)
    shares, amplitudes = powers / powers.sum(), tuned.amplitude - rejected
    if is_scaled:
        rejected -= (rejected @ shares)[:, None]
        wanted = np.square(own_shape, dtype=np.float64).sum() / powers.sum()
        left = np.maximum(wanted - np.square(rejected) @ shares, 0)
        amplitudes = np.sqrt(left)[:, None] - rejected
    usual = math.sqrt(np.mean(np.square(amplitudes) @ shares))
    return Form(
        host.ravel() * np.float32(usual),
        (_differences(sizes) / norms[:, None]).astype(np.float32),
        projections,
        np.full(_NODES, 1 / _NODES),
        amplitudes / usual,
    )


def _probed(site: grid.Site, tuned: Tuned, is_scaled: bool) -> Form:
    """Try a user's rule with some keys, for an A of the form α + β·sign(h) + γ·h."""
    host, rng = site.carrier.host.ravel(), np.random.default_rng(0)
    signs = rng.choice(np.array([-1, 1], np.float32), (_PROBING_KEYS // 2, host.size // 2))
    signs = np.concatenate([signs, -signs])
    shape, amplitudes = None, []
    for w in map(grid.sequence, signs):
        change = (tuned.embed(host, w, mask=site.mask) - host) * w
        shape = change if shape is None else shape
        amplitudes.append(float(change @ shape) / (float(shape @ shape) or 1))
        misfit = np.linalg.norm(change - amplitudes[-1] * shape)
        if not misfit < _FORM_TOLERANCE * np.linalg.norm(shape):
            raise Unpredictable("its rule is not of the form A·g(x)·w")
    assert shape is not None
    for weights in (grid.pair_weights(tuned, host, site.mask), _differences(host)):
        terms = _terms_in(signs @ weights / (np.linalg.norm(weights) or 1))
        factors = np.linalg.lstsq(terms, amplitudes)[0]
        if np.abs(terms @ factors - amplitudes).max() < _FORM_TOLERANCE:
            break
    else:
        raise Unpredictable("its amplitude follows the key in a way that is not known")
    if not is_scaled or abs(factors[2]) < _FORM_TOLERANCE:
        return _one_group(shape, weights, lambda h: _terms_in(h) @ factors)
    raise Unpredictable("it cancels the host, and is scaled to a PSNR for each key")


def _terms_in(projections: Array) -> Array:
    return np.stack([np.ones_like(projections), np.sign(projections), projections], axis=-1)
