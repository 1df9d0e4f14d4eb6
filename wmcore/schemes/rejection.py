"""Rules that spend part of the distortion on cancelling the host's interference."""

import math
from abc import abstractmethod
from collections.abc import Mapping

import numpy as np

from wmcore.base import Array, Parameter, SettingsError
from wmcore.schemes.parts import Bit, Reach, Rule, Target, Tuning, Value, project, size_power
from wmcore.schemes.spread import add_mark, require_power, side_of

# Where (5.16) gives λ = 1 exactly, rejection would use the whole distortion and leave a = 0.
_LARGEST_REJECTION_SHARE = 0.9
_EMBEDDING_ORDER = Parameter(
    "embedding_order", "The embedder's order γ; automatic takes the host's shape.", None, 0.05, 8
)


def rejection_parameter(default: float | None, low: float = 0.0) -> Parameter:
    automatic = "; automatic takes the best for the strength" if default is None else ""
    text = f"The share λ of the host's interference that is cancelled{automatic}."
    return Parameter("rejection", text, default, low, 1)


class Enhanced(Rule):
    """EMSS, s = x·(1 + b·a·w − λ·η·w/γ): (4.4), (5.2), with each band's own η (§4.3.2)."""

    multiplicative = True

    def __init__(self, rejection: float | None) -> None:
        self.parameters = (_EMBEDDING_ORDER, rejection_parameter(rejection))

    def automatic(self, name: str, target: Target, chosen: Mapping[str, Value]) -> Value:
        if name == "embedding_order":
            return target.each(lambda band: band.shape)
        return _best_rejection(target, self._full_cost(target, Tuning(1.0, chosen)), noise=0.0)

    def embed(self, host: Array, w: Array, bit: Bit, mask: Array | None, tuning: Tuning) -> Array:
        def in_bands(vectors: Array) -> Array:
            return vectors.reshape(*vectors.shape[:-1], tuning.bands, -1)

        sizes = in_bands(size_power(host, tuning.along("embedding_order", host)))
        eta = project(sizes, in_bands(w)) / np.maximum(sizes.mean(-1), np.finfo(host.dtype).tiny)
        orders = np.array(tuning.values["embedding_order"], host.dtype)
        gain = bit * tuning.amplitude - tuning.in_band("rejection") * eta / orders
        if tuning.magnitudes:
            gain = np.clip(gain, -1, 1)
        marked = add_mark(in_bands(host), in_bands(w), gain[..., None], in_bands(host))
        return marked.reshape(*marked.shape[:-2], -1)

    def distortion(self, target: Target, tuning: Tuning) -> float:
        """(4.8), (5.5)."""
        cost = tuning.in_band("rejection") ** 2 * self._full_cost(target, tuning)
        return tuning.amplitude**2 * target.power + cost

    def amplitude_for(self, distortion: float, target: Target, tuning: Tuning) -> float:
        cost = tuning.in_band("rejection") ** 2 * self._full_cost(target, tuning)
        return math.sqrt(_left_over(distortion, cost, target) / require_power(target.power))

    @staticmethod
    def _full_cost(target: Target, tuning: Tuning) -> float:
        """The distortion that λ = 1 adds."""
        ratios = [
            band.power / band.mvr(tuning.in_band("embedding_order", index)) ** 2
            for index, band in enumerate(target.bands)
        ]
        return sum(ratios) / target.length


class Projecting(Rule):
    """Moves the projection x̄ to a goal by adding a multiple of m·w: (2.30), (8.16), (9.7)."""

    reach = Reach.PROJECTION
    takes_mask = True
    picks_side = True

    @abstractmethod
    def goal(self, projection: Array, bit: Bit, tuning: Tuning) -> Array:
        """s̄."""

    @abstractmethod
    def mean_square_move(self, target: Target, tuning: Tuning) -> float:
        """E(s̄ − x̄)² for a Gaussian x̄."""

    def embed(self, host: Array, w: Array, bit: Bit, mask: Array | None, tuning: Tuning) -> Array:
        projection = project(host, w)[..., None]
        move = self.goal(projection, bit, tuning) - projection
        return add_mark(host, w, move if mask is None else move / mask.mean(-1)[..., None], mask)

    def distortion(self, target: Target, tuning: Tuning) -> float:
        return self.mean_square_move(target, tuning) * mask_cost(target)


class Improved(Projecting):
    """ISS, s̄ = b·a + (1 − λ)·x̄."""

    parameters = (rejection_parameter(None),)

    def automatic(self, name: str, target: Target, chosen: Mapping[str, Value]) -> Value:
        noise = target.noise_power / target.length * mask_cost(target)
        return _best_rejection(target, target.projection_variance * mask_cost(target), noise)

    def goal(self, projection: Array, bit: Bit, tuning: Tuning) -> Array:
        return bit * tuning.amplitude + (1 - tuning.in_band("rejection")) * projection

    def mean_square_move(self, target: Target, tuning: Tuning) -> float:
        return tuning.amplitude**2 + tuning.in_band("rejection") ** 2 * target.projection_variance

    def amplitude_for(self, distortion: float, target: Target, tuning: Tuning) -> float:
        cost = tuning.in_band("rejection") ** 2 * target.projection_variance * mask_cost(target)
        return math.sqrt(_left_over(distortion, cost, target) / mask_cost(target))


class TwoCentroids(Projecting):
    """DS-ASS-HIR, s̄ = ±l on the side where x̄ lies (6.26)."""

    amplitude_symbol = "l"

    def goal(self, projection: Array, bit: Bit, tuning: Tuning) -> Array:
        return tuning.amplitude * side_of(projection)

    def mean_square_move(self, target: Target, tuning: Tuning) -> float:
        """(6.27), with the square completed."""
        mean, variance = self._folded_moments(target)
        return (tuning.amplitude - mean) ** 2 + variance

    def amplitude_for(self, distortion: float, target: Target, tuning: Tuning) -> float:
        mean, variance = self._folded_moments(target)
        cost = mask_cost(target)
        return mean + math.sqrt(_left_over(distortion, variance * cost, target) / cost)

    @staticmethod
    def _folded_moments(target: Target) -> tuple[float, float]:
        """The mean and variance of |x̄| (6.28)."""
        variance = target.projection_variance
        return math.sqrt(2 * variance / math.pi), variance * (1 - 2 / math.pi)


def mask_cost(target: Target) -> float:
    """How much more distortion the same move of x̄ takes under the mask (§8.4.1)."""
    return target.mask_power / target.mask_mean**2


def _best_rejection(target: Target, full_cost: float, noise: float) -> float:
    """The λ that maximises (D_w − λ²·cost)/((1 − λ)²·cost + noise); without noise, (5.16)."""
    if target.distortion is None or full_cost <= 0:
        return 1.0
    budget = target.distortion / full_cost
    total = 1 + budget + noise / full_cost
    best = 2 * budget / (total + math.sqrt(max(total**2 - 4 * budget, 0.0)))
    return min(best, 1.0, math.sqrt(_LARGEST_REJECTION_SHARE * budget))


def _left_over(distortion: float, cost: float, target: Target) -> float:
    if distortion <= cost * (1 + 1e-9):
        asked, limit = (10 * math.log10(target.power / value) for value in (distortion, cost))
        raise SettingsError(
            f"A DWR of {asked:.1f} dB is unreachable: with N = {target.length:,}, cancelling the "
            f"host alone costs {limit:.1f} dB, so choose a stronger mark or more coefficients."
        )
    return distortion - cost
