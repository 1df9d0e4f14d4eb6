"""The edits that the Lab's forms make to a panel, and the fields that they show."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from wmcore.analysis import Curve, Experiment, Panel, Sweep, load_scheme
from wmcore.analysis.experiments import (
    FIELDS,
    QUANTITIES,
    axes_of,
    fields,
    left_behind_by,
    with_axes,
)
from wmcore.analysis.figures import overruling
from wmcore.base import Parameter, SettingsError
from wmcore.marks import ROBUST
from wmcore.schemes import DETECTION, HIDING, registry

_FIRST = (
    "Additive spread spectrum adds a keyed pattern to 1,000 coefficients and correlates. "
    "Double-sided "
    "additive spread spectrum picks the pattern's sign so that the picture helps. The plot "
    "shows how "
    "often each misses its mark for each rate of false alarms, so lower is better. DWR is the "
    "picture's power over the mark's, and WNR the mark's over the noise's: drag their sliders."
)
_EDITED = " (edited)"
_EVERYDAY = ("host", "shape", "picture", "length", "dwr", "wnr", "jpeg", "trials")
_USUAL_SPANS = {
    "dwr": (15, 30),
    "wnr": (-20, 10),
    "psnr": (35, 55),
    "length": (100, 2000),
    "shape": (0.5, 2.5),
    "order": (0.3, 2.5),
    "embedding_order": (0.3, 2.5),
    "jpeg": (10, 100),
    "noise_sigma": (0, 20),
    "p_false_alarm": (1e-6, 0.1),
}


def first_experiment() -> Experiment:
    """The dissertation's main result, at settings where the difference is plain."""
    curves = [
        Curve({"scheme": "ass-cor"}, "Additive spread spectrum (ass-cor)"),
        Curve({"scheme": "ds-ass"}, "Double-sided additive spread spectrum (ds-ass)"),
    ]
    settings = {"length": 1000, "dwr": 20.0, "wnr": -5.0}
    return Experiment([Panel(curves, settings)], "Single-sided against double-sided", _FIRST)


def shared_fields(panel: Panel) -> tuple[list[Parameter], list[Parameter]]:
    """The panel's fields that reach some curve: those in everyday use or set, and the rest."""
    # Without a sweep, the false-alarm rate is chosen under the plots.
    swept = panel.sweep.name if panel.sweep else "p_false_alarm"
    declared = {p.name: p for curve in panel.curves for p in panel.parameters(curve)}
    reaching = [
        p
        for name, p in declared.items()
        if name not in ("scheme", swept)
        and (name in FIELDS or name in panel.settings)
        and not all(name in curve.settings for curve in panel.curves)
    ]
    # End to end, JPEG is usually one of the chain's steps.
    everyday = set(_EVERYDAY) - ({"jpeg"} if "chain" in declared else set())
    first = [p for p in reaching if p.name in everyday or p.name in panel.settings]
    return first, [p for p in reaching if p not in first]


def curve_fields(panel: Panel, curve: Curve) -> tuple[list[Parameter], list[Parameter]]:
    """The curve's own fields, and those that it could take over from the panel."""
    swept = panel.sweep.name if panel.sweep else "p_false_alarm"
    declared = [p for p in panel.parameters(curve) if p.name != swept or swept in curve.settings]
    own = [p for p in declared if p.name in ("scheme", *curve.settings) or p.name not in FIELDS]
    return own, [p for p in declared if p not in own]


def with_shared(panel: Panel, name: str, value: object) -> Panel:
    """Set a value for all curves. It also replaces any curve's own in another measure."""
    panel, rivals = panel.with_settings(**{name: value}), fields.rivals_of(name)
    if value is None or not rivals:
        return panel
    curves = []
    for curve in panel.curves:
        kept = {
            each: own
            for each, own in curve.settings.items()
            if each not in rivals and not (each == name and own is None)
        }
        curves.append(replace(curve, settings=kept))
    return replace(panel, curves=curves)


def as_computed(panel: Panel) -> Panel:
    """Without what only changes how its results are shown: a ROC's axes and false-alarm rate."""
    if axes_of(panel):
        panel = with_axes(panel, "log")
    if panel.sweep or any(panel.values(curve)["best"] for curve in panel.curves):
        return panel
    settings = {name: value for name, value in panel.settings.items() if name != "p_false_alarm"}
    return replace(panel, settings=settings)


def with_panel(experiment: Experiment, index: int, panel: Panel) -> Experiment:
    """Titles were written for other settings, so they own up to the edit."""
    panels = list(experiment.panels)
    if _unlabelled(panel) == _unlabelled(panels[index]):
        panels[index] = panel
        return replace(experiment, panels=panels)
    panels[index] = replace(panel, title=_edited(panel.title))
    return replace(experiment, panels=panels, title=_edited(experiment.title))


def with_added_panel(experiment: Experiment, index: int) -> Experiment:
    """With a copy of one panel at the end."""
    return replace(
        experiment, panels=[*experiment.panels, replace(experiment.panels[index], title="")]
    )


def without_panel(experiment: Experiment, index: int) -> Experiment:
    return replace(experiment, panels=[*experiment.panels[:index], *experiment.panels[index + 1 :]])


