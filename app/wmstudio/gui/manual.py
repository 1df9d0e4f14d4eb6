"""The manual in a window of its own, read from the files that come with the application."""

import re
from pathlib import Path
from typing import Any

from PySide6.QtCore import QSize, Qt, QUrl
from PySide6.QtGui import QDesktopServices, QImage, QTextCursor, QTextDocument
from PySide6.QtWidgets import QDialog, QListWidget, QTextBrowser, QWidget

from wmstudio.gui.theme import LARGE, MEDIUM
from wmstudio.gui.widgets.inputs import LineEdit
from wmstudio.gui.widgets.layouts import column, row
from wmstudio.resources import MANUAL

_FIRST_PAGES = (
    "window",
    "tracing",
    "delivering",
    "backups",
    "finds",
    "cases",
    "glossary",
    "limits",
    "files",
    "command-line",
)
_PICTURE_WIDTH = 680


class _Browser(QTextBrowser):
    def loadResource(self, kind: int, name: QUrl | str) -> Any:
        image = QImage(str(MANUAL / QUrl(name).path()))
        if image.isNull():
            return None
        ratio = self.devicePixelRatioF()
        image = image.scaledToWidth(
            round(_PICTURE_WIDTH * ratio), Qt.TransformationMode.SmoothTransformation
        )
        image.setDevicePixelRatio(ratio)
        return image


class Manual(QDialog):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("Watermark Studio manual")
        others = sorted(path.stem for path in MANUAL.glob("*.md"))
        self._texts = {
            name: (MANUAL / f"{name}.md").read_text(encoding="utf-8")
            for name in dict.fromkeys([*_FIRST_PAGES, *others])
            if name in others
        }
        self.pages, self.text = QListWidget(), _Browser(openLinks=False)
        self.pages.addItems([text.partition("\n")[0].lstrip("# ") for text in self._texts.values()])
        self.pages.setAccessibleName("Pages of the manual")
        self.pages.setFixedWidth(self.pages.sizeHintForColumn(0) + 2 * LARGE)
        self.text.setAccessibleName("The manual")
        self.text.document().setDocumentMargin(LARGE)
        self.search = LineEdit(placeholderText="Search the manual; Enter finds the next")
        self.search.setAccessibleName("Search the manual")
        reading = column(self.search, self.text, grow=self.text)
        self.setLayout(row(self.pages, reading, margin=MEDIUM, grow=reading))
        self.resize(self.screen().availableSize().boundedTo(QSize(1040, 720)))
        self.pages.currentRowChanged.connect(self._show_page)
        self.text.anchorClicked.connect(self._follow)
        self.search.returnPressed.connect(self._find)

    def turn_to(self, name: str, anchor: str = "") -> None:
        if name in self._texts:
            self.pages.setCurrentRow(list(self._texts).index(name))
        self.show()
        self.raise_()
        self.activateWindow()
        block = self.text.document().begin()
        while anchor and block.isValid():
            own = re.sub(r"[^\w -]", "", block.text()).lower().replace(" ", "-")
            if block.blockFormat().headingLevel() and own == anchor:
                self.text.setTextCursor(QTextCursor(block))
                top = self.text.document().documentLayout().blockBoundingRect(block).top()
                self.text.verticalScrollBar().setValue(round(top))
                return
            block = block.next()

    def _show_page(self, index: int) -> None:
        features = QTextDocument.MarkdownFeature
        self.text.document().setMarkdown(
            list(self._texts.values())[index],
            features.MarkdownDialectGitHub | features.MarkdownNoHTML,
        )
        self.text.moveCursor(QTextCursor.MoveOperation.Start)

    def _follow(self, link: QUrl) -> None:
        if link.scheme() in ("http", "https"):
            QDesktopServices.openUrl(link)
        else:
            self.turn_to(Path(link.path()).stem, link.fragment())

    def _find(self) -> None:
        words, texts = self.search.text().strip(), list(self._texts.values())
        if not words or self.text.find(words):
            return
        for step in range(1, len(texts) + 1):
            index = (self.pages.currentRow() + step) % len(texts)
            if words.casefold() in texts[index].casefold():
                self.pages.setCurrentRow(index)
                self.text.moveCursor(QTextCursor.MoveOperation.Start)
                if self.text.find(words):
                    return
