"""Spread-spectrum rules, s = x + b·a·g(x)·w (2.16), and their double-sided form."""

import math
from abc import abstractmethod
from collections.abc import Mapping

import numpy as np

from wmcore.base import Array, Parameter, SettingsError
from wmcore.schemes.parts import Bit, Correlation, Reach, Rule, Target, Tuning, Value, size_power
from wmcore.schemes.statistics import Correlator

WATSON_EXPONENT = 0.7


class Spread(Rule):
    """A rule whose distortion is a²·E[g(X)²]."""

    reach = Reach.COEFFICIENT

    @abstractmethod
    def envelope_power(self, target: Target, tuning: Tuning) -> float:
        """E[g(X)²]."""

    def embed(self, host: Array, w: Array, bit: Bit, mask: Array | None, tuning: Tuning) -> Array:
        return add_mark(host, w, bit * tuning.amplitude, self.envelope(host, mask, tuning))

    def distortion(self, target: Target, tuning: Tuning) -> float:
        return tuning.amplitude**2 * self.envelope_power(target, tuning)

    def amplitude_for(self, distortion: float, target: Target, tuning: Tuning) -> float:
        return math.sqrt(distortion / require_power(self.envelope_power(target, tuning)))


class Additive(Spread):
    """(2.17), (2.20), and with a mask (8.3)."""

    takes_mask = True

    def envelope_power(self, target: Target, tuning: Tuning) -> float:
        return target.mask_power


class Multiplicative(Spread):
    """(2.18), (2.21)."""

    multiplicative = True

    def envelope_power(self, target: Target, tuning: Tuning) -> float:
        return target.power


class Barni(Spread):
    """g(x) = |x|^ξ (6.14); ξ = 1 gives (2.19) and (7.1)."""

    multiplicative = True

    def __init__(self, exponent: float = WATSON_EXPONENT) -> None:
        self._exponent = exponent
        text = f"The exponent ξ of |x|; automatic takes {exponent:g}, and 1 on DFT magnitudes."
        self.parameters = (Parameter("exponent", text, None, 0, 1),)

    def automatic(self, name: str, target: Target, chosen: Mapping[str, Value]) -> Value:
        return 1.0 if target.magnitudes else self._exponent

    def envelope(self, host: Array, mask: Array | None, tuning: Tuning) -> Array:
        return size_power(host, tuning.in_band("exponent"))

    def envelope_power(self, target: Target, tuning: Tuning) -> float:
        return target.average(lambda band: band.moment(2 * tuning.in_band("exponent")))

    def check(self, target: Target, tuning: Tuning) -> None:
        # Among signed coefficients any a will do, as it does for the additive rule.
        if not target.magnitudes:
            return
        if tuning.in_band("exponent") != 1:
            raise SettingsError("An exponent below 1 would make small DFT magnitudes negative.")
        super().check(target, tuning)


class DoubleSided(Rule):
    """Embeds with the sign that the host's own statistic already has: (6.2), (6.15), (6.20).

    `plain` is the single-sided rule that it turns either way.
    """

    picks_side = True

    def __init__(self, rule: Spread, statistic: Correlation) -> None:
        self.plain, self._statistic = rule, statistic
        self.parameters = rule.parameters
        self.multiplicative, self.takes_mask = rule.multiplicative, rule.takes_mask
        linear = isinstance(rule, Additive) and isinstance(statistic, Correlator)
        self.reach = Reach.PROJECTION if linear else Reach.VECTOR

    def automatic(self, name: str, target: Target, chosen: Mapping[str, Value]) -> Value:
        return self.plain.automatic(name, target, chosen)

    def embed(self, host: Array, w: Array, bit: Bit, mask: Array | None, tuning: Tuning) -> Array:
        side = side_of(self._statistic.value(host, w, mask, tuning))
        return self.plain.embed(host, w, side[..., None], mask, tuning)

    def envelope(self, host: Array, mask: Array | None, tuning: Tuning) -> Array | None:
        return self.plain.envelope(host, mask, tuning)

    def distortion(self, target: Target, tuning: Tuning) -> float:
        return self.plain.distortion(target, tuning)

    def amplitude_for(self, distortion: float, target: Target, tuning: Tuning) -> float:
        return self.plain.amplitude_for(distortion, target, tuning)

    def check(self, target: Target, tuning: Tuning) -> None:
        self.plain.check(target, tuning)


def add_mark(host: Array, w: Array, gain: Array | float, envelope: Array | None) -> Array:
    """x + gain·g·w, built in one new array."""
    marked = np.multiply(gain, w, out=np.empty(np.broadcast(host, w, gain).shape, host.dtype))
    if envelope is not None:
        marked *= envelope
    marked += host
    return marked


def side_of(values: Array) -> Array:
    """+1 above zero, otherwise −1."""
    return np.where(values > 0, 1, -1).astype(values.dtype)


def require_power(power: float) -> float:
    if power <= 0:
        raise SettingsError("These coefficients are all zero, so the mark has nothing to scale.")
    return power
