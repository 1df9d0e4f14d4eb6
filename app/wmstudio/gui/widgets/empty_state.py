"""What a page shows before it has anything to show: why, and the way on."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QIcon
from PySide6.QtWidgets import QFrame

from wmstudio.gui.theme import LARGE
from wmstudio.gui.widgets.basics import label
from wmstudio.gui.widgets.layouts import Part, column, row
from wmstudio.resources import ICONS


class EmptyState(QFrame):
    def __init__(self, title: str, hint: str, *rows: list[Part]) -> None:
        super().__init__()
        self.setObjectName("empty")
        icon = label()
        icon.setPixmap(QIcon(str(ICONS / "wmstudio.svg")).pixmap(56, 56))
        self.title = label(title, "title", wrap=True)
        self.hint = label(hint, "hint", wrap=True)
        for part in (icon, self.title, self.hint):
            part.setAlignment(Qt.AlignmentFlag.AlignCenter)
        centred = [row(None, *parts, None) for parts in rows]
        parts = (None, icon, self.title, self.hint, *centred, None)
        self.setLayout(column(*parts, spacing=LARGE, margin=2 * LARGE))
