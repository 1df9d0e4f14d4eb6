"""Each of the window's commands as one record, from which the menus are built."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QMenu, QMenuBar


@dataclass(frozen=True)
class Command:
    """`menu` is a path such as "&View/&Theme". `starts_group` puts a separator before it."""

    menu: str
    title: str
    action: Callable[[], object]
    shortcut: str = ""
    starts_group: bool = False


class Menus:
    def __init__(self, bar: QMenuBar, commands: Iterable[Command]) -> None:
        self._bar = bar
        self._menus: dict[str, QMenu] = {}
        self.actions = {_plain(command.title): self._add(command) for command in commands}

    def menu(self, path: str) -> QMenu:
        if path not in self._menus:
            parent, _, title = path.rpartition("/")
            self._menus[path] = (self.menu(parent) if parent else self._bar).addMenu(title)
        return self._menus[path]

    def _add(self, command: Command) -> QAction:
        menu = self.menu(command.menu)
        if command.starts_group:
            menu.addSeparator()
        action = menu.addAction(command.title)
        action.setShortcuts([QKeySequence(keys) for keys in command.shortcut.split()])
        action.triggered.connect(lambda: command.action())
        return action


def _plain(title: str) -> str:
    return title.replace("&", "").rstrip("…")
