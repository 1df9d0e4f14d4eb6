"""An experiment is data: one or more panels, and the TOML file that holds them."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, TypeAlias

from wmcore import base
from wmcore.analysis.experiments import fields
from wmcore.analysis.experiments.fields import Values
from wmcore.analysis.experiments.host_picture import HostPicture
from wmcore.analysis.experiments.panel import (
    MOST_CURVES,
    Curve,
    Panel,
    Sweep,
    checked_items,
    require_text,
)
from wmcore.analysis.experiments.places import located, seen_from
from wmcore.analysis.plots import ALL_KEYS
from wmcore.base import SettingsError, look_up, user_code
from wmcore.marks import preparation_of
from wmcore.schemes import registry

MOST_PANELS = 12
# Whether the files of schemes may be run, or a function that asks about one of them.
Consent: TypeAlias = bool | Callable[[Path], bool]
# Version 2 adds `pictures`, and some settings. Version 3 adds schemes in files of their own and a
# few settings. Version 4 adds the curve over all keys, a Watson distance end to end, a
# picture's preparation, and probit axes. These two are written only where something of theirs is
# used.
_KIND, _VERSION = "experiment", 4
_PANEL_KEYS = ("title", "quantity", "sweep", "settings", "curves", "axes")


@dataclass(frozen=True)
class Experiment:
    """One or more panels, saved as a TOML file. The setting `picture` counts the `pictures`."""

    panels: Sequence[Panel] = field(default_factory=lambda: (Panel(),))
    title: str = ""
    description: str = ""
    pictures: Sequence[HostPicture] = ()

    def __post_init__(self) -> None:
        pictures = self.pictures and checked_items("pictures", self.pictures, fields.MOST_PICTURES)
        object.__setattr__(self, "pictures", tuple(pictures))
        object.__setattr__(self, "panels", checked_items("panels", self.panels, MOST_PANELS))
        require_text(title=self.title, description=self.description)

    @classmethod
    def load(cls, path: base.PathLike, *, run_code: Consent = False) -> "Experiment":
        """One that names a scheme as FILE.py:Name is refused unless `run_code` is true, or is a
        function that returns true for that file."""
        document = base.read_document(path, _KIND, _VERSION)
        try:
            _load_schemes(document, Path(path).parent, run_code)
            document = dict(
                _table(
                    "An experiment", document, (*_PANEL_KEYS, "description", "panels", "pictures")
                )
            )
            title, description = document.pop("title", ""), document.pop("description", "")
            tables = checked_items("panels", document.pop("panels", [{}]), MOST_PANELS)
            listed = document.pop("pictures", [])
            pictures = [
                _read_picture(table, Path(path).parent)
                for table in (
                    listed != [] and checked_items("pictures", listed, fields.MOST_PICTURES)
                )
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
                entry["file"] = seen_from(Path(path).parent, Path(entry["file"]))
        version = 2
        for table in _tables_in(content["panels"]):
            if table.keys() & {"dither", "template"} or table.get("watermark") == "gaussian":
                version = 3
            if source := registry.source_of(table.get("scheme", "")):
                table["scheme"], version = _as_written(source, Path(path).parent), 3
        if self._needs_version_4():
            version = 4
        base.write_document(path, _KIND, version, content, overwrite=overwrite)

    def to_dict(self) -> dict[str, Any]:
        """What `save` writes, as plain numbers, text, lists and tables."""
        pictures = [{n: v for n, v in vars(p).items() if v} for p in self.pictures]
        content: dict[str, Any] = {"title": self.title, "description": self.description}
        content |= {"pictures": pictures} if pictures else {}
        return content | {"panels": [_written_panel(panel) for panel in self.panels]}

    def _needs_version_4(self) -> bool:
        curves = [panel.values(curve) for panel in self.panels for curve in panel.curves]
        return (
            any(any(preparation_of(each).values()) for each in self.pictures)
            or any(panel.axes != "log" for panel in self.panels)
            or any(
                each["show"] == ALL_KEYS or (each["host"] == fields.END_TO_END and each["watson"])
                for each in curves
            )
        )


def left_behind_by(experiment: Experiment, path: Path) -> list[Path]:
    """The pictures and schemes that a file at `path` would name by their whole paths."""
    schemes = (panel.values(c)["scheme"] for panel in experiment.panels for c in panel.curves)
    sources = (registry.source_of(name) for name in schemes)
    files = [Path(each.rpartition(":")[0]) for each in sources if isinstance(each, str)]
    files += [Path(each.file) for each in experiment.pictures if each.file]
    return [file for file in dict.fromkeys(files) if Path(seen_from(path.parent, file)).anchor]


def _tables_in(entry: object) -> Iterator[dict[str, Any]]:
    if isinstance(entry, dict):
        yield entry
        entry = list(entry.values())
    for each in entry if isinstance(entry, list) else ():
        yield from _tables_in(each)


def _load_schemes(document: dict[str, Any], folder: Path, run_code: Consent) -> None:
    """Put the name of each scheme in place of its file. None is run before all are allowed."""
    tables = [each for each in _tables_in(document) if user_code.names_code(each.get("scheme"))]
    specs = [_spec_in(folder, table["scheme"]) for table in tables]
    for file in dict.fromkeys(Path(spec.rpartition(":")[0]) for spec in specs):
        if not (run_code(file) if callable(run_code) else run_code):
            raise SettingsError(
                f"It names the program {file}, which was not run: if you trust that file, allow "
                "it, as with --run-code."
            )
    for table, spec in zip(tables, specs, strict=True):
        table["scheme"] = fields.load_scheme(spec)


def _spec_in(folder: Path, spec: str) -> str:
    file, _, name = user_code.anchored(spec, folder).rpartition(":")
    return f"{_whole(Path(file))}:{name}"


def _whole(file: Path) -> Path:
    return located(file) if ".." in file.parts else file


def _as_written(source: str | type, folder: Path) -> str:
    if isinstance(source, type):
        raise SettingsError(
            f"An experiment can name {source.__name__} only by its file: load it as FILE.py:Name."
        )
    file, _, name = source.rpartition(":")
    return f"{seen_from(folder, Path(file))}:{name}"


def _read_picture(table: object, folder: Path) -> HostPicture:
    entries = {"file": table} if isinstance(table, str) else table
    picture = HostPicture(
        **_table("A picture", entries, ("file", "sample", "sigma", "fit", "keep_white", "srgb"))
    )
    if not picture.file:
        return picture
    return replace(picture, file=str(_whole(folder.absolute() / picture.file)))


def _read_panel(table: object, shared: Values) -> Panel:
    """What the top of the file gives holds for each panel that does not say otherwise."""
    own = _table("A panel", table, _PANEL_KEYS)
    entries = {**shared, **own}
    settings = fields.layered(*(fields.checked(each.get("settings", {})) for each in (shared, own)))
    curves = [
        _read_curve(c) for c in checked_items("curves", entries.get("curves", [{}]), MOST_CURVES)
    ]
    sweep = _read_sweep(entries["sweep"]) if "sweep" in entries else None
    quantity, axes = entries.get("quantity", "roc"), entries.get("axes", "log")
    return Panel(curves, settings, quantity, sweep, own.get("title", ""), axes)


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
        **({} if panel.axes == "log" else {"axes": panel.axes}),
        "settings": written(panel.settings),
        "curves": [{"label": c.label or None, **written(c.settings)} for c in panel.curves],
    }


def _table(owner: str, table: object, keys: Sequence[str]) -> Values:
    if not isinstance(table, Mapping):
        raise SettingsError(f"{owner} must be a table.")
    return {look_up("entry", {name: name for name in keys}, key): table[key] for key in table}
