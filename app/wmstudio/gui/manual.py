"""The manual in a window of its own, read from the files that come with the application."""

import re
from collections.abc import Iterator
from typing import Any

from PySide6.QtCore import QSize, Qt, QUrl
from PySide6.QtGui import QDesktopServices, QImage, QTextBlock, QTextCursor, QTextDocument
from PySide6.QtWidgets import QDialog, QListWidget, QListWidgetItem, QTextBrowser, QWidget

from wmstudio.gui.theme import LARGE, MEDIUM
from wmstudio.gui.widgets.inputs import LineEdit
from wmstudio.gui.widgets.layouts import column, row
from wmstudio.resources import MANUAL

# Where the manual opens for each of the window's pages, by its title, and for the Help menu.
TOPICS = {
    "Workbench": "guides/workbench.md",
    "Lab": "reference/window.md#lab",
    "Mark": "reference/window.md#mark",
    "Check": "reference/window.md#check",
    "Library": "reference/window.md#library",
    "Glossary": "reference/glossary.md",
}
_INDEX = "README.md"
_PICTURE_WIDTH = 680
# A row of the list holds its page's path within the manual; a part's heading holds none.
_PAGE = Qt.ItemDataRole.UserRole


def _read_pages() -> dict[str, str]:
    """Return each page's Markdown by its path, in the order in which the index links to them."""
    index = (MANUAL / _INDEX).read_text(encoding="utf-8")
    paths = [_INDEX, *re.findall(r"\]\((\S+\.md)\)", index)]
    return {path: (MANUAL / path).read_text(encoding="utf-8") for path in paths}


class _Browser(QTextBrowser):
    """Shows one page, with its pictures scaled to the width of the text."""

    page = _INDEX

    def show_page(self, page: str, markdown: str) -> None:
        self.page = page
        features = QTextDocument.MarkdownFeature
        self.document().setMarkdown(
            markdown, features.MarkdownDialectGitHub | features.MarkdownNoHTML
        )
        self.moveCursor(QTextCursor.MoveOperation.Start)

    def scroll_to_heading(self, anchor: str) -> None:
        """Bring the heading with this GitHub-style anchor to the top, or else the page's start."""
        self.moveCursor(QTextCursor.MoveOperation.Start)
        for heading in self._headings():
            if re.sub(r"[^\w -]", "", heading.text()).lower().replace(" ", "-") == anchor:
                self.setTextCursor(QTextCursor(heading))
                top = self.document().documentLayout().blockBoundingRect(heading).top()
                self.verticalScrollBar().setValue(round(top))
                return

    def _headings(self) -> Iterator[QTextBlock]:
        block = self.document().begin()
        while block.isValid():
            if block.blockFormat().headingLevel():
                yield block
            block = block.next()

    def loadResource(self, kind: int, name: QUrl | str) -> Any:
        image = QImage(str((MANUAL / self.page).parent / QUrl(name).path()))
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
        self._texts = _read_pages()
        self.pages, self.text = QListWidget(), _Browser(openLinks=False)
        self._rows = self._list_pages()
        self.pages.setAccessibleName("Pages of the manual")
        self.pages.setFixedWidth(self.pages.sizeHintForColumn(0) + 2 * LARGE)
        self.text.setAccessibleName("The manual")
        self.text.document().setDocumentMargin(LARGE)
        self.search = LineEdit(placeholderText="Search the manual; Enter finds the next")
        self.search.setAccessibleName("Search the manual")
        reading = column(self.search, self.text, grow=self.text)
        self.setLayout(row(self.pages, reading, margin=MEDIUM, grow=reading))
        self.resize(self.screen().availableSize().boundedTo(QSize(1040, 720)))
        self.pages.currentItemChanged.connect(self._show_row)
        self.text.anchorClicked.connect(self._follow)
        self.search.returnPressed.connect(self._find)

    def show_topic(self, topic: str) -> None:
        """Come to the front, at one of `TOPICS`."""
        self.show()
        self.raise_()
        self.activateWindow()
        self._turn_to(QUrl(TOPICS[topic]))

    def _list_pages(self) -> dict[str, QListWidgetItem]:
        """Fill the list with the pages' titles, under a heading for each part's folder."""
        rows, part = {}, ""
        for page, text in self._texts.items():
            folder = page.rpartition("/")[0]
            if folder != part:
                part = folder
                heading = QListWidgetItem(part.capitalize(), self.pages)
                heading.setFlags(Qt.ItemFlag.NoItemFlags)
                font = heading.font()
                font.setBold(True)
                heading.setFont(font)
            rows[page] = QListWidgetItem(text.partition("\n")[0].lstrip("# "), self.pages)
            rows[page].setData(_PAGE, page)
        return rows

    def _show_row(self, item: QListWidgetItem) -> None:
        page = item.data(_PAGE)
        self.text.show_page(page, self._texts[page])

    def _turn_to(self, place: QUrl) -> None:
        self.pages.setCurrentItem(self._rows[place.path()])
        self.text.scroll_to_heading(place.fragment())

    def _follow(self, link: QUrl) -> None:
        if link.scheme() in ("http", "https"):
            QDesktopServices.openUrl(link)
            return
        place = QUrl(self.text.page).resolved(link)
        file = (MANUAL / self.text.page).parent / link.path()
        if place.path() in self._rows:
            self._turn_to(place)
        elif file.exists():
            # Show an example's folder, since the desktop might run a Python file that it opens.
            QDesktopServices.openUrl(QUrl.fromLocalFile(file.resolve().parent))

    def _find(self) -> None:
        """Select the next match, going on through the following pages and round to this one."""
        words = self.search.text().strip()
        if not words or self.text.find(words):
            return
        pages = list(self._texts)
        after = pages.index(self.text.page) + 1
        for page in pages[after:] + pages[:after]:
            if words.casefold() in " ".join(self._texts[page].casefold().split()):
                self._turn_to(QUrl(page))
                if self.text.find(words):
                    return
