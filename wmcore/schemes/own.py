"""A scheme that a user writes as one small class, and its way into a `Scheme`."""

import copy
import inspect
import math
from collections.abc import Collection, Mapping
from dataclasses import replace
from functools import cache, partial
from typing import Any

import numpy as np

from wmcore.base import Array, Parameter, SettingsError, falling_root, user_code
from wmcore.schemes import pilots
from wmcore.schemes.decisions import Decision
from wmcore.schemes.parts import Bit, Late, Reach, Rule, Statistic, Target, Tuning, Value
from wmcore.schemes.scheme import Scheme

_DECISIONS = {each.value: each for each in (Decision.ONE_SIDED, Decision.DOUBLE_SIDED)}
_PLUS = np.ones(1, np.float32)
# How far the measured distortion may be from the wanted one, as a share of it.
_DISTORTION_TOLERANCE = 0.02
# On a picture's own coefficients: the steps towards the amplitude, and how near they must come.
_STEPS, _NEAR = 5, 1e-3
# If a key's distortion there is off by more than this share, a few keys say little about all.
_ALIKE = 0.2
# Coefficients of each band on which terms are tried for changing sign with w, and the length of
# vector from which that saves time.
_SAMPLED, _LONG = 64, 20_000


class OwnScheme:
    """Derive from this, and write `embed` and `terms`. The docstring's first line is its title.

    Arrays have the shape (..., N): one vector of N coefficients, or a batch of them. `w` is ±1.
    While either method runs, `self` has each of the `parameters` under its name, and also:

    - `amplitude`, which is set so that the mark has the distortion that was asked for;
    - `host_sigma` and `host_shape`: the host's root mean square and fitted shape, as numbers or,
      where the coefficients come from several bands, as arrays along the last axis;
    - `mask`: each coefficient's Watson mask, or 1.

    `decision` is "one-sided" if large means of the terms speak for the mark, or "double-sided" if
    those of either sign do. A one-sided scheme also carries bits: it embeds −w for a zero.
    Set `takes_mask` if it uses the mask, and `multiplicative` if it keeps DFT magnitudes positive
    for an amplitude below 1. Set `elementwise` if it marks each coefficient without regard to the
    others, and it gets an exact curve as well.
    """

    parameters: tuple[Parameter, ...] = ()
    decision: str = "one-sided"
    takes_mask: bool = False
    multiplicative: bool = False
    elementwise: bool = False

    amplitude: float
    host_sigma: Array | float
    host_shape: Array | float
    mask: Array | float

    def embed(self, host: Array, w: Array) -> Array:
        """The marked coefficients, as a new array."""
        raise NotImplementedError

    def terms(self, received: Array, w: Array) -> Array:
        """One term for each coefficient, which may use only that one's w. L is their mean."""
        raise NotImplementedError

    def __getattr__(self, name: str) -> Any:
        """Find a number only when it is read: a fit can take longer than all the rest."""
        if name not in (late := vars(self).get("_late", {})):
            raise AttributeError(f"{type(self).__name__!r} object has no attribute {name!r}")
        return vars(self).setdefault(name, late[name]())


def forms_from(kind: object, name: str, taken: Collection[str]) -> list[Scheme]:
    """Its detection form and, if it is one-sided, its data-hiding form.

    No parameter may have a name that is `taken`.
    """
    author = _Author(_checked(kind, taken))
    title, _, summary = inspect.cleandoc(vars(kind).get("__doc__") or name).partition("\n")
    decision = _DECISIONS[author.own.decision]
    words = (title.rstrip("."), " ".join(summary.split()), "")
    detection = Scheme(name, *words, _OwnRule(author), _OwnStatistic(author), decision)
    hiding = replace(detection, statistic=_OwnDecoder(author), hides_data=True)
    return [detection, hiding] if decision is Decision.ONE_SIDED else [detection]


