"""Loading a user's scheme. Its file is a program, and is run only when they say so."""

from pathlib import Path

from PySide6.QtWidgets import QWidget

from wmcore.base import SettingsError, user_code
from wmstudio.gui import dialogs


def may_run(parent: QWidget, file: Path) -> bool:
    question = (
        f"{file} is a program, which can do anything that you can. Run it only if you trust it."
    )
    return dialogs.confirm(parent, question, "Run it")


def chosen_file(parent: QWidget) -> Path | None:
    return dialogs.choose_file(
        parent, "Choose a scheme; its file will be run", "Python files (*.py)"
    )


def chosen_class(parent: QWidget, file: Path) -> str | None:
    """As "FILE.py:Name". With several classes in the file, the user picks one."""
    names = user_code.classes_in(file)
    if not names:
        raise SettingsError(f"{file.name} defines no class.")
    name = names[0] if len(names) == 1 else dialogs.pick(parent, "Which class?", names)
    return name and f"{file}:{name}"
