"""A chain of attacks in a file."""

from collections.abc import Sequence

from wmcore import base
from wmcore.attacks import Step, chain_of
from wmcore.base import PathLike, SettingsError

_KIND, _VERSION = "chain", 1
MOST_STEPS = 32


def load_chain(path: PathLike) -> tuple[Step, ...]:
    document = base.parse_document(base.read_text(path, errors="replace"), path, _KIND, _VERSION)
    steps = document.get("steps")
    try:
        if not isinstance(steps, list) or not all(isinstance(step, str) for step in steps):
            raise SettingsError('it lacks a line such as steps = ["jpeg:quality=50"].')
        if len(chain := chain_of(steps)) > MOST_STEPS:
            raise SettingsError(f"it has more than {MOST_STEPS} steps.")
    except SettingsError as error:
        raise SettingsError(f"Cannot use {path}: {error}") from None
    return chain


def save_chain(steps: Sequence[Step], path: PathLike, *, overwrite: bool = False) -> None:
    base.write_document(
        path, _KIND, _VERSION, {"steps": list(map(str, steps))}, overwrite=overwrite
    )
