"""A simulated world: where hosts come from, the scheme that marks them, and their channel."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from wmcore.analysis.simulation.channel import Channel
from wmcore.analysis.simulation.draws import Held, Permuted, Synthetic
from wmcore.base import Array
from wmcore.hosts import Host
from wmcore.schemes import Reach, Scheme, Tuned


@dataclass(frozen=True, eq=False)
class Model:
    """Everything that theory, exact laws and simulation need to know.

    A `private` detector has the original. With a `null_detector`, that one judges unmarked hosts.
    """

    source: Synthetic | Permuted | Held
    embedder: Tuned
    detector: Tuned
    channel: Channel
    random_watermark: bool
    private: bool = False
    null_detector: Tuned | None = None
    gaussian_watermark: bool = False

    @property
    def scheme(self) -> Scheme:
        return self.embedder.scheme

    @property
    def bands(self) -> tuple[Host, ...]:
        return self.embedder.target.bands

    @property
    def length(self) -> int:
        return self.embedder.target.length

    @property
    def is_only_simulated(self) -> bool:
        """Formulas and exact laws take w to be ±1, and a dither to be symmetric."""
        return self.gaussian_watermark or self.embedder.target.keyed_dither

    def dither(self, rng: np.random.Generator, host: Array, w: Array) -> Array | None:
        """A keyed dither (§2.5.1) as a shift of the host, which both ends know and take away."""
        if not self.embedder.target.keyed_dither:
            return None
        each_alone = self.scheme.rule.reach is Reach.COEFFICIENT
        shares = rng.random(host.shape if each_alone else (len(host), 1))
        return (self.embedder.amplitude * shares * w).astype(host.dtype)

    @cached_property
    def precision(self) -> type:
        """float32, unless it would overflow or lose the mark in rounding."""
        tuning, power = self.detector.tuning, self.embedder.target.power
        orders = [np.max(value) for name, value in tuning.values.items() if "order" in name]
        order = max([2.0, *orders])
        reach = max(np.abs(band.nodes(64)[0]).max() for band in self.bands)
        if self.channel.noise:
            reach += self.channel.noise.nodes(64)[0].max()
        in_range = order * math.log10(reach) < 30 and order * math.log10(power) / 2 > -20
        return np.float32 if in_range and self.embedder.distortion > 1e-6 * power else np.float64

    @cached_property
    def _balanced(self) -> Array:
        return np.tile(np.array([1, -1], self.precision), self.length // 2)

    def draw(self, rng: np.random.Generator, rows: int) -> tuple[Array, Array, Array | None]:
        """Hosts, their watermark and their masks."""
        host, mask = self.source.draw(rng, rows, self.length, self.precision)
        if self.gaussian_watermark:
            # With a sum of zero (2.2) and a power of one, as the rules' distortions assume.
            w = rng.standard_normal(host.shape).astype(host.dtype)
            w -= w.mean(axis=-1, keepdims=True)
            return host, w / w.std(axis=-1, keepdims=True), mask
        if isinstance(self.source, Held) and not self.random_watermark:
            bands = np.broadcast_to(self._balanced, host.shape).reshape(rows, len(self.bands), -1)
            return host, rng.permuted(bands, axis=-1).reshape(host.shape), mask
        if not self.random_watermark:
            return host, self._balanced, mask
        return host, self._balanced.take(rng.integers(2, size=host.shape, dtype=np.uint8)), mask
