"""Laws of the host coefficients (§2.3): generalised Gaussian, Weibull and Cauchy.

Flat areas pile coefficients at exactly zero, where all three likelihoods are unbounded. Shapes are
therefore fitted to the other coefficients, and the scales of the GGD and the Weibull law then
shrink so that the zeros count towards the host's power. Quantised values are fitted by their
intervals.
"""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np
import scipy

from wmcore.base import Array, SettingsError, falling_root
from wmcore.hosts import quantised

FITTED_SHAPES = (0.2, 8.0)
SMALLEST_SCALE = 1e-6
# Below this share of the root mean square, a coefficient is the rounding error of a zero.
_ZERO = 1e-5
_STRAY_ZEROS = 0.005
_MOST_FITTED = 32_768
# Quadrature reaches out to a tail of e^-55, far beyond the smallest rate that is reported.
_TAIL_EXPONENT = 55.0


class Host(ABC):
    """What schemes and their theory need to know about one band of coefficients."""

    shape: float
    magnitudes: bool

    @abstractmethod
    def moment(self, order: float) -> float:
        """E(|X|^order)."""

    @abstractmethod
    def nodes(self, count: int) -> tuple[Array, Array]:
        """About `count` values and their probabilities, for numerical expectations."""

    @property
    def power(self) -> float:
        """E(X²), which the DWR (2.6) compares with the distortion."""
        return self.moment(2)

    @property
    def variance(self) -> float:
        return self.spread(1) if self.magnitudes else self.power

    @property
    def cauchy_scale(self) -> float:
        """The scale γ of the Cauchy law that fits this host best (8.7)."""
        return _cauchy_scale(*self.nodes(1024))

    def spread(self, order: float) -> float:
        """Var(|X|^order)."""
        return max(self.moment(2 * order) - self.moment(order) ** 2, 0.0)

    def mvr(self, order: float) -> float:
        """The mean-variation ratio (3.33), which rates a multiplicative mark in this host."""
        spread = self.spread(order)
        return order * self.moment(order) / math.sqrt(spread) if spread else math.inf


