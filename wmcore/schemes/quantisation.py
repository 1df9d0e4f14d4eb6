"""Rules that move the host, or its projection, onto a lattice of step Δ (§2.5)."""

import math
from collections.abc import Callable, Mapping

import numpy as np
import scipy

from wmcore.base import Array, falling_root
from wmcore.schemes.decisions import lattice_distance, nearest_centroid
from wmcore.schemes.parts import Bit, Reach, Rule, Target, Tuning, Value
from wmcore.schemes.rejection import Projecting, mask_cost, rejection_parameter

_HOST_NODES = 4096


class SpreadTransform(Projecting):
    """STDM: x̄ goes to the nearest point of Δ·(ℤ + b·dither).

    The dither is 1/2 for detection (2.31) and 1/4 for data hiding (2.30).
    """

    amplitude_symbol = "Δ"

    def __init__(self, dither: float) -> None:
        self._dither = dither

    def goal(self, projection: Array, bit: Bit, tuning: Tuning) -> Array:
        step = tuning.amplitude
        return nearest_centroid(projection, step, bit * self._dither * step)

    def mean_square_move(self, target: Target, tuning: Tuning) -> float:
        return _gaussian_error(_projection_variance(target), tuning.amplitude, self._dither)

    def amplitude_for(self, distortion: float, target: Target, tuning: Tuning) -> float:
        variance = _projection_variance(target)
        return _step_for(
            distortion / mask_cost(target),
            lambda step: _gaussian_error(variance, step, self._dither),
        )


class Quantiser(Rule):
    """QIM (2.23) of every coefficient, keyed by w as in (2.26); the bit is repeated N times."""

    reach = Reach.COEFFICIENT
    amplitude_symbol = "Δ"

    def share(self, tuning: Tuning) -> float:
        """How much of the way to its centroid a coefficient goes."""
        return 1.0

    def embed(self, host: Array, w: Array, bit: Bit, mask: Array | None, tuning: Tuning) -> Array:
        step = tuning.amplitude
        centroids = nearest_centroid(host, step, bit * step / 4 * w)
        return (host + self.share(tuning) * (centroids - host)).astype(host.dtype, copy=False)

    def distortion(self, target: Target, tuning: Tuning) -> float:
        return self.share(tuning) ** 2 * _host_error(target)(tuning.amplitude)

    def amplitude_for(self, distortion: float, target: Target, tuning: Tuning) -> float:
        return _step_for(distortion / self.share(tuning) ** 2, _host_error(target))


class CompensatedQuantiser(Quantiser):
    """DC-QIM (2.25)."""

    parameters = (rejection_parameter(None, low=0.01),)

    def automatic(self, name: str, target: Target, chosen: Mapping[str, Value]) -> Value:
        """Eggers's fit to the best λ of the scalar Costa scheme."""
        power = target.distortion or (target.amplitude or 0.0) ** 2 / 12
        return math.sqrt(power / (power + 2.71 * target.noise_power))

    def share(self, tuning: Tuning) -> float:
        return tuning.in_band("rejection")


def _step_for(error: float, error_at: Callable[[float], float]) -> float:
    # No point is further than Δ/2 from a centroid, which bounds the step from below.
    smallest = 2 * math.sqrt(error)
    return falling_root(lambda step: error - error_at(step), smallest, 8 * smallest, tolerance=1e-9)


def _projection_variance(target: Target) -> float:
    return math.inf if target.keyed_dither else target.projection_variance


def _gaussian_error(variance: float, step: float, dither: float) -> float:
    """The mean square distance from a centred Gaussian to its nearest centroid (6.31)."""
    sigma = max(math.sqrt(variance), 1e-9 * step)
    if sigma > 2 * step:
        return step**2 / 12
    centroids = (np.arange(-20, 20) + dither) * step / sigma
    low, high = centroids - step / sigma / 2, centroids + step / sigma / 2

    def primitive(z: Array) -> Array:
        density = np.exp(-(z**2) / 2) / math.sqrt(2 * math.pi)
        return (1 + centroids**2) * scipy.special.ndtr(z) - (z - 2 * centroids) * density

    return sigma**2 * float(np.sum(primitive(high) - primitive(low)))


def _host_error(target: Target) -> Callable[[float], float]:
    """The mean square distance from the host to the lattices of both bits, by their step."""
    if target.keyed_dither:
        return lambda step: step**2 / 12
    nodes = [band.nodes(_HOST_NODES) for band in target.bands]
    values, weights = (np.concatenate(column) for column in zip(*nodes, strict=True))

    def error_at(step: float) -> float:
        distance = lattice_distance(values, step, step / 4)
        return float(np.average(distance**2 + (step / 2 - distance) ** 2, weights=weights)) / 2

    return error_at
