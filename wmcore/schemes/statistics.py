"""The detectors' and decoders' statistics."""

import math
from collections.abc import Mapping

import numpy as np

from wmcore.base import Array, Parameter
from wmcore.hosts import SMALLEST_SCALE
from wmcore.schemes.decisions import lattice_distance
from wmcore.schemes.parts import Correlation, Part, Statistic, Target, Tuning, Value, size_power

ORDER = Parameter(
    "order", "The detector's order ξ; automatic takes the host's shape.", None, 0.05, 8
)


class _Ordered(Part):
    parameters = (ORDER,)
    fits_laws = True

    def automatic(self, name: str, target: Target, chosen: Mapping[str, Value]) -> Value:
        return target.each(lambda band: band.shape)


class Correlator(Correlation):
    """y·w (3.59)."""

    def feature(self, received: Array, tuning: Tuning) -> Array:
        return received


class GeneralisedCorrelator(_Ordered, Correlation):
    """|y|^ξ·w (3.66)."""

    def feature(self, received: Array, tuning: Tuning) -> Array:
        return size_power(received, tuning.along("order", received))


class CauchyCorrelator(Correlation):
    """Briassouli's y·w/(γ² + y²) (8.9)."""

    fits_laws = True
    parameters = (
        Parameter("cauchy_scale", "The scale γ; automatic fits it to the host.", None, 1e-6, 1e6),
    )

    def automatic(self, name: str, target: Target, chosen: Mapping[str, Value]) -> Value:
        return target.each(lambda band: band.cauchy_scale)

    def feature(self, received: Array, tuning: Tuning) -> Array:
        return received / (tuning.along("cauchy_scale", received) ** 2 + np.square(received))


class AdditiveOptimum(_Ordered, Statistic):
    """|y|^ξ − |y − a·m·w|^ξ: (3.58), and with a mask Hernandez's (8.4)."""

    needs_amplitude = True
    needs_mask = True

    def terms(self, received: Array, w: Array, mask: Array | None, tuning: Tuning) -> Array:
        order = tuning.along("order", received)
        mark = tuning.amplitude * (w if mask is None else w * mask)
        return size_power(self.rival(received, mark), order) - size_power(received - mark, order)

    def rival(self, received: Array, mark: Array) -> Array:
        """The host under the other hypothesis."""
        return received


class AdditiveOptimumDecoder(AdditiveOptimum):
    """|y + a·m·w|^ξ − |y − a·m·w|^ξ (3.5)."""

    def rival(self, received: Array, mark: Array) -> Array:
        return received + mark


class LikelihoodRatio(_Ordered, Statistic):
    """|y|^ξ·[1 − (1 + a·w)^−ξ]: (3.64), (7.6)."""

    needs_amplitude = True

    def terms(self, received: Array, w: Array, mask: Array | None, tuning: Tuning) -> Array:
        order = tuning.along("order", received)
        mark = tuning.amplitude * w
        return size_power(received, order) * (self.rival(mark, order) - (1 + mark) ** -order)

    def rival(self, mark: Array, order: Array | float) -> Array | float:
        """The weight of |y|^ξ under the other hypothesis."""
        return 1.0


class LikelihoodRatioDecoder(LikelihoodRatio):
    """|y|^ξ·[(1 − a·w)^−ξ − (1 + a·w)^−ξ] (3.11)."""

    def rival(self, mark: Array, order: Array | float) -> Array | float:
        return (1 - mark) ** -order


class NoisyOptimum(Statistic):
    """y²·[1/(σ_X² + σ_V²) − 1/(σ_X²(1 + a·w)² + σ_V²)] (4.23)."""

    needs_amplitude = True
    parameters = (
        Parameter("assumed_host", "σ_X; automatic measures the host.", None, 1e-6, 1e6),
        Parameter("assumed_noise", "σ_V; automatic takes the attack's.", None, 0, 1e6),
    )

    def automatic(self, name: str, target: Target, chosen: Mapping[str, Value]) -> Value:
        if name == "assumed_noise":
            return math.sqrt(target.noise_power)
        return target.each(lambda band: max(math.sqrt(band.power), SMALLEST_SCALE))

    def terms(self, received: Array, w: Array, mask: Array | None, tuning: Tuning) -> Array:
        host = tuning.along("assumed_host", received) ** 2
        noise = tuning.along("assumed_noise", received) ** 2
        marked = host * (1 + tuning.amplitude * w) ** 2
        return np.square(received) * (1 / (host + noise) - 1 / (marked + noise))


class NearerLattice(Statistic):
    """How much nearer y·w lies to the lattice of bit +1 than to that of bit −1 (2.24).

    The two distances add up to Δ/2, so the sign of the mean is the least-squares decision.
    """

    needs_amplitude = True

    def terms(self, received: Array, w: Array, mask: Array | None, tuning: Tuning) -> Array:
        step = tuning.amplitude
        return (step / 4 - lattice_distance(received, step, step / 4)) * w
