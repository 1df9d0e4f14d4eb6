"""Something that holds a request, and says when it changes."""

from dataclasses import replace
from typing import Any

from PySide6.QtCore import QObject, Signal

from wmstudio.gui.state.preferences import Preferences
from wmstudio.presenters import Request


class Requester(QObject):
    """Its settings are remembered under `name`."""

    request_changed = Signal()

    def __init__(self, parent: QObject, preferences: Preferences, name: str) -> None:
        super().__init__(parent)
        self.preferences, self._name = preferences, name
        self.request = Request(settings=preferences.settings(name))

    def change(self, **changes: Any) -> None:
        """Change fields of the `Request`."""
        request = replace(self.request, **changes)
        if request != self.request:
            self.request = request
            self.preferences.put(self._name, request.settings.to_dict())
            self.request_changed.emit()

    def change_settings(self, **changes: Any) -> None:
        self.change(settings=replace(self.request.settings, **changes))
