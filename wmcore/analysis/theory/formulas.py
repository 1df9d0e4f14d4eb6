"""The dissertation's formulas, with their approximations and with their misprints corrected.

All take the statistic, or the projections that make it up, to be Gaussian. Where the
dissertation gives no formula, as under JPEG, there is no theory.
"""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from wmcore.analysis.laws import Gaussian, Hypotheses, Law, moved
from wmcore.analysis.simulation import Held, Model
from wmcore.analysis.theory.exact import projection_goal
from wmcore.analysis.theory.sums import gaussian_of_mean
from wmcore.analysis.theory.terms import terms_of
from wmcore.hosts import Host
from wmcore.schemes import Reach, registry

# The laws under H0 and H1.
Laws: TypeAlias = tuple[Gaussian, Law] | None
# Their mark is ±a·w, whatever the host.
_SHIFTING = ("ass-cor", "ass-opt", "cauchy", "ds-ass", "ds-cauchy")


def theory_of(model: Model) -> Hypotheses | None:
    if registry.source_of(model.scheme.name):
        return None
    table = _HIDING if model.scheme.hides_data else _DETECTION
    formula = table.get(model.scheme.name)
    if model.private:
        formula = _private
    elif isinstance(model.source, Held):
        formula = _one_host
    covered = not (model.channel.steps or model.null_detector or model.is_only_simulated)
    laws = formula(model) if formula and covered else None
    if laws is None:
        return None
    null, marked = laws
    if model.scheme.hides_data and isinstance(marked, Gaussian):
        null = Gaussian(-marked.mean, marked.variance)
    return Hypotheses(model.detector, null, marked)


def _private(model: Model) -> Laws:
    """With the host taken away (§1.3.1), only the noise stands against the mark."""
    rule, embedder = model.scheme.rule, model.embedder
    plain = not rule.multiplicative and embedder.target.mask is None
    if not (model.channel.noise and plain and model.scheme.name in _SHIFTING):
        return None
    variance = _noise_variance(model)
    return Gaussian(0.0, variance), Gaussian(embedder.amplitude, variance)


def _one_host(model: Model) -> Laws:
    """§E.C: with the host given, each term takes one of two values as its w falls."""
    source = model.source
    assert isinstance(source, Held)
    if model.channel.noise or model.scheme.rule.reach is not Reach.COEFFICIENT:
        return None

    def law(marked: bool) -> Gaussian:
        plus, minus = (
            model.detector.terms(
                model.embedder.embed(source.host, w, mask=source.mask) if marked else source.host,
                w,
                mask=source.mask,
            ).reshape(len(model.bands), -1)
            for w in (np.ones(1), -np.ones(1))
        )
        swing = (plus - minus) / 2
        if not model.random_watermark:
            swing -= swing.mean(axis=-1, keepdims=True)
        return Gaussian(float(np.mean(plus + minus)) / 2, float(np.mean(swing**2)) / model.length)

    return law(marked=False), law(marked=True)


def _correlator(model: Model) -> tuple[Gaussian, Gaussian]:
    """(3.20), (3.71), §6.4.1, (7.3) and §8.4.1: the mark moves the mean and nothing else."""
    embedder, noise = model.embedder, model.channel.noise
    exponent = embedder.tuning.in_band("exponent") if model.scheme.rule.multiplicative else 0.0
    envelope = embedder.target.mask_mean * _over_bands(model, lambda band, _: band.moment(exponent))
    variance = _host_variance(model) + _noise_variance(model)
    if model.random_watermark and noise and noise.absolute and embedder.target.magnitudes:
        means = _over_bands(model, lambda band, _: band.moment(1)) * noise.law.moment(1)
        variance += 2 * means / model.length
    return Gaussian(0.0, variance), Gaussian(embedder.amplitude * envelope, variance)


def _numerical(model: Model) -> Laws:
    """Means and variances by numerical convolution.

    (3.22) to (3.26), (3.46), (3.47), (3.72) to (3.79), (3.86) to (3.88), (4.24) to (4.27) and
    (7.14) to (7.16).
    """
    if model.embedder.target.mask is not None:
        return None
    marked = gaussian_of_mean(terms_of(model, 1, fine=False))
    if model.scheme.hides_data:
        return marked, marked
    return gaussian_of_mean(terms_of(model, None, fine=False)), marked


def _multiplicative(model: Model) -> Laws:
    """(3.32), (3.83), (3.99) and (7.8); in noise, (3.43) and (3.84) at ξ = 2."""
    noise = model.channel.noise
    if noise is None:
        return _unattacked_multiplicative(model)
    closed = not (noise.absolute or model.random_watermark or model.embedder.target.magnitudes)
    if not closed or model.detector.tuning.values["order"] != 2:
        return _numerical(model)
    null, marked = _unattacked_multiplicative(model)
    added = noise.law.spread(2) + 4 * model.embedder.target.power * noise.law.power
    variance = null.variance + added / model.length
    return Gaussian(0.0, variance), Gaussian(marked.mean, variance)


