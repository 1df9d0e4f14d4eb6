"""The dissertation's figures, as experiments that can be run and edited."""

import re
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from string import ascii_lowercase

from wmcore.analysis import Experiment
from wmcore.base import SettingsError
from wmcore.pictures import Picture, read
from wmstudio import resources

_NUMBER = re.compile(r"\d+\.\d+(-[a-z]+)?[a-z]?")


@dataclass(frozen=True)
class Preset:
    """`title` is bare, and the experiment's own title begins with the figure's number."""

    number: str
    title: str
    experiment: Experiment

    @property
    def description(self) -> str:
        return self.experiment.description


@cache
def presets() -> tuple[Preset, ...]:
    """Every preset, in the dissertation's order."""
    return tuple(_preset(path) for path in _files().values())


def load(name: str | Path) -> Experiment:
    """A preset ("6.2"), one of its panels ("6.2a"), or else a saved experiment's file."""
    if isinstance(name, Path) or not _NUMBER.fullmatch(name):
        return Experiment.load(name)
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


def pictures(current: Picture | None = None) -> list[Picture]:
    """What an experiment's `picture` setting counts: the current picture, then the samples."""
    return [*([current] if current else []), *_samples()]


@cache
def _samples() -> list[Picture]:
    return [read(path) for path in resources.sample_pictures()]


def _preset(path: Path) -> Preset:
    experiment = Experiment.load(path)
    section, dash, _ = path.stem.partition("-")
    title = f"{'§' if dash else 'Figure '}{section}: {experiment.title}"
    return Preset(path.stem, experiment.title, replace(experiment, title=title))


def _files() -> dict[str, Path]:
    def order(path: Path) -> tuple[list[int], str]:
        return [int(part) for part in re.findall(r"\d+", path.stem)], path.stem

    return {path.stem: path for path in sorted(resources.FIGURES.glob("*.toml"), key=order)}
