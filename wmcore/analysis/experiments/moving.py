"""A panel's way to another host or domain, without the settings that would be refused there."""

from dataclasses import replace
from typing import TYPE_CHECKING, Any

from wmcore.analysis.experiments import fields
from wmcore.analysis.experiments.fields import END_TO_END, Values
from wmcore.analysis.experiments.quantities import QUANTITIES
from wmcore.marks import ROBUST, forms

if TYPE_CHECKING:
    from wmcore.analysis.experiments.experiment import Panel

# What stands in for an additive scheme on magnitudes, which must stay positive.
_MULTIPLICATIVE = {
    "ass-cor": "bmss",
    "ds-ass": "ds-bmss",
    "ds-cauchy": "ds-mss",
    "ass-opt": "mss",
    "cauchy": "mss",
}
# The usual number of keys shows no rarer false alarms.
_LOWEST_WITH_KEYS = 0.01
_SPANS = {"dwr": (15.0, 20.0, 25.0, 30.0), "noise_sigma": (0.0, 5.0, 10.0, 20.0)}


def moved(panel: "Panel", place: Values, only: int | None = None) -> "Panel":
    """`place` names a host, a domain or both, for all the curves or for the `only` one."""
    if only is not None:
        curve = panel.curves[only]
        own = _suited(panel.values(curve), {**curve.settings, **place}, place)
        after = fields.completed(panel.settings, own)
        cleared = _unsuited(panel.values(curve), after) & panel.settings.keys()
        own |= {name: fields.declarations()[name].default for name in cleared}
        curves = [*panel.curves[:only], replace(curve, settings=own), *panel.curves[only + 1 :]]
        return replace(panel, curves=curves)
    curves, dropped = [], set()
    for curve in panel.curves:
        before = panel.values(curve)
        own = _suited(before, {n: v for n, v in curve.settings.items() if n not in place}, place)
        dropped |= _unsuited(before, fields.completed(before, place))
        if all(own != other.settings for other in curves):
            same_scheme = own.get("scheme") == curve.settings.get("scheme")
            curves.append(replace(curve, settings=own, label=curve.label if same_scheme else ""))
    settings = {n: v for n, v in panel.settings.items() if n not in dropped} | dict(place)
    return _with_suited_plot(replace(panel, curves=curves, settings=settings), dropped)


def _suited(before: Values, own: Values, place: Values) -> dict[str, Any]:
    after = fields.completed(before, place)
    kept = {name: value for name, value in own.items() if name not in _unsuited(before, after)}
    scheme = _scheme_for(after)
    if scheme == before["scheme"]:
        return kept | {name: own[name] for name in place if name in own}
    known = fields.FIELDS | fields.scheme_parameters(scheme)
    return {name: value for name, value in kept.items() if name in known} | {"scheme": scheme}


def _scheme_for(values: Values) -> str:
    name: str = values["scheme"]
    if name == ROBUST:
        suited = values["host"] == END_TO_END and values["domain"] == "dct"
        return name if suited else "ds-mss" if fields.has_magnitudes(values) else "ds-ass"
    if fields.has_magnitudes(values) and not forms(name)[0].suits_magnitudes:
        return _MULTIPLICATIVE.get(name, "emss")
    return name


def _unsuited(before: Values, after: Values) -> set[str]:
    names = fields.inapplicable(after) - {"picture"}
    if _scheme_for(after) != before["scheme"]:
        names |= {"amplitude", "mask"}
    if fields.has_magnitudes(after):
        names.add("exponent")
    if (before["host"] == END_TO_END) != (after["host"] == END_TO_END):
        names |= {"trials", "show", "psnr"}
    if "simulated" not in fields.sources_of(after):
        # The formulas may not cover the new host.
        names.add("show")
    return names


def _with_suited_plot(panel: "Panel", dropped: set[str]) -> "Panel":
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