def _unattacked_multiplicative(model: Model) -> tuple[Gaussian, Gaussian]:
    def order(index: int) -> float:
        return model.detector.tuning.in_band("order", index)

    def spread(band: Host, index: int) -> float:
        return (
            band.moment(2 * order(index)) if model.random_watermark else band.spread(order(index))
        )

    variance = _over_bands(model, spread) / model.length
    slope = _over_bands(model, lambda band, index: order(index) * band.moment(order(index)))
    return Gaussian(0.0, variance), Gaussian(model.embedder.amplitude * slope, variance)


def _enhanced(model: Model) -> Laws:
    """(4.14), (4.15), §4.3.2, (5.6) and (5.7); in noise, (4.29) to (4.32) for Gaussians."""
    if model.random_watermark:
        return None
    tuning, noise = model.embedder.tuning, model.channel.noise
    a, rejection = tuning.amplitude, tuning.in_band("rejection")

    def spread(band: Host, index: int) -> float:
        xi = model.detector.tuning.in_band("order", index)
        gamma = tuning.in_band("embedding_order", index)
        gain = rejection * xi / gamma * band.moment(xi) / (band.moment(gamma) or 1.0)
        covariance = band.moment(xi + gamma) - band.moment(xi) * band.moment(gamma)
        rejected = gain**2 * band.spread(gamma) - 2 * gain * covariance
        return (1 + (xi * a) ** 2) * band.spread(xi) + rejected

    null, marked = _unattacked_multiplicative(model)
    variance = max(_over_bands(model, spread), 0.0) / model.length
    if noise is None:
        return null, Gaussian(marked.mean, variance)
    shapes = {model.detector.tuning.values["order"], tuning.values["embedding_order"]}
    shapes |= {band.shape for band in model.bands}
    if shapes != {2} or not noise.gaussian or tuning.magnitudes or model.scheme.hides_data:
        return None
    host, attack = model.embedder.target.power, noise.variance
    variance += (2 * attack**2 + 4 * (1 + a**2) * host * attack) / model.length
    return Gaussian(0.0, 2 * (host + attack) ** 2 / model.length), Gaussian(marked.mean, variance)


def _quantised(model: Model) -> Laws:
    """(4.21), (4.22), (6.29) and (6.30): the projection lands on a centroid, and noise blurs it."""
    host = Gaussian(0.0, _host_variance(model))
    marked = moved(host, lambda x: projection_goal(model.embedder, x, 1), _blur(model))
    return _correlator(model)[0], marked


def _double_sided_correlator(model: Model) -> Laws:
    """(6.8) to (6.12), (6.17) to (6.19), (7.19) and §8.4.1."""
    null, marked = _correlator(model)
    return null, _parted(Gaussian(0.0, _host_variance(model)), marked.mean, _blur(model))


def _double_sided_multiplicative(model: Model) -> Laws:
    """(6.24)."""
    if model.channel.noise:
        return None
    null, marked = _unattacked_multiplicative(model)
    return null, _parted(null, marked.mean, None)


def _parted(host: Gaussian, gap: float, blur: Gaussian | None) -> Law:
    """Lemma 6.1."""
    return moved(host, lambda x: x + np.copysign(gap, x), blur)


def _host_variance(model: Model) -> float:
    """Of x̄. Only a balanced w cancels the host's mean."""
    target = model.embedder.target
    return target.power / model.length if model.random_watermark else target.projection_variance


def _noise_variance(model: Model) -> float:
    noise = model.channel.noise
    return (
        noise.law.power if noise and model.random_watermark else model.channel.variance
    ) / model.length


def _blur(model: Model) -> Gaussian | None:
    return Gaussian(0.0, _noise_variance(model)) if model.channel.noise else None


def _over_bands(model: Model, measure: Callable[[Host, int], float]) -> float:
    return sum(measure(band, index) for index, band in enumerate(model.bands)) / len(model.bands)


_DETECTION: dict[str, Callable[[Model], Laws]] = {
    "ass-cor": _correlator,
    "ass-opt": _numerical,
    "mss": _multiplicative,
    "mss-lrt": _numerical,
    "mss-opn": _numerical,
    "bmss": _correlator,
    "emss": _enhanced,
    "stdm": _quantised,
    "ds-ass": _double_sided_correlator,
    "ds-bmss": _double_sided_correlator,
    "ds-mss": _double_sided_multiplicative,
    "ds-ass-hir": _quantised,
}
_HIDING = {name: _DETECTION[name] for name in ("ass-cor", "ass-opt", "mss", "emss")}
