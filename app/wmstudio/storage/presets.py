"""Presets: recipes by name, which the window and the command line share."""

import os
import re
from pathlib import Path

from wmcore.base import SettingsError, data_folder, is_device_name
from wmcore.marks import Settings
from wmstudio.storage.recipe import load_recipe, save_recipe

BUILT_IN = {
    "client": Settings(),
    "web": Settings(fit=2048, format="jpg", metadata="no-location", srgb=True),
    "print": Settings(strength="subtle"),
}
_VARIABLE = "WMSTUDIO_PRESETS"
_NAME = re.compile(r"\w([\w ,()+&-]{0,58}[\w)])?")


def folder() -> Path:
    return Path(os.environ.get(_VARIABLE) or data_folder() / "presets")


def names() -> list[str]:
    return [*BUILT_IN, *_own()]


def load(name: str) -> Settings:
    """Whatever the name's letter case."""
    if (wanted := name.strip().casefold()) in BUILT_IN:
        return BUILT_IN[wanted]
    if path := next((path for own, path in _own().items() if own.casefold() == wanted), None):
        return load_recipe(path)
    raise SettingsError(f"There is no preset “{name}”: choose one of {', '.join(names())}.")


def save(name: str, settings: Settings, *, overwrite: bool = False) -> None:
    if (name := name.strip()).casefold() in BUILT_IN:
        raise SettingsError(f"The preset “{name}” is built in, so choose another name.")
    if not _NAME.fullmatch(name) or is_device_name(name):
        raise SettingsError("A preset's name may have up to 60 letters, digits, spaces and dashes.")
    known = next((path for own, path in _own().items() if own.casefold() == name.casefold()), None)
    save_recipe(settings, known or folder() / f"{name}.toml", overwrite=overwrite)


def _own() -> dict[str, Path]:
    paths = sorted(folder().glob("*.toml"), key=lambda path: path.stem.casefold())
    return {path.stem: path for path in paths if path.stem.casefold() not in BUILT_IN}
