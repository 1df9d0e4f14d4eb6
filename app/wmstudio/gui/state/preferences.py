"""What the window remembers between runs. Keys are not among it: the library has them."""

import json
from pathlib import Path
from typing import Any

from PySide6.QtCore import QByteArray, QSettings

from wmcore.base import WatermarkError
from wmcore.marks import Settings
from wmcore.pictures import MAX_MEGAPIXELS
from wmstudio.gui.theme import THEMES

_MOST_RECENT = 8


class Preferences:
    """Values are stored as JSON text; any that is missing or damaged gives its default."""

    def __init__(self, store: QSettings | None = None) -> None:
        self._store = store or QSettings(
            QSettings.Format.IniFormat, QSettings.Scope.UserScope, "wmstudio", "window"
        )

    def get(self, name: str, default: Any) -> Any:
        try:
            value = json.loads(str(self._store.value(name, "")))
        except ValueError:
            return default
        return value if isinstance(value, type(default)) else default

    def put(self, name: str, value: object) -> None:
        self._store.setValue(name, json.dumps(value))

    def get_layout(self, name: str) -> QByteArray:
        return QByteArray.fromHex(self.get(name, "").encode())

    def put_layout(self, name: str, state: QByteArray) -> None:
        self.put(name, bytes(state.data()).hex())

    @property
    def theme(self) -> str:
        choice = self.get("theme", "")
        return choice if choice in THEMES else THEMES[0]

    @property
    def is_large(self) -> bool:
        return bool(self.get("large", False))

    def settings(self, name: str) -> Settings:
        try:
            return Settings.from_dict(self.get(name, {}))
        except WatermarkError:
            return Settings()

    @property
    def max_megapixels(self) -> int:
        return max(self.get("max_megapixels", int(MAX_MEGAPIXELS)), 1)

    @property
    def recent(self) -> list[Path]:
        return [Path(name) for name in self.get("recent", []) if isinstance(name, str)]

    def add_recent(self, path: Path) -> None:
        paths = dict.fromkeys([path.absolute(), *self.recent])
        self.put("recent", [str(each) for each in paths][:_MOST_RECENT])
