"""A sentence shown where it applies: a result, a warning or an error."""

import re
from typing import Literal

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFrame

from wmstudio.gui.theme import MEDIUM, SMALL
from wmstudio.gui.widgets.basics import label, restyle
from wmstudio.gui.widgets.layouts import column

Tone = Literal["plain", "good", "warning", "error"]
# A label wraps only between words, so a long path gets invisible places to break.
_LONG_RUN = re.compile(r"\S{33}(?=\S)")


class Notice(QFrame):
    def __init__(self) -> None:
        super().__init__()
        self.setObjectName("notice")
        self._headline = label(role="figure", wrap=True)
        self._body = label(wrap=True)
        for part in (self._headline, self._body):
            part.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.setLayout(column(self._headline, self._body, spacing=SMALL, margin=MEDIUM))
        self.hide()

    @property
    def text(self) -> str:
        return f"{self._headline.text()} {self._body.text()}".replace("\u200b", "").strip()

    def say(
        self, text: str, tone: Tone = "plain", headline: str = "", *, keep_size: bool = False
    ) -> None:
        """`keep_size` is for a passing state, so that the things around do not jump."""
        self.setMinimumHeight(self.height() if keep_size and self.isVisible() else 0)
        for part, words in ((self._headline, headline), (self._body, text)):
            part.setText(_LONG_RUN.sub("\\g<0>\u200b", words))
            part.setVisible(bool(words))
        restyle(self, "tone", tone)
        self.setAccessibleName(self.text)
        self.setVisible(bool(self.text))

    def fail(self, text: str) -> None:
        self.say(text, "error")

    def clear(self) -> None:
        self.say("")
