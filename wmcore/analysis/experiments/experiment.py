"""An experiment is data: panels of curves, a plotted quantity and perhaps a swept setting."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from wmcore import base
from wmcore.analysis.experiments import fields
from wmcore.analysis.experiments.fields import Values
from wmcore.analysis.experiments.host_picture import HostPicture
from wmcore.analysis.experiments.moving import moved
from wmcore.analysis.experiments.quantities import QUANTITIES
from wmcore.base import Parameter, SettingsError, TextParameter, look_up

MOST_PANELS = 12
MOST_CURVES = 24
SWEEP_COUNT = Parameter("count", "How many values the sweep takes", 11, 1, 200, whole=True)
# Version 2 adds `pictures`, and some settings.
_KIND, _VERSION = "experiment", 2
_PANEL_KEYS = ("title", "quantity", "sweep", "settings", "curves")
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
        values = _items("values", self.values, int(SWEEP_COUNT.high))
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
        _require_text(label=self.label)

    def with_settings(self, **changes: Any) -> "Curve":
        """A changed copy. A new scheme drops the parameters that it does not have."""
        settings = fields.layered(self.settings, fields.checked(changes))
        if "scheme" in changes:
            kept = fields.FIELDS | fields.scheme_parameters(settings["scheme"])
            settings = {name: value for name, value in settings.items() if name in kept}
        return replace(self, settings=settings)


@dataclass(frozen=True)
class Panel:
    """One plot. A curve's settings override the panel's, and the sweep overrides both."""

    curves: Sequence[Curve] = field(default_factory=lambda: (Curve(),))
    settings: Values = field(default_factory=dict)
    quantity: str = "roc"
    sweep: Sweep | None = None
    title: str = ""

    def __post_init__(self) -> None:
        object.__setattr__(self, "curves", _items("curves", self.curves, MOST_CURVES))
        object.__setattr__(self, "settings", fields.checked(self.settings))
        _require_text(title=self.title)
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
        panel = moved(self, place) if place else self
        return replace(panel, settings=fields.layered(panel.settings, changes))

    def with_curve(self, index: int, **changes: Any) -> "Panel":
        """A copy in which one curve is changed, as `with_settings` changes them all."""
        place = self._place_in(fields.checked(changes), [self.curves[index]])
        curves = list((moved(self, place, index) if place else self).curves)
        curves[index] = curves[index].with_settings(**changes)
        return replace(self, curves=curves)

    def _place_in(self, changes: Values, curves: Sequence[Curve]) -> Values:
        return {
            name: changes[name]
            for name in ("host", "domain")
            if name in changes and any(self.values(c)[name] != changes[name] for c in curves)
        }


@dataclass(frozen=True)
class Experiment:
    """One or more panels, saved as a TOML file. The setting `picture` counts the `pictures`."""

    panels: Sequence[Panel] = field(default_factory=lambda: (Panel(),))
    title: str = ""
    description: str = ""
    pictures: Sequence[HostPicture] = ()

    def __post_init__(self) -> None:
        pictures = self.pictures and _items("pictures", self.pictures, fields.MOST_PICTURES)
        object.__setattr__(self, "pictures", tuple(pictures))
        object.__setattr__(self, "panels", _items("panels", self.panels, MOST_PANELS))
        _require_text(title=self.title, description=self.description)

    @classmethod
    def load(cls, path: base.PathLike) -> "Experiment":
        document = base.read_document(path, _KIND, _VERSION)
        try:
            document = dict(
                _table(
                    "An experiment", document, (*_PANEL_KEYS, "description", "panels", "pictures")
                )
            )
            title, description = document.pop("title", ""), document.pop("description", "")
            tables = _items("panels", document.pop("panels", [{}]), MOST_PANELS)
            listed = document.pop("pictures", [])
            pictures = [
                _read_picture(table, Path(path).parent)
                for table in (listed != [] and _items("pictures", listed, fields.MOST_PICTURES))
                or ()
            ]
            panels = [_read_panel(table, document) for table in tables]
            return cls(panels, title, description, pictures)
        except SettingsError as error:
            raise SettingsError(f"Cannot use {path}: {error}") from None

    def save(self, path: base.PathLike, *, overwrite: bool = False) -> None:
        content = self.to_dict()
        for entry in content.get("pictures", ()):
            if "file" in entry:
                entry["file"] = _seen_from(Path(path).parent, Path(entry["file"]))
        base.write_document(path, _KIND, _VERSION, content, overwrite=overwrite)

    def to_dict(self) -> dict[str, Any]:
        """What `save` writes, as plain numbers, text, lists and tables."""
        pictures = [{n: v for n, v in vars(p).items() if v is not None} for p in self.pictures]
        content: dict[str, Any] = {"title": self.title, "description": self.description}
        content |= {"pictures": pictures} if pictures else {}
        return content | {"panels": [_written_panel(panel) for panel in self.panels]}


def _seen_from(folder: Path, file: Path) -> str:
    """A picture in the experiment's own folder stays with it when the folder is moved."""
    folder, file = Path(os.path.abspath(folder)), Path(os.path.abspath(file))  # noqa: PTH100
    return (file.relative_to(folder) if file.is_relative_to(folder) else file).as_posix()


