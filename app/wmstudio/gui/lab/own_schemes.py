"""Loading a user's scheme into the Lab. Its file is a program, and is run only when they say so."""

from pathlib import Path

from PySide6.QtWidgets import QWidget

from wmcore.analysis import Panel, load_scheme
from wmcore.analysis.figures import overruling
from wmcore.base import SettingsError, user_code
from wmstudio.gui import dialogs


def may_run(parent: QWidget, file: Path) -> bool:
    question = (
        f"{file} is a program, which can do anything that you can. Run it only if you trust it."
    )
    return dialogs.confirm(parent, question, "Run it")


def chosen_class(parent: QWidget, file: Path) -> str | None:
    """As "FILE.py:Name". With several classes in the file, the user picks one."""
    names = user_code.classes_in(file)
    if not names:
        raise SettingsError(f"{file.name} defines no class.")
    name = names[0] if len(names) == 1 else dialogs.pick(parent, "Which class?", names)
    return name and f"{file}:{name}"


def with_scheme(panel: Panel, spec: str) -> Panel:
    """With a curve for the scheme, unless it has one."""
    name = load_scheme(spec)
    if any(panel.values(curve)["scheme"] == name for curve in panel.curves):
        return panel
    if (changed := overruling.with_rival_in(panel, name)) is None:
        raise SettingsError(
            f"{name} is loaded, but has nothing to show in this plot: choose a ROC."
        )
    return changed
