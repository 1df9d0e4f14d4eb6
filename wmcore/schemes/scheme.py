"""A scheme pairs a rule, a statistic and a decision; tuning fits it to a host and a strength."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from wmcore.base import Array, Parameter, SettingsError, resolve
from wmcore.hosts import Host
from wmcore.schemes.decisions import Decision, lattice_distance
from wmcore.schemes.parts import Part, Rule, Statistic, Target, Tuning
from wmcore.schemes.statistics import Correlator


@dataclass(frozen=True)
class Scheme:
    name: str
    title: str
    summary: str
    equations: str
    rule: Rule
    statistic: Statistic
    decision: Decision = Decision.ONE_SIDED
    hides_data: bool = False

    @property
    def parameters(self) -> tuple[Parameter, ...]:
        return self.statistic.parameters + self.rule.parameters

    @property
    def suits_magnitudes(self) -> bool:
        return self.rule.multiplicative

    @property
    def suits_masks(self) -> bool:
        return self.rule.takes_mask

    @property
    def detector_needs(self) -> tuple[str, ...]:
        """What the detector must know or estimate: "amplitude", "mask" and parameters by name."""
        needs = []
        if self.statistic.needs_amplitude or self.decision is Decision.LATTICE:
            needs.append("amplitude")
        if self.statistic.needs_mask:
            needs.append("mask")
        return (*needs, *(parameter.name for parameter in self.statistic.parameters))

    def require_suited(self, *, magnitudes: bool, masked: bool) -> None:
        if magnitudes and not self.suits_magnitudes:
            raise SettingsError(
                f"{self.name} is additive and could make DFT magnitudes negative: "
                "choose a multiplicative scheme, or another domain."
            )
        if masked and not self.suits_masks:
            reason = "scales with the host by itself" if self.rule.multiplicative else "is fixed"
            raise SettingsError(f"{self.name} takes no mask, because its step {reason}.")

    def tune(
        self,
        host: Host | Sequence[Host],
        length: int,
        *,
        distortion: float | None = None,
        amplitude: float | None = None,
        parameters: Mapping[str, object] | None = None,
        mask: Array | None = None,
        noise_power: float = 0.0,
        keyed_dither: bool = False,
        coefficients: Array | None = None,
    ) -> "Tuned":
        """Fit the scheme to a host (or one for each band) and vectors of `length` coefficients.

        The strength is either the expected `distortion` D_w for each coefficient, or the
        `amplitude`. `noise_power` is the attack to expect, for the few choices that depend on it.
        """
        bands = (host,) if isinstance(host, Host) else tuple(host)
        target = Target(
            bands, length, distortion, amplitude, mask, noise_power, keyed_dither, coefficients
        )
        _check(target)
        self.require_suited(magnitudes=target.magnitudes, masked=mask is not None)
        given = resolve(self.name, self.parameters, parameters or {})
        values = _complete((self.statistic, self.rule), target, given)
        tuning = Tuning(amplitude or 1.0, values, len(bands), target.magnitudes)
        if distortion is not None:
            tuning = replace(tuning, amplitude=self.rule.amplitude_for(distortion, target, tuning))
        self.rule.check(target, tuning)
        return Tuned(self, tuning, target)


@dataclass(frozen=True)
class Tuned:
    """A scheme with all its numbers. Arrays are (..., N); `w` is ±1 and broadcasts."""

    scheme: Scheme
    tuning: Tuning
    target: Target

    @property
    def amplitude(self) -> float:
        return self.tuning.amplitude

    @property
    def distortion(self) -> float:
        """The expected distortion D_w (2.4)."""
        return self.scheme.rule.distortion(self.target, self.tuning)

    @property
    def dither(self) -> float:
        """For a lattice decision: the offset of the centroids that mean "marked", or bit +1."""
        return self.amplitude / (4 if self.scheme.hides_data else 2)

    def with_amplitude(self, amplitude: float) -> "Tuned":
        tuning = replace(self.tuning, amplitude=amplitude)
        self.scheme.rule.check(self.target, tuning)
        return replace(self, tuning=tuning)

    def embed(
        self, host: Array, w: Array, *, bits: Array | None = None, mask: Array | None = None
    ) -> Array:
        """The marked host. For data hiding, `bits` holds ±1 for each vector."""
        bit = 1 if bits is None else np.asarray(bits, host.dtype)[..., None]
        return self.scheme.rule.embed(host, w, bit, mask, self.tuning)

    def terms(self, received: Array, w: Array, *, mask: Array | None = None) -> Array:
        """Each coefficient's term, which depends on its own w alone."""
        return self.scheme.statistic.terms(received, w, mask, self.tuning)

    def swing(self, received: Array, *, mask: Array | None = None) -> Array:
        """Half of what each coefficient's term gains if its w is +1 and not −1."""
        return self.scheme.statistic.swing(received, mask, self.tuning)

    def statistic(self, received: Array, w: Array, *, mask: Array | None = None) -> Array:
        """L, the mean of the terms."""
        return self.scheme.statistic.value(received, w, mask, self.tuning)

    def score(self, statistic: Array) -> Array:
        """The evidence in a statistic. Larger means "marked"; for data hiding, positive is +1."""
        if self.scheme.decision is Decision.LATTICE:
            distance = lattice_distance(statistic, self.amplitude, self.dither)
            return self.dither - distance if self.scheme.hides_data else -distance
        return np.abs(statistic) if self.scheme.decision is Decision.DOUBLE_SIDED else statistic

    def private(self) -> "Tuned":
        """The detector that has the original (§1.3.1). It correlates (y − x)·g(x) with w."""
        decision = Decision.DOUBLE_SIDED if self.scheme.rule.picks_side else Decision.ONE_SIDED
        return replace(self, scheme=replace(self.scheme, statistic=Correlator(), decision=decision))

    def decode(self, received: Array, w: Array, *, mask: Array | None = None) -> Array:
        """The bit, ±1, in each vector."""
        return np.where(self.score(self.statistic(received, w, mask=mask)) > 0, 1, -1)


def _check(target: Target) -> None:
    strengths = [value for value in (target.distortion, target.amplitude) if value is not None]
    if len(strengths) != 1:
        raise SettingsError("Give the strength either as a distortion or as an amplitude.")
    if not 0 < strengths[0] < math.inf:
        raise SettingsError(f"The strength must be a positive number, not {strengths[0]:g}.")
    if not target.bands or target.length < 1 or target.length % len(target.bands):
        raise SettingsError(
            f"{target.length} coefficients cannot be shared equally by {len(target.bands)} bands."
        )


def _complete(
    parts: Sequence[Part], target: Target, given: Mapping[str, float | None]
) -> dict[str, Any]:
    values: dict[str, Any] = {}
    for part in parts:
        values |= part.measures(target)
        for name in (parameter.name for parameter in part.parameters):
            value = given[name]
            values[name] = part.automatic(name, target, values) if value is None else value
    return values
