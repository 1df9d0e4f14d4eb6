"""One plot of an experiment: its curves, the plotted quantity and perhaps a swept setting."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from wmcore.analysis.experiments import fields, moving
from wmcore.analysis.experiments.fields import END_TO_END, Values
from wmcore.analysis.experiments.quantities import QUANTITIES
from wmcore.base import Parameter, SettingsError, TextParameter, look_up

MOST_CURVES = 24
SWEEP_COUNT = Parameter("count", "How many values the sweep takes", 11, 1, 200, whole=True)
_AXES = Parameter("axes", "The scales of a ROC", "log", choices=("log", "probit"))
# The usual number of keys shows no rarer false alarms.
_LOWEST_WITH_KEYS = 0.01
_SPANS = {"dwr": (15.0, 20.0, 25.0, 30.0), "noise_sigma": (0.0, 5.0, 10.0, 20.0)}
_SYMBOLS = {
    "amplitude": "a",
    "dwr": "DWR",
    "embedding_order": "γ",
    "jpeg": "JPEG",
    "length": "N",
    "noise_shape": "noise shape",
    "noise_sigma": "noise σ",
    "order": "ξ",
    "psnr": "PSNR",
    "rejection": "λ",
    "wnr": "WNR",
}


@dataclass(frozen=True)
class Sweep:
    """The values that one numeric setting takes along the horizontal axis."""

    name: str
    values: Sequence[float]
    log: bool = False

    def __post_init__(self) -> None:
        parameter = _sweepable(self.name)
        values = checked_items("values", self.values, int(SWEEP_COUNT.high))
        if None in values or not isinstance(self.log, bool):
            raise SettingsError("A sweep takes numbers as its values, and true or false as log.")
        object.__setattr__(self, "values", tuple(sorted({parameter.check(v) for v in values})))
        if self.log and self.values[0] <= 0:
            raise SettingsError("A logarithmic sweep needs values above zero.")

    @classmethod
    def between(
        cls, name: str, start: float, stop: float, count: int = 11, log: bool = False
    ) -> "Sweep":
        """Evenly spaced values, rounded where the setting must be whole or even."""
        ends = cls(name, (start, stop), log).values
        spaced = (np.geomspace if log else np.linspace)(ends[0], ends[-1], SWEEP_COUNT.check(count))
        unit = 2 if name == "length" else _sweepable(name).whole
        return cls(
            name, [round(v / unit) * unit if unit else float(f"{v:.6g}") for v in spaced], log
        )


@dataclass(frozen=True)
class Curve:
    """What sets one curve apart from its panel's settings."""

    settings: Values = field(default_factory=dict)
    label: str = ""

    def __post_init__(self) -> None:
        object.__setattr__(self, "settings", fields.checked(self.settings))
        require_text(label=self.label)

    def with_settings(self, **changes: Any) -> "Curve":
        """A changed copy. A new scheme drops the parameters that it does not have."""
        settings = fields.layered(self.settings, fields.checked(changes))
        if "scheme" in changes:
            kept = fields.FIELDS | fields.scheme_parameters(settings["scheme"])
            settings = {name: value for name, value in settings.items() if name in kept}
        return replace(self, settings=settings)


