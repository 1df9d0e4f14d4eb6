"""Attacks on coefficients: additive noise (2.1), then JPEG's quantisation."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy import special

from wmcore.analysis.simulation.draws import sampler
from wmcore.base import Array
from wmcore.hosts import GGD

# Noise within this many standard deviations is convolved on a lattice.
_CORE = 11.0
_PARTNERS = 16
_GOLDEN = (math.sqrt(5) - 1) / 2


@dataclass(frozen=True)
class Noise:
    """V from a GGD, or |V| (§7.1.1)."""

    law: GGD
    absolute: bool = False

    @property
    def gaussian(self) -> bool:
        return self.law.shape == 2 and not self.absolute

    @property
    def variance(self) -> float:
        return self.law.spread(1) if self.absolute else self.law.power

    def draw(self, rng: np.random.Generator, rows: int, length: int, dtype: type) -> Array:
        return sampler(self.law, not self.absolute, dtype).draw(rng, rows, length)

    def nodes(self, count: int) -> tuple[Array, Array]:
        if not self.absolute:
            return self.law.nodes(count)
        values, weights = self.law.nodes(2 * count)
        return values[count:], 2 * weights[count:]

    def added_to(self, values: Array, weights: Array, cells: int) -> tuple[Array, Array]:
        """Nodes of S + V from those of S: the dissertation's numerical convolution.

        Statistics have their cusps near zero, so that part gets a fine lattice, with `cells`
        steps across half the noise. Further out, each node meets a few values of the noise.
        """
        step = _CORE * self.law.sigma / cells
        inner = np.abs(values) < 1.2 * cells * step
        noise, chances = self.nodes(4096)
        parts = [_paired(values[~inner], weights[~inner], noise, chances, self._partners)]
        if inner.any():
            places = values[inner] / step + 2 * cells
            masses = np.convolve(_deposited(places, weights[inner]), self._kernel(cells))
            parts.append(((np.arange(masses.size) - 3 * cells) * step, masses))
            far = np.abs(noise) > (cells + 0.5) * step
            if far.any():
                share = 1 - self._kernel(cells).sum()
                chances = chances[far] * (share / chances[far].sum())
                parts.append(_paired(values[inner], weights[inner], noise[far], chances, 64))
        values, weights = (np.concatenate(column) for column in zip(*parts, strict=True))
        return values[weights > 0], weights[weights > 0]

    @property
    def _partners(self) -> int:
        return _PARTNERS if self.gaussian else 4 * _PARTNERS

    def _kernel(self, cells: int) -> Array:
        return _cell_masses(self.law.shape, self.absolute, cells)


@dataclass(frozen=True)
class Channel:
    """What happens between embedder and detector. `steps` holds JPEG's step for each band."""

    noise: Noise | None = None
    steps: tuple[float, ...] | None = None

    @property
    def variance(self) -> float:
        return self.noise.variance if self.noise else 0.0

    def pass_through(self, rng: np.random.Generator, *signals: Array) -> None:
        """Attack (rows, N) arrays in place, all with the same noise."""
        rows, length = signals[0].shape
        if self.noise:
            noise = self.noise.draw(rng, rows, length, signals[0].dtype.type)
            for signal in signals:
                signal += noise
        if self.steps:
            steps = np.repeat(np.array(self.steps, signals[0].dtype), length // len(self.steps))
            for signal in signals:
                signal /= steps
                np.rint(signal, out=signal)
                signal *= steps


@lru_cache(maxsize=64)
def _cell_masses(shape: float, absolute: bool, cells: int) -> Array:
    edges = (np.arange(cells + 1) + 0.5) * (_CORE / cells)
    beyond = special.gammaincc(1 / shape, (edges / GGD(shape).width) ** shape)
    side = -np.diff(beyond)
    if absolute:
        return np.r_[np.zeros(cells), 1 - beyond[0], side]
    return np.r_[side[::-1] / 2, 1 - beyond[0], side / 2]


def _deposited(places: Array, weights: Array) -> Array:
    """Each weight shared between its two neighbours on the lattice, which keeps the mean."""
    below = places.astype(np.intp)
    upper = weights * (places - below)
    return np.bincount(np.r_[below, below + 1], np.r_[weights - upper, upper])


def _paired(
    values: Array, weights: Array, noise: Array, chances: Array, partners: int
) -> tuple[Array, Array]:
    """Each value plus every k-th node of the noise, from a start that differs between values."""
    stride = max(noise.size // partners, 1)
    starts = (np.arange(values.size) * _GOLDEN % 1 * stride).astype(np.intp)
    picks = starts[:, None] + stride * np.arange(noise.size // stride)
    shares = chances[picks]
    shares *= (weights * chances.sum() / shares.sum(axis=1))[:, None]
    return (values[:, None] + noise[picks]).ravel(), shares.ravel()