def _read_picture(table: object, folder: Path) -> HostPicture:
    entries = {"file": table} if isinstance(table, str) else table
    picture = HostPicture(**_table("A picture", entries, ("file", "sample", "sigma")))
    return replace(picture, file=str(folder.absolute() / picture.file)) if picture.file else picture


def _read_panel(table: object, shared: Values) -> Panel:
    """What the top of the file gives holds for each panel that does not say otherwise."""
    own = _table("A panel", table, _PANEL_KEYS)
    entries = {**shared, **own}
    settings = fields.layered(*(fields.checked(each.get("settings", {})) for each in (shared, own)))
    curves = [_read_curve(c) for c in _items("curves", entries.get("curves", [{}]), MOST_CURVES)]
    sweep = _read_sweep(entries["sweep"]) if "sweep" in entries else None
    return Panel(curves, settings, entries.get("quantity", "roc"), sweep, own.get("title", ""))


def _read_curve(table: object) -> Curve:
    if not isinstance(table, Mapping):
        raise SettingsError("A curve must be a table of settings.")
    settings = dict(table)
    label = settings.pop("label", "")
    return Curve(settings, label)


def _read_sweep(table: object) -> Sweep:
    entries = _table("A sweep", table, ("name", "values", "start", "stop", "count", "log"))
    if entries.keys() - {"log"} == {"name", "values"}:
        return Sweep(**entries)
    if entries.keys() - {"log", "count"} == {"name", "start", "stop"}:
        return Sweep.between(**entries)
    raise SettingsError("A sweep needs a name, and either values or a start and a stop.")


def _written_panel(panel: Panel) -> dict[str, Any]:
    def written(settings: Values) -> dict[str, Any]:
        return {name: fields.UNSET if value is None else value for name, value in settings.items()}

    return {
        "title": panel.title,
        "quantity": panel.quantity,
        "sweep": vars(panel.sweep) if panel.sweep else None,
        "settings": written(panel.settings),
        "curves": [{"label": c.label or None, **written(c.settings)} for c in panel.curves],
    }


def _table(owner: str, table: object, keys: Sequence[str]) -> Values:
    if not isinstance(table, Mapping):
        raise SettingsError(f"{owner} must be a table.")
    return {look_up("entry", {name: name for name in keys}, key): table[key] for key in table}


def _items(name: str, items: object, most: int) -> tuple[Any, ...]:
    if not isinstance(items, list | tuple) or not 1 <= len(items) <= most:
        raise SettingsError(f"{name} must be a list of 1 to {most} items.")
    return tuple(items)


def _require_text(**entries: object) -> None:
    for name, value in entries.items():
        TextParameter(name, "", None).check(value)


def _can_sweep(parameter: Parameter) -> bool:
    numeric = not parameter.choices and not isinstance(parameter, TextParameter)
    return numeric and parameter.name not in ("lowest_false_alarm", "trials", "seed", "picture")


def _sweepable(name: object) -> Parameter:
    declared = {name: p for name, p in fields.declarations().items() if _can_sweep(p)}
    return look_up("setting to sweep", declared, name)