@dataclass(frozen=True)
class Panel:
    """One plot. A curve's settings override the panel's, and the sweep overrides both.

    The quantity "roc" is drawn on "log" or "probit" `axes`.
    """

    curves: Sequence[Curve] = field(default_factory=lambda: (Curve(),))
    settings: Values = field(default_factory=dict)
    quantity: str = "roc"
    sweep: Sweep | None = None
    title: str = ""
    axes: str = "log"

    def __post_init__(self) -> None:
        object.__setattr__(self, "axes", _AXES.check(self.axes))
        object.__setattr__(self, "curves", checked_items("curves", self.curves, MOST_CURVES))
        object.__setattr__(self, "settings", fields.checked(self.settings))
        require_text(title=self.title)
        swept = look_up("quantity", QUANTITIES, self.quantity).swept
        if swept != (self.sweep is not None):
            need = "needs a sweep" if swept else "takes no sweep"
            raise SettingsError(f"The quantity {self.quantity} {need}.")
        for curve in self.curves:
            scheme = self.values(curve)["scheme"]
            known = fields.FIELDS | fields.scheme_parameters(scheme)
            for name in curve.settings.keys() - known.keys():
                raise SettingsError(f"{scheme} has no parameter {name}.")

    def values(self, curve: Curve | None = None) -> dict[str, Any]:
        """Every setting's value for a curve, or for the panel alone."""
        return fields.completed(self.settings, curve.settings if curve else {})

    def label(self, curve: Curve) -> str:
        """The curve's label, or else its scheme and what sets it apart."""
        telling = {p.name for p in self.parameters(curve)} - {"scheme", "show", "trials"}
        own = [
            f"{_SYMBOLS.get(name, name)} {format(value, 'g' if isinstance(value, float) else '')}"
            for name, value in curve.settings.items()
            if name in telling and value is not None
        ]
        return curve.label or ", ".join([self.values(curve)["scheme"], *own])

    def parameters(self, curve: Curve | None = None) -> list[Parameter]:
        """The settings that have an effect here; for a curve, its scheme's parameters too."""
        values, quantity = self.values(curve), QUANTITIES[self.quantity]
        unused = {"lowest_false_alarm"} if self.quantity != "roc" else set()
        if not quantity.fits:
            unused.add("hypothesis")
        if not quantity.detects:
            unused |= {"p_false_alarm", "detection"}
        elif values["host"] == fields.END_TO_END:
            unused.add("length")
        own = fields.scheme_parameters(values["scheme"]) if curve else {}
        return [p for p in fields.usable(values) if p.name not in unused] + list(own.values())

    def sweepable(self) -> list[Parameter]:
        """The settings that a sweep could vary."""
        declared = {p.name: p for curve in self.curves for p in self.parameters(curve)}
        return [parameter for parameter in declared.values() if _can_sweep(parameter)]

    def with_settings(self, **changes: Any) -> "Panel":
        """A changed copy. A new strength or noise level replaces one given in another measure.

        A new host or domain leaves behind the settings that it has no use for, and gets schemes and
        a plot that suit it.
        """
        changes = fields.checked(changes)
        place = self._place_in(changes, self.curves)
        panel = _moved(self, place) if place else self
        return replace(panel, settings=fields.layered(panel.settings, changes))

    def with_curve(self, index: int, **changes: Any) -> "Panel":
        """A copy in which one curve is changed, as `with_settings` changes them all."""
        place = self._place_in(fields.checked(changes), [self.curves[index]])
        curves = list((_moved(self, place, index) if place else self).curves)
        curves[index] = curves[index].with_settings(**changes)
        return replace(self, curves=curves)

    def _place_in(self, changes: Values, curves: Sequence[Curve]) -> Values:
        return {
            name: changes[name]
            for name in ("host", "domain")
            if name in changes and any(self.values(c)[name] != changes[name] for c in curves)
        }


def _moved(panel: Panel, place: Values, only: int | None = None) -> Panel:
    """`place` names a host, a domain or both, for all the curves or for the `only` one."""
    if only is not None:
        curve = panel.curves[only]
        own = moving.suited(panel.values(curve), {**curve.settings, **place}, place)
        after = fields.completed(panel.settings, own)
        cleared = moving.unsuited(panel.values(curve), after) & panel.settings.keys()
        own |= {name: fields.declarations()[name].default for name in cleared}
        curves = [*panel.curves[:only], replace(curve, settings=own), *panel.curves[only + 1 :]]
        return replace(panel, curves=curves)
    curves, dropped = [], set()
    for curve in panel.curves:
        before = panel.values(curve)
        own = moving.suited(
            before, {n: v for n, v in curve.settings.items() if n not in place}, place
        )
        dropped |= moving.unsuited(before, fields.completed(before, place))
        if all(own != other.settings for other in curves):
            same_scheme = own.get("scheme") == curve.settings.get("scheme")
            curves.append(replace(curve, settings=own, label=curve.label if same_scheme else ""))
    settings = {n: v for n, v in panel.settings.items() if n not in dropped} | dict(place)
    return _with_suited_plot(replace(panel, curves=curves, settings=settings), dropped)


def _with_suited_plot(panel: Panel, dropped: set[str]) -> Panel:
    quantity, sweep = QUANTITIES[panel.quantity], panel.sweep
    if panel.values()["host"] == END_TO_END and not (quantity.detects or quantity.rate):
        panel = replace(panel, quantity="bit_error" if quantity.hides else "miss")
    if panel.values()["host"] == END_TO_END and panel.quantity == "miss":
        lowest = max(panel.values()["p_false_alarm"], _LOWEST_WITH_KEYS)
        panel = replace(panel, settings={**panel.settings, "p_false_alarm": lowest})
    if sweep is None or (
        sweep.name not in dropped and sweep.name in {p.name for p in panel.sweepable()}
    ):
        return panel
    name = "noise_sigma" if sweep.name in ("wnr", "jpeg") else "dwr"
    return replace(panel, sweep=replace(sweep, name=name, values=_SPANS[name], log=False))


def checked_items(name: str, items: object, most: int) -> tuple[Any, ...]:
    if not isinstance(items, list | tuple) or not 1 <= len(items) <= most:
        raise SettingsError(f"{name} must be a list of 1 to {most} items.")
    return tuple(items)


def require_text(**entries: object) -> None:
    for name, value in entries.items():
        TextParameter(name, "", None).check(value)


def _can_sweep(parameter: Parameter) -> bool:
    numeric = not parameter.choices and not isinstance(parameter, TextParameter)
    return numeric and parameter.name not in ("lowest_false_alarm", "trials", "seed", "picture")


def _sweepable(name: object) -> Parameter:
    declared = {name: p for name, p in fields.declarations().items() if _can_sweep(p)}
    return look_up("setting to sweep", declared, name)
