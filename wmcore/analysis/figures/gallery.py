"""The dissertation's figures, as experiments that can be run and edited."""

import os
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache, lru_cache
from pathlib import Path
from string import ascii_lowercase
from typing import Any

from wmcore.analysis.experiments import Consent, Experiment, HostPicture, Panel, fields
from wmcore.base import PathLike, SettingsError, resources
from wmcore.pictures import Picture

# Each stand-in, and the σ that the text gives for the picture whose place it takes.
STAND_IN_SIGMAS = {"raccoon": 19.74, "gravel": 16.04, "ihc": 24.32, "grass": 32.12}
_KINDS = {"": "Figure", "table": "Table", "appendix": "Appendix"}
_NUMBER = re.compile(r"(\d+\.\d+|E(?=-))(-[a-z]+)?[a-z]?")


@dataclass(frozen=True)
class Preset:
    """`title` is bare, and the experiment's own title begins with the figure's number."""

    number: str
    title: str
    experiment: Experiment

    @property
    def description(self) -> str:
        return self.experiment.description

    @property
    def chapter(self) -> str:
        return re.split(r"[.-]", self.number)[0]

    @property
    def kind(self) -> str:
        """Return "Figure", "Table", "Appendix", or "§" for one that the text only discusses."""
        return _KINDS.get(self.number.partition("-")[2], "§")

    @property
    def name(self) -> str:
        """As the dissertation calls it: "Figure 8.2" and "Table 8.2" are two things."""
        return f"{self.kind} {self.number.partition('-')[0]}".replace("§ ", "§")


@cache
def presets() -> tuple[Preset, ...]:
    """Every preset, in the dissertation's order."""
    return tuple(_preset(path) for path in _files().values())


def load(name: PathLike, *, run_code: Consent = False) -> Experiment:
    """A preset ("6.2"), one of its panels ("6.2a"), or else a saved experiment's file."""
    if not isinstance(name, str | os.PathLike):
        raise SettingsError('A figure is named by text, such as "8.10".')
    if not isinstance(name, str) or not _NUMBER.fullmatch(name):
        return Experiment.load(name, run_code=run_code)
    files = _files()
    if name in files:
        return _preset(files[name]).experiment
    number, letter = name[:-1], name[-1]
    if number not in files or letter not in ascii_lowercase:
        near = [each for each in files if each.split(".")[0] == name.split(".")[0]]
        choices = ", ".join(near) or "those that `wmstudio figures` lists"
        raise SettingsError(f"There is no preset {name}: choose from {choices}.")
    experiment = _preset(files[number]).experiment
    panels = dict(zip(ascii_lowercase, experiment.panels, strict=False))
    if letter not in panels:
        raise SettingsError(f"Figure {number} has no panel {letter}: it has {', '.join(panels)}.")
    return replace(experiment, panels=[panels[letter]])


def host_of(path: Path) -> HostPicture:
    """A sample goes by its name, since it lies elsewhere in each installation."""
    if resources.samples_by_name().get(path.stem) == path.absolute():
        return HostPicture(sample=path.stem)
    return HostPicture(file=str(path.absolute()))


def hosts_of(experiment: Experiment, own: Sequence[Path] = ()) -> list[HostPicture]:
    """What the experiment's `picture` setting counts, with the user's `own` pictures first.

    They take the places of those that it names. If it names none, the four samples follow them.
    """
    given = [host_of(path) for path in own]
    if experiment.pictures:
        return [*given, *experiment.pictures[len(given) :]]
    return [*given, *(HostPicture(sample=path.stem) for path in resources.sample_pictures())]


def with_pictures(experiment: Experiment, own: Sequence[Path]) -> Experiment:
    """On the user's pictures. Panels that all showed the first picture take them in turn."""
    panels = list(experiment.panels)
    on_pictures = [index for index, panel in enumerate(panels) if picture_numbers(panel)]
    if len(own) > 1 and all(picture_numbers(panels[index]) == [1] for index in on_pictures):
        for turn, index in enumerate(on_pictures):
            panels[index] = panels[index].with_settings(picture=turn % len(own) + 1)
    hosts = hosts_of(experiment, own)[: fields.MOST_PICTURES]
    return replace(experiment, panels=panels, pictures=hosts)


def with_contrast(experiment: Experiment, *, own: bool) -> Experiment:
    """With the pictures as they are, or with the stand-ins scaled to the dissertation's σ."""
    sigmas = {} if own else STAND_IN_SIGMAS
    hosts = [replace(host, sigma=sigmas.get(host.sample or "")) for host in experiment.pictures]
    return replace(experiment, pictures=hosts)


def caption(host: HostPicture) -> str:
    """Its name, and what was done to it."""
    if host.sigma is None:
        return host.name
    contrast = contrast_of(host)
    verb = "cut" if contrast < 1 else "raised"
    return f"{host.name} with its contrast {verb} to {contrast:.0%}, for σ = {host.sigma:g}"


@lru_cache(maxsize=64)
def contrast_of(host: HostPicture) -> float:
    return host.contrast(resources.samples_by_name())


def picture_numbers(panel: Panel) -> list[int]:
    """Which of the pictures the panel's curves use."""
    values = map(panel.values, panel.curves)
    return sorted({each["picture"] for each in values if each["host"] not in fields.DRAWN})


def used_by(panel: Panel, hosts: Sequence[HostPicture]) -> list[HostPicture]:
    return list(dict.fromkeys(hosts[(n - 1) % len(hosts)] for n in picture_numbers(panel)))


class Pictures(Sequence[Picture]):
    """The hosts, each read when it is first asked for. `current` goes before them."""

    def __init__(self, hosts: Sequence[HostPicture], current: Picture | None = None) -> None:
        self._entries: list[Picture | HostPicture] = [*([current] if current else []), *hosts]

    def __len__(self) -> int:
        return len(self._entries)

    def __getitem__(self, index: Any) -> Any:
        entry = self._entries[index]
        if isinstance(entry, HostPicture):
            entry = self._entries[index] = _sample(entry) if entry.sample else entry.read({})
        return entry


@lru_cache(maxsize=12)
def _sample(host: HostPicture) -> Picture:
    # Worked out here, so that a caption need not read the picture on the window's thread.
    contrast_of(host)
    return host.read(resources.samples_by_name())


def _preset(path: Path) -> Preset:
    experiment = Experiment.load(path)
    preset = Preset(path.stem, experiment.title, experiment)
    return replace(preset, experiment=replace(experiment, title=f"{preset.name}: {preset.title}"))


def _files() -> dict[str, Path]:
    def order(path: Path) -> tuple[list[int], str]:
        return [int(part) for part in re.findall(r"\d+", path.stem)] or [99], path.stem

    return {
        path.stem: path for path in sorted((resources.FOLDER / "figures").glob("*.toml"), key=order)
    }
