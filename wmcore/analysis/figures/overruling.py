"""Changes that reach every curve or panel of an experiment."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from wmcore.analysis.experiments import (
    FIELDS,
    MOST_CURVES,
    QUANTITIES,
    Curve,
    Experiment,
    Panel,
    Values,
    fields,
)
from wmcore.base import SettingsError
from wmcore.marks import ROBUST
from wmcore.schemes import registry


def with_overruling(panel: Panel, changes: Mapping[str, Any]) -> Panel:
    """With these values for every curve, whatever it had. A sweep of one of them is refused."""
    panel, changes = panel.with_settings(**changes), fields.checked(changes)
    # A strength in one measure also overrules one in another.
    if (
        panel.sweep
        and fields.layered({panel.sweep.name: ...}, changes).get(panel.sweep.name) != ...
    ):
        raise SettingsError(f"This figure sweeps {panel.sweep.name}, so that cannot be set.")
    for index, curve in enumerate(panel.curves):
        kept = fields.layered(curve.settings, changes).keys() - changes.keys()
        known = FIELDS | fields.scheme_parameters(
            changes.get("scheme") or panel.values(curve)["scheme"]
        )
        own = {
            name: value for name, value in curve.settings.items() if name in kept and name in known
        }
        if own != curve.settings:
            panel = replace(
                panel, curves=[*panel.curves[:index], Curve(own), *panel.curves[index + 1 :]]
            )
    return panel


def with_rival(experiment: Experiment, scheme: str) -> Experiment:
    """With a curve for this scheme in every panel that can show it."""
    panels = [with_rival_in(panel, scheme) or panel for panel in experiment.panels]
    if panels == list(experiment.panels):
        raise SettingsError(f"No panel of this figure plots an error rate that {scheme} has.")
    return replace(experiment, panels=panels)


def with_rival_in(panel: Panel, scheme: str) -> Panel | None:
    """The new curve has the first one's settings, as far as they apply. None if it has no place."""
    quantity, first = QUANTITIES[panel.quantity], panel.curves[0]
    has_form = scheme == ROBUST or scheme in registry.table(hiding=quantity.hides)
    if not (has_form and (quantity.detects or quantity.rate or panel.quantity == "distortion")):
        return None
    if len(panel.curves) == MOST_CURVES or not _suits(scheme, panel.values(first), quantity.hides):
        return None
    # No formula covers a user's scheme.
    needs_trials = registry.source_of(scheme) and "simulated" not in fields.sources_of(
        panel.values(first)
    )
    own = {
        name: value for name, value in first.settings.items() if name in FIELDS and name != "best"
    }
    own |= {"scheme": scheme} | ({"show": "all"} if needs_trials else {})
    if panel.settings.get("best"):
        # The search is for the orders of the panel's own schemes.
        own["best"] = None
    return replace(panel, curves=[*panel.curves, Curve(own)])


def _suits(name: str, values: Values, hides: bool) -> bool:
    """Whether a scheme can mark this host. One that cannot would stop the panel's other curves."""
    if name == ROBUST:
        return bool(values["host"] == fields.END_TO_END)
    scheme = registry.table(hiding=hides)[name]
    return scheme.suits_magnitudes or not fields.has_magnitudes(values)
