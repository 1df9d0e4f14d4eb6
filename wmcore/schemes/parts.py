"""What a new rule or statistic implements. Arrays are (..., N): one picture or many trials."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from enum import Enum
from typing import Any, TypeAlias

import cv2
import numpy as np

from wmcore.base import Array, Parameter, SettingsError
from wmcore.hosts import Host

# Any closer to 1, and 1 − a is zero in single precision.
_LARGEST_FACTOR = 1 - 1e-6
# One number for all bands, or one for each.
Value: TypeAlias = float | tuple[float, ...]
# Finds a value that is dear, once a user's scheme reads it.
Late: TypeAlias = Callable[[], Any]
# The bit b of each vector as a (..., 1) array of ±1; plain 1 where a mark carries no bit.
Bit: TypeAlias = Array | int
_FEWEST_FOR_OPENCV = 256


@dataclass(frozen=True)
class Target:
    """What a scheme is tuned to. `distortion` (D_w) is None when the amplitude is given."""

    bands: tuple[Host, ...]
    length: int
    distortion: float | None
    amplitude: float | None
    mask: Array | None
    noise_power: float
    # Whether a lattice is shifted at random, so that the host lies evenly between its centroids.
    keyed_dither: bool = False
    # In a picture, the very coefficients that will be marked, as (bands, n).
    coefficients: Array | None = None

    @property
    def magnitudes(self) -> bool:
        return self.bands[0].magnitudes

    @property
    def power(self) -> float:
        return self.average(lambda band: band.power)

    @property
    def projection_variance(self) -> float:
        """The variance of the host's projection x̄ (2.27) on a balanced w."""
        return self.average(lambda band: band.variance) / self.length

    @property
    def mask_mean(self) -> float:
        return 1.0 if self.mask is None else float(np.mean(self.mask, dtype=np.float64))

    @property
    def mask_power(self) -> float:
        return 1.0 if self.mask is None else float(np.mean(np.square(self.mask), dtype=np.float64))

    def each(self, measure: Callable[[Host], float]) -> Value:
        values = tuple(measure(band) for band in self.bands)
        return values[0] if len(values) == 1 else values

    def average(self, measure: Callable[[Host], float]) -> float:
        return sum(measure(band) for band in self.bands) / len(self.bands)


@dataclass(frozen=True)
class Tuning:
    """The numbers that a rule and a statistic work with.

    `amplitude` is the one that sets the strength: a, or l of (6.26), or a lattice's step Δ.
    The N coefficients of a vector lie band after band, equally many from each. Each of
    `values` is a `Value`, or for a user's scheme perhaps `Late`.
    """

    amplitude: float
    values: Mapping[str, Any]
    bands: int = 1
    magnitudes: bool = False

    def in_band(self, name: str, band: int = 0) -> float:
        value = self._found(name)
        return value[band] if isinstance(value, tuple) else value

    def along(self, name: str, vectors: Array) -> Array | float:
        """A value in the form that broadcasts against the coefficients."""
        value = self._found(name)
        if not isinstance(value, tuple):
            return value
        return np.repeat(np.array(value, vectors.dtype), vectors.shape[-1] // self.bands)

    def _found(self, name: str) -> Value:
        value = self.values[name]
        return value() if callable(value) else value


class Part:
    """Declares parameters, and chooses those that the user leaves automatic."""

    parameters: tuple[Parameter, ...] = ()

    def automatic(self, name: str, target: Target, chosen: Mapping[str, Value]) -> Value:
        """The value of a parameter left at None; `chosen` holds those declared before it."""
        raise NotImplementedError(name)

    def measures(self, target: Target) -> Mapping[str, Late]:
        """What else it needs to know of the host, which the user cannot set."""
        return {}


class Reach(Enum):
    """How much of the host a rule looks at. Exact laws exist for the first two."""

    COEFFICIENT = "each coefficient by itself"
    PROJECTION = "the projection on w, which it moves by adding a multiple of w"
    VECTOR = "the whole vector"


class Rule(Part, ABC):
    """Turns a host into a marked host."""

    reach = Reach.VECTOR
    multiplicative = False
    takes_mask = False
    # Whether the host decides the sign of the mark, so that either must be expected.
    picks_side = False
    amplitude_symbol = "a"

    @abstractmethod
    def embed(self, host: Array, w: Array, bit: Bit, mask: Array | None, tuning: Tuning) -> Array:
        """A new array of the host's shape and precision."""

    @abstractmethod
    def distortion(self, target: Target, tuning: Tuning) -> float:
        """The expected distortion D_w (2.4)."""

    @abstractmethod
    def amplitude_for(self, distortion: float, target: Target, tuning: Tuning) -> float:
        """The inverse of `distortion`; the amplitude in `tuning` is a placeholder."""

    def envelope(self, host: Array, mask: Array | None, tuning: Tuning) -> Array | None:
        """g(x), where the mark is some multiple of g(x)·w; None stands for 1."""
        return host if self.multiplicative else mask

    def check(self, target: Target, tuning: Tuning) -> None:
        """Refuse a tuning under which the rule makes no sense."""
        if self.multiplicative and tuning.amplitude > _LARGEST_FACTOR:
            raise SettingsError(
                f"This strength is unreachable: it needs a = {tuning.amplitude:.3g}, and a "
                "multiplicative mark needs a below 1, so choose a weaker mark."
            )


class Statistic(Part, ABC):
    """The mean of one term for each coefficient."""

    needs_amplitude = False
    needs_mask = False
    # Whether a blind detector fits a law's shape or scale to what it receives.
    fits_laws = False
    # Whether it is not known in advance if it will read the amplitude or the mask.
    asks_late = False

    @abstractmethod
    def terms(self, received: Array, w: Array, mask: Array | None, tuning: Tuning) -> Array: ...

    def value(self, received: Array, w: Array, mask: Array | None, tuning: Tuning) -> Array:
        return self.terms(received, w, mask, tuning).mean(axis=-1)

    def swing(self, received: Array, mask: Array | None, tuning: Tuning) -> Array:
        """Half of what each coefficient's term gains if its w is +1 and not −1."""
        plus = np.ones(1, np.float32)
        terms = (self.terms(received, w, mask, tuning) for w in (plus, -plus))
        return np.subtract(*terms) / 2


class Correlation(Statistic):
    """The mean of g(y)·w. It is symmetric under H0, so it can be made double-sided."""

    @abstractmethod
    def feature(self, received: Array, tuning: Tuning) -> Array:
        """g(y)."""

    def terms(self, received: Array, w: Array, mask: Array | None, tuning: Tuning) -> Array:
        return self.feature(received, tuning) * w

    def value(self, received: Array, w: Array, mask: Array | None, tuning: Tuning) -> Array:
        return project(self.feature(received, tuning), w)

    def swing(self, received: Array, mask: Array | None, tuning: Tuning) -> Array:
        return self.feature(received, tuning)


def project(vectors: Array, w: Array) -> Array:
    """x̄ of (2.27)."""
    return np.vecdot(vectors, w) / vectors.shape[-1]


def size_power(values: Array, order: Array | float) -> Array:
    """|x|^order, as a new array."""
    if isinstance(order, np.ndarray):
        return np.abs(values) ** order
    if order == 2:
        return np.square(values)
    sizes = np.abs(values)
    if order in (0.5, 1) or sizes.dtype != np.float32 or sizes.size < _FEWEST_FOR_OPENCV:
        return sizes if order == 1 else sizes**order
    # Five times faster than NumPy, except on processors with AVX-512.
    return cv2.pow(sizes.reshape(1, -1), order).reshape(sizes.shape)
