"""Which settings survive a move to another host or domain, and which scheme stands in there."""

from typing import Any

from wmcore.analysis.experiments import fields
from wmcore.analysis.experiments.fields import END_TO_END, Values
from wmcore.marks import ROBUST, forms

# What stands in for an additive scheme on magnitudes, which must stay positive.
_MULTIPLICATIVE = {
    "ass-cor": "bmss",
    "ds-ass": "ds-bmss",
    "ds-cauchy": "ds-mss",
    "ass-opt": "mss",
    "cauchy": "mss",
}


def suited(before: Values, own: Values, place: Values) -> dict[str, Any]:
    """A curve's `own` settings at the new `place`. `before` has all its values at the old one."""
    after = fields.completed(before, place)
    kept = {name: value for name, value in own.items() if name not in unsuited(before, after)}
    scheme = _scheme_for(after)
    if scheme == before["scheme"]:
        return kept | {name: own[name] for name in place if name in own}
    known = fields.FIELDS | fields.scheme_parameters(scheme)
    return {name: value for name, value in kept.items() if name in known} | {"scheme": scheme}


def stand_in_for(additive: str) -> str:
    """The multiplicative scheme that is most like this one."""
    return _MULTIPLICATIVE.get(additive, "emss")


def _scheme_for(values: Values) -> str:
    name: str = values["scheme"]
    if name == ROBUST:
        suited = values["host"] == END_TO_END and values["domain"] == "dct"
        return name if suited else "ds-mss" if fields.has_magnitudes(values) else "ds-ass"
    if fields.has_magnitudes(values) and not forms(name)[0].suits_magnitudes:
        return stand_in_for(name)
    return name


def unsuited(before: Values, after: Values) -> set[str]:
    """The names of the settings that would be refused, or mean something else, after the move."""
    names = fields.inapplicable(after) - {"picture"}
    if _scheme_for(after) != before["scheme"]:
        names |= {"amplitude", "mask"}
    if fields.has_magnitudes(after):
        names.add("exponent")
    if (before["host"] == END_TO_END) != (after["host"] == END_TO_END):
        names |= {"trials", "show", "psnr", "watson"}
    if "simulated" not in fields.sources_of(after):
        # The formulas may not cover the new host.
        names.add("show")
    return names