def _checked(kind: Any, taken: Collection[str]) -> OwnScheme:
    name = getattr(kind, "__name__", repr(kind)[:40])
    if not (isinstance(kind, type) and issubclass(kind, OwnScheme)):
        raise SettingsError(
            f"A scheme is a class that derives from wmcore.analysis.OwnScheme, and {name} is not."
        )
    for method in ("embed", "terms"):
        if getattr(kind, method) is getattr(OwnScheme, method):
            raise SettingsError(f"The scheme {name} lacks the method {method}.")
    if not isinstance(kind.decision, str) or kind.decision not in _DECISIONS:
        raise SettingsError(f"The decision of {name} must be {' or '.join(_DECISIONS)}.")
    declared = kind.parameters
    if not isinstance(declared, tuple | list) or not all(
        isinstance(each, Parameter) and each.default is not None and not each.choices
        for each in declared
    ):
        raise SettingsError(
            f"The parameters of {name} must be a list of Parameter, each a number with a default."
        )
    for each in declared:
        if each.name in (*taken, *OwnScheme.__annotations__) or hasattr(OwnScheme, each.name):
            raise SettingsError(f"{name} cannot have a parameter called {each.name}: rename it.")
    try:
        return kind()
    except Exception as error:
        raise SettingsError(f"Cannot make {name}: {user_code.described(error)}.") from None


class _Author:
    """Calls the user's methods, each time on a copy of their object, so that threads can share
    it."""

    def __init__(self, own: OwnScheme) -> None:
        self.own = own

    def call(
        self, method: str, values: Array, w: Array, mask: Array | None, tuning: Tuning
    ) -> Array:
        own, place = copy.copy(self.own), f"{type(self.own).__name__}.{method}"
        late: dict[str, Late] = {
            "amplitude": lambda: tuning.amplitude,
            "mask": lambda: 1.0 if mask is None else mask,
        } | {name: partial(tuning.along, name, values) for name in tuning.values}
        # An attribute of the user's with the same name would hide a late one.
        hidden = {name: find() for name, find in late.items() if hasattr(own, name)}
        vars(own).update(hidden, _late=late)
        # Both are read-only views, so the user's code cannot spoil the next trial.
        shape = np.broadcast_shapes(values.shape, w.shape)
        try:
            result = np.asarray(
                getattr(own, method)(np.broadcast_to(values, shape), np.broadcast_to(w, shape)),
                values.dtype,
            )
        except (Exception, SystemExit) as error:
            raise SettingsError(
                f"{place} failed with {user_code.described(error).rstrip('.')}."
            ) from None
        if result.shape != shape:
            raise SettingsError(
                f"{place} must return an array of shape {shape}, not {result.shape}."
            )
        if not np.isfinite(result).all():
            raise SettingsError(f"{place} returned a value that is not a finite number.")
        return result if result.flags.writeable else result.copy()