@dataclass(frozen=True)
class GGD(Host):
    """The generalised Gaussian law (2.7) with shape c and standard deviation σ.

    >>> round(GGD(shape=0.69).mvr(0.69), 3)
    0.831
    """

    shape: float = 1.0
    sigma: float = 1.0
    magnitudes = False

    def __post_init__(self) -> None:
        _require_positive(shape=self.shape, sigma=self.sigma)

    @classmethod
    def fit(cls, values: Array) -> "GGD":
        """The maximum-likelihood fit."""
        sizes, share = _nonzero_sizes(values, _STRAY_ZEROS)
        if not sizes.size:
            return cls(1.0, SMALLEST_SCALE)
        if step := quantised.quantisation_step(some := _some(values)):
            shape, width = quantised.fit_ggd(some, step, FITTED_SHAPES)
            return cls(shape, width / cls(shape).width)
        unit = float(sizes.max())
        logs = np.log(sizes / unit)

        def slope(shape: float) -> float:
            mean, weighted_log = _power_means(logs, shape)
            return (
                1
                + (scipy.special.digamma(1 / shape) + math.log(shape * mean)) / shape
                - weighted_log
            )

        shape = falling_root(slope, *FITTED_SHAPES)
        width = unit * (shape * _power_means(logs, shape)[0]) ** (1 / shape)
        return cls(shape, width / cls(shape).width * math.sqrt(share))

    @classmethod
    def fit_moments(cls, values: Array) -> "GGD":
        """The fit that matches E|X| and E(X²), over all values."""
        if not _nonzero_sizes(values)[0].size:
            return cls(1.0, SMALLEST_SCALE)
        some = _some(values).astype(float)
        return cls(float(shape_by_moments(some)), math.sqrt(np.mean(some**2)))

    @property
    def width(self) -> float:
        """1/β of (2.8)."""
        return self.sigma * math.exp(
            (math.lgamma(1 / self.shape) - math.lgamma(3 / self.shape)) / 2
        )

    def pdf(self, values: Array) -> Array:
        peak = self.shape / (2 * self.width * math.gamma(1 / self.shape))
        return peak * np.exp(-(np.abs(values / self.width) ** self.shape))

    def moment(self, order: float) -> float:
        """E(|X|^order), by (3.34)."""
        gammas = math.lgamma((order + 1) / self.shape) - math.lgamma(1 / self.shape)
        return math.exp(gammas + order * math.log(self.width))

    def size_exceeded(self, probability: Array) -> Array:
        """The size that |X| exceeds with this probability."""
        return self.width * scipy.special.gammainccinv(1 / self.shape, probability) ** (
            1 / self.shape
        )

    def sample(self, rng: np.random.Generator, size: int | tuple[int, ...]) -> Array:
        """Draws by Lemma 2.1."""
        sizes = self.width * rng.standard_gamma(1 / self.shape, size) ** (1 / self.shape)
        return np.where(rng.random(size) < 0.5, -sizes, sizes)

    def nodes(self, count: int) -> tuple[Array, Array]:
        # Even steps in a root of the size crowd the nodes at the cusp and still reach the tail.
        root = 1.0 if self.shape == 2 else max(3.0, 1.5 / self.shape)
        reach = float(self.size_exceeded(np.exp(-_TAIL_EXPONENT)))
        steps = (np.arange(count // 2) + 0.5) / (count // 2)
        sizes = reach * steps**root
        weights = self.pdf(sizes) * steps ** (root - 1)
        weights /= 2 * weights.sum()
        return np.r_[-sizes[::-1], sizes], np.r_[weights[::-1], weights]


@dataclass(frozen=True)
class Weibull(Host):
    """The Weibull law (2.10) of DFT magnitudes, with shape δ and scale θ."""

    shape: float = 1.5
    scale: float = 1.0
    magnitudes = True

    def __post_init__(self) -> None:
        _require_positive(shape=self.shape, scale=self.scale)

    @classmethod
    def fit(cls, values: Array) -> "Weibull":
        """The maximum-likelihood fit, (2.14) and (2.15)."""
        sizes, share = _nonzero_sizes(values)
        if not sizes.size:
            return cls(1.0, SMALLEST_SCALE)
        unit = float(sizes.max())
        logs = np.log(sizes / unit)
        mean_log = float(logs.mean())
        shape = falling_root(lambda d: 1 / d + mean_log - _power_means(logs, d)[1], *FITTED_SHAPES)
        return cls(shape, unit * _power_means(logs, shape)[0] ** (1 / shape) * math.sqrt(share))

    def pdf(self, values: Array) -> Array:
        scaled = np.where(values > 0, values / self.scale, 1.0)
        density = self.shape / self.scale * scaled ** (self.shape - 1)
        return np.where(values > 0, density * np.exp(-(scaled**self.shape)), 0.0)

    def moment(self, order: float) -> float:
        """E(X^order), by (7.9)."""
        return math.exp(math.lgamma(order / self.shape + 1) + order * math.log(self.scale))

    def size_exceeded(self, probability: Array) -> Array:
        """The size that X exceeds with this probability."""
        return self.scale * (-np.log(probability)) ** (1 / self.shape)

    def sample(self, rng: np.random.Generator, size: int | tuple[int, ...]) -> Array:
        """Draws by Lemma 2.2."""
        return self.scale * rng.standard_exponential(size) ** (1 / self.shape)

    def nodes(self, count: int) -> tuple[Array, Array]:
        steps = (np.arange(count) + 0.5) / count
        exponential = _TAIL_EXPONENT * steps**4
        weights = np.exp(-exponential) * steps**3
        return self.scale * exponential ** (1 / self.shape), weights / weights.sum()


@dataclass(frozen=True)
class Cauchy:
    """The symmetric Cauchy law (8.6) with scale γ. It has no variance, so it is no `Host`."""

    scale: float = 1.0

    def __post_init__(self) -> None:
        _require_positive(scale=self.scale)

    @classmethod
    def fit(cls, values: Array) -> "Cauchy":
        """The maximum-likelihood fit (8.7)."""
        sizes, _ = _nonzero_sizes(values, _STRAY_ZEROS)
        if not sizes.size:
            return cls(SMALLEST_SCALE)
        if step := quantised.quantisation_step(some := _some(values)):
            return cls(quantised.fit_cauchy(some, step))
        return cls(_cauchy_scale(sizes, np.full(sizes.size, 1 / sizes.size)))

    def pdf(self, values: Array) -> Array:
        return self.scale / np.pi / (self.scale**2 + np.square(values))

    def sample(self, rng: np.random.Generator, size: int | tuple[int, ...]) -> Array:
        return self.scale * rng.standard_cauchy(size)


class Observed(Host):
    """One band of a real picture: its own moments, and fitted laws when they are asked for."""

    def __init__(self, values: Array, *, magnitudes: bool = False) -> None:
        self.values = np.ravel(values)
        self.magnitudes = magnitudes
        self._moments: dict[float, float] = {}

    @cached_property
    def law(self) -> GGD | Weibull:
        return Weibull.fit(self.values) if self.magnitudes else GGD.fit(self.values)

    @cached_property
    def shape(self) -> float:  # type: ignore[override]
        return self.law.shape

    @cached_property
    def cauchy_scale(self) -> float:
        return Cauchy.fit(self.values).scale

    @cached_property
    def variance(self) -> float:
        return float(self.values.var(dtype=np.float64))

    def moment(self, order: float) -> float:
        if order not in self._moments:
            self._moments[order] = float(np.mean(np.abs(self.values, dtype=np.float64) ** order))
        return self._moments[order]

    def nodes(self, count: int) -> tuple[Array, Array]:
        """The means of bins that are narrow near zero and wide in the tails."""
        warped = np.cbrt(self.values, dtype=np.float64)
        bins = ((warped - warped.min()) * ((count - 1) / (np.ptp(warped) or 1.0))).astype(np.intp)
        members = np.bincount(bins)
        filled = members > 0
        means = np.bincount(bins, self.values)[filled] / members[filled]
        return means, members[filled] / self.values.size


def observe(bands: Array, *, magnitudes: bool = False) -> tuple[Observed, ...]:
    """A host for each row of a (bands, n) array."""
    return tuple(Observed(band, magnitudes=magnitudes) for band in np.atleast_2d(bands))


def shape_by_moments(values: Array) -> Array:
    """The GGD shape whose (E|X|)²/E(X²) matches that of the last axis."""
    power = np.maximum(np.mean(np.square(values), axis=-1), np.finfo(np.float32).tiny)
    return np.interp(np.mean(np.abs(values), axis=-1) ** 2 / power, *_moment_ratios())


@cache
def _moment_ratios() -> tuple[Array, Array]:
    shapes = np.geomspace(*FITTED_SHAPES, 1024)
    logs = [scipy.special.gammaln(k / shapes) for k in (1, 2, 3)]
    return np.exp(2 * logs[1] - logs[0] - logs[2]), shapes


def _some(values: Array) -> Array:
    """All of them, or of very many an even selection."""
    values = np.ravel(values)
    return values[:: -(-values.size // _MOST_FITTED) or 1]


def _nonzero_sizes(values: Array, strays: float = 0.0) -> tuple[Array, float]:
    """The sizes that are not zero, and their share.

    Up to `strays` zeros for each other size are too few to be a pile, and stay in as tiny sizes.
    """
    sizes = np.abs(_some(values), dtype=np.float64)
    if not np.isfinite(sizes).all():
        raise SettingsError("A host cannot be fitted to coefficients that are not finite.")
    if not sizes.size:
        return sizes, 0.0
    floor = max(_ZERO * math.sqrt(np.mean(sizes**2)), _ZERO * SMALLEST_SCALE)
    kept = sizes[sizes > floor]
    kept = np.r_[kept, np.full(min(sizes.size - kept.size, int(strays * kept.size)), floor * 1e-9)]
    return kept, kept.size / sizes.size


def _power_means(logs: Array, order: float) -> tuple[float, float]:
    """The mean of x^order, and the mean of ln x weighted by x^order."""
    powers = np.exp(order * logs)
    return float(powers.mean()), float(np.mean(powers * logs) / powers.mean())


def _cauchy_scale(values: Array, weights: Array) -> float:
    squares = np.square(values)
    largest = math.sqrt(squares.max())
    return falling_root(
        lambda scale: 0.5 - float(np.sum(weights * scale**2 / (scale**2 + squares))),
        largest * 1e-12,
        largest,
    )


def _require_positive(**values: float) -> None:
    for name, value in values.items():
        if not 0 < value < math.inf:
            raise SettingsError(f"A host's {name} must be a positive number, not {value!r}.")
