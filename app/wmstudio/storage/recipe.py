"""Settings in a file, to mark and check alike another day. A recipe never holds the key."""

from pathlib import Path

from wmcore import base
from wmcore.base import Failure, PathLike, SettingsError, WatermarkError
from wmcore.marks import EXPORT, Settings

# Version 2 adds the choices of an export, and a `level`, version 3 `sidecars` and `template`,
# and version 4 `srgb`. A recipe is written with the lowest version that holds it.
_KIND, _VERSION = "recipe", 4
_ADDED = {2: {*EXPORT, "level"}, 3: {"sidecars", "template"}, 4: {"srgb"}}
# `format` says what kind of file the recipe itself is.
_COPY_FORMAT = "copy_format"


def load_recipe(path: PathLike) -> Settings:
    # Every valid name and value is ASCII, so a legacy code page can garble only comments.
    values = base.parse_document(base.read_text(path, errors="replace"), path, _KIND, _VERSION)
    try:
        if "scheme" not in values:
            raise SettingsError('It lacks a line such as scheme = "robust".')
        return Settings.from_dict(
            {"format" if n == _COPY_FORMAT else n: v for n, v in values.items()}
        )
    except SettingsError as error:
        raise SettingsError(Failure.of(error).about("Cannot use", path)) from None


def save_recipe(settings: Settings, path: PathLike, *, overwrite: bool = False) -> None:
    values = settings.to_dict()
    version = max((number for number, names in _ADDED.items() if values.keys() & names), default=1)
    values = {_COPY_FORMAT if name == "format" else name: value for name, value in values.items()}
    base.write_document(path, _KIND, version, values, overwrite=overwrite)


def holds(path: PathLike, settings: Settings) -> bool:
    """Whether the file is a recipe of these very settings."""
    try:
        return Path(path).is_file() and load_recipe(path) == settings
    except (WatermarkError, OSError):
        return False