class _OwnRule(Rule):
    """Its distortion is measured on hosts, since there is no formula for it."""

    def __init__(self, author: _Author) -> None:
        own, self._author = author.own, author
        self.parameters, self.takes_mask = tuple(own.parameters), own.takes_mask
        self.multiplicative = own.multiplicative
        self.picks_side = own.decision == Decision.DOUBLE_SIDED.value
        self.reach = Reach.COEFFICIENT if own.elementwise else Reach.VECTOR

    def measures(self, target: Target) -> Mapping[str, Late]:
        return {
            "host_sigma": cache(partial(_sigmas, target)),
            "host_shape": cache(partial(target.each, lambda band: band.shape)),
        }

    def embed(self, host: Array, w: Array, bit: Bit, mask: Array | None, tuning: Tuning) -> Array:
        return self._author.call("embed", host, bit * w, mask, tuning)

    def distortion(self, target: Target, tuning: Tuning) -> float:
        return self._measured(pilots.drawn(target, self.reach), tuning)

    def amplitude_for(self, distortion: float, target: Target, tuning: Tuning) -> float:
        if target.coefficients is None:
            pilot = pilots.drawn(target, self.reach)
        elif amplitude := self._quick_amplitude(distortion, target, tuning):
            return amplitude
        else:
            pilot = pilots.in_picture(target, self.reach, quick=False)

        def shortfall(amplitude: float) -> float:
            return 1 - self._measured(pilot, replace(tuning, amplitude=amplitude)) / distortion

        # Most rules' distortion grows as the amplitude squared, and one step lands on it.
        guess = 0.1 / math.sqrt(max(1 - shortfall(0.1), 1e-12))
        if abs(shortfall(guess)) < 1e-4:
            return guess
        amplitude = falling_root(shortfall, 1e-6, 1 if self.multiplicative else 1e6, tolerance=1e-4)
        if abs(shortfall(amplitude)) > _DISTORTION_TOLERANCE:
            name = type(self._author.own).__name__
            raise SettingsError(f"No amplitude gives {name} this strength: choose another one.")
        return amplitude

    def _quick_amplitude(self, distortion: float, target: Target, tuning: Tuning) -> float | None:
        """Solve on a picture in a few steps, or give None if that takes a search or more keys."""
        pilot = pilots.in_picture(target, self.reach, quick=True)
        tuning = replace(tuning, amplitude=0.1)
        for _ in range(_STEPS):
            shares = self._by_key(pilot, tuning) / distortion
            if abs((share := float(shares.mean())) - 1) < _NEAR:
                return tuning.amplitude if np.abs(shares - 1).max() < _ALIKE else None
            tuning = replace(tuning, amplitude=tuning.amplitude / math.sqrt(max(share, 1e-12)))
        return None

    def _measured(self, pilot: pilots.Pilot, tuning: Tuning) -> float:
        return float(self._by_key(pilot, tuning).mean())

    def _by_key(self, pilot: pilots.Pilot, tuning: Tuning) -> Array:
        """The distortion under each of the pilot's keys."""
        host, w, mask, keys = pilot
        change = self._author.call("embed", host, w, mask, tuning) - host
        return np.square(change, out=change).reshape(keys, -1).mean(axis=1)


def _sigmas(target: Target) -> Value:
    if (bands := target.coefficients) is None or len(bands) == 1:
        return target.each(lambda band: math.sqrt(band.power))
    return tuple(np.sqrt(np.vecdot(bands, bands) / bands.shape[1]).tolist())


class _OwnStatistic(Statistic):
    needs_amplitude = True
    fits_laws = True
    asks_late = True

    def __init__(self, author: _Author) -> None:
        self._author, self.needs_mask = author, author.own.takes_mask

    def terms(self, received: Array, w: Array, mask: Array | None, tuning: Tuning) -> Array:
        return self._author.call("terms", received, w, mask, tuning)

    def swing(self, received: Array, mask: Array | None, tuning: Tuning) -> Array:
        """Most terms only change their sign with w, and then one call does the work of two."""
        if received.ndim == 1 and received.size > _LONG and self._is_odd(received, mask, tuning):
            return self.terms(received, _PLUS, mask, tuning)
        return super().swing(received, mask, tuning)

    def _is_odd(self, received: Array, mask: Array | None, tuning: Tuning) -> bool:
        """Try an even sample of each band, and its extremes, where a limiter would show."""
        bands = received.reshape(tuning.bands, -1)
        even = np.tile(np.arange(_SAMPLED) * bands.shape[1] // _SAMPLED, (len(bands), 1))
        places = np.column_stack([even, bands.argmin(axis=1), bands.argmax(axis=1)])
        picks = (places + bands.shape[1] * np.arange(len(bands))[:, None]).ravel()
        values = dict(tuning.values)
        if late_mask := values.get("mask"):
            values["mask"] = lambda: late_mask()[picks]
        few, some = replace(tuning, values=values), None if mask is None else mask[picks]
        try:
            plus, minus = (self.terms(received[picks], w, some, few) for w in (_PLUS, -_PLUS))
        except SettingsError:
            return False
        return bool(plus.any()) and np.array_equal(plus, -minus)


class _OwnDecoder(_OwnStatistic):
    def terms(self, received: Array, w: Array, mask: Array | None, tuning: Tuning) -> Array:
        return super().terms(received, w, mask, tuning) - super().terms(received, -w, mask, tuning)

    def swing(self, received: Array, mask: Array | None, tuning: Tuning) -> Array:
        return self.terms(received, _PLUS, mask, tuning)