def left_behind(before: Panel, after: Panel) -> str:
    """What a new host or domain has changed besides itself, in a sentence; or nothing."""

    def names(panel: Panel) -> set[str]:
        layers = [panel.settings, *(curve.settings for curve in panel.curves)]
        return {name for layer in layers for name, value in layer.items() if value is not None}

    dropped = names(before) - names(after) - {"host", "domain", "show", "shape", "sigma", "scale"}
    parts = [f"Cleared, as of no use here: {', '.join(sorted(dropped))}."] if dropped else []
    if gone := schemes_of(before) - schemes_of(after):
        parts.append(f"Replaced, as unsuited: {', '.join(sorted(gone))}.")
    if before.quantity != after.quantity or before.sweep != after.sweep:
        parts.append("The plot's axes had to change.")
    return " ".join([*parts, "Undo goes back."]) if parts else ""


def schemes_of(panel: Panel) -> set[str]:
    return {panel.values(curve)["scheme"] for curve in panel.curves}


def with_quantity(panel: Panel, quantity: str) -> Panel:
    """Without the curves whose scheme lacks the form that the quantity is about."""
    sweep = (panel.sweep or usual_sweep(panel, "dwr")) if QUANTITIES[quantity].swept else None
    table = {*registry.table(hiding=QUANTITIES[quantity].hides)}
    table |= set() if QUANTITIES[quantity].hides else {ROBUST}
    suited = [curve for curve in panel.curves if panel.values(curve)["scheme"] in table]
    return replace(panel, quantity=quantity, sweep=sweep, curves=suited or panel.curves, axes="log")


def usual_sweep(panel: Panel, name: str) -> Sweep:
    """A range that is likely to show something."""
    if name in _USUAL_SPANS:
        return Sweep.between(name, *_USUAL_SPANS[name], log=name == "p_false_alarm")
    parameter = next(p for p in panel.sweepable() if p.name == name)
    if parameter.high - parameter.low <= 10:
        return Sweep.between(name, parameter.low, parameter.high)
    middle = panel.values()[name] or 1.0
    return Sweep.between(name, max(middle / 4, parameter.low), min(middle * 2, parameter.high))


def with_curve(panel: Panel, index: int, **changes: Any) -> Panel:
    """A label stays, unless it names the scheme that is being replaced."""
    curve, changed = panel.curves[index], panel.with_curve(index, **changes)
    scheme = panel.values(curve)["scheme"]
    if scheme != changed.values(changed.curves[index])["scheme"] and re.search(
        rf"(?<![\w-]){scheme}(?![\w-])", curve.label
    ):
        return with_label(changed, index, "")
    return changed


def with_label(panel: Panel, index: int, label: str) -> Panel:
    return _with_curves(panel, index, [replace(panel.curves[index], label=label)])


def without_override(panel: Panel, index: int, name: str) -> Panel:
    """The curve follows the panel in this setting again."""
    curve = panel.curves[index]
    if name in ("host", "domain"):
        curve = panel.with_curve(index, **{name: panel.values()[name]}).curves[index]
    settings = {each: value for each, value in curve.settings.items() if each != name}
    return _with_curves(panel, index, [replace(curve, settings=settings)])


def with_added_curve(panel: Panel) -> Panel:
    """With the first scheme of the catalogue that suits the plot and is not in it yet."""
    table = HIDING if QUANTITIES[panel.quantity].hides else DETECTION
    values = [panel.values(curve) for curve in panel.curves]
    magnitudes = fields.has_magnitudes(values[0])
    suited = [name for name, scheme in table.items() if scheme.suits_magnitudes or not magnitudes]
    if panel.values()["mask"] not in (None, "none"):
        suited = [name for name in suited if table[name].suits_masks] or suited
    fresh = [name for name in suited if name not in schemes_of(panel)]
    return replace(panel, curves=[*panel.curves, Curve({"scheme": (fresh or suited)[0]})])


def with_own_scheme(experiment: Experiment, spec: str) -> tuple[Experiment, str]:
    """Give the scheme a curve in each panel that lacks one. A sentence names any left out."""
    name, panels, left_out = load_scheme(spec), [], []
    for number, panel in enumerate(experiment.panels, 1):
        joined = panel if name in schemes_of(panel) else overruling.with_rival_in(panel, name)
        panels.append(joined or panel)
        if joined is None:
            left_out.append(panel.title or f"panel {number}")
    if len(left_out) == len(panels):
        raise SettingsError(
            f"{name} is loaded, but has nothing to show in this experiment's plots or on its host."
        )
    for index, panel in enumerate(panels):
        experiment = with_panel(experiment, index, panel)
    return experiment, f"{name} has nothing to show in {'; '.join(left_out)}." if left_out else ""


def save(experiment: Experiment, path: Path, *, is_pasted: bool) -> list[str]:
    """Write it, and return sentences on what would be missing if its folder were handed on."""
    experiment.save(path, overwrite=True)
    remarks = (
        ["A pasted picture has no file, so the experiment cannot name it."] if is_pasted else []
    )
    if outside := left_behind_by(experiment, path):
        names = ", ".join(file.name for file in outside)
        remarks.append(f"Not in or beside its folder, so found on this computer only: {names}.")
    return remarks


def without_curve(panel: Panel, index: int) -> Panel:
    return _with_curves(panel, index, [])


def _unlabelled(panel: Panel) -> Panel:
    curves = [replace(curve, label="") for curve in panel.curves]
    return replace(as_computed(panel), title="", curves=curves)


def _edited(title: str) -> str:
    return title and f"{title.removesuffix(_EDITED)}{_EDITED}"


def _with_curves(panel: Panel, index: int, curves: Sequence[Curve]) -> Panel:
    return replace(panel, curves=[*panel.curves[:index], *curves, *panel.curves[index + 1 :]])
