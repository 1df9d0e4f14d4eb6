"""Labels, buttons and layouts with the product's spacing, made in one line each."""

import html
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from typing import TypeVar

from PySide6.QtCore import QEvent, QSize, Qt, Signal
from PySide6.QtGui import (
    QDragEnterEvent,
    QGuiApplication,
    QKeyEvent,
    QKeySequence,
    QPainter,
    QPaintEvent,
    QWheelEvent,
)
from PySide6.QtWidgets import (
    QBoxLayout,
    QComboBox,
    QFrame,
    QHBoxLayout,
    QLabel,
    QLayout,
    QLineEdit,
    QMenu,
    QPushButton,
    QScrollArea,
    QSizePolicy,
    QVBoxLayout,
    QWidget,
)

from wmstudio.gui import transfer
from wmstudio.gui.theme import LARGE, MEDIUM, SIDE_PANEL_WIDTH, SMALL

# None stands for stretchable space.
Part = QWidget | QLayout | None
Box = TypeVar("Box", bound=QBoxLayout)


def label(text: str = "", role: str = "", *, wrap: bool = False) -> QLabel:
    """A label that never takes its text for markup."""
    widget = QLabel(text, textFormat=Qt.TextFormat.PlainText, wordWrap=wrap)
    widget.setProperty("role", role)
    return widget


def tooltip(text: str) -> str:
    """Qt guesses whether a tooltip is markup; this makes it wrap and stay plain."""
    return f"<qt>{html.escape(text)}</qt>" if text else ""


def button(text: str, action: Callable[[], object], role: str = "", tip: str = "") -> QPushButton:
    widget = QPushButton(text, autoDefault=False)
    widget.setProperty("role", role)
    widget.setToolTip(tooltip(tip))
    widget.setFocusPolicy(Qt.FocusPolicy.TabFocus)
    widget.clicked.connect(lambda: action())
    return widget


def restyle(widget: QWidget, name: str, value: object) -> None:
    """Set a property that the style sheet selects on."""
    if widget.property(name) != value:
        widget.setProperty(name, value)
        for each in (widget, *widget.findChildren(QLabel)):
            each.style().unpolish(each)
            each.style().polish(each)


def row(*parts: Part, spacing: int = MEDIUM, margin: int = 0, grow: Part = None) -> QHBoxLayout:
    return _filled(QHBoxLayout(), parts, spacing, margin, grow)


def column(*parts: Part, spacing: int = MEDIUM, margin: int = 0, grow: Part = None) -> QVBoxLayout:
    return _filled(QVBoxLayout(), parts, spacing, margin, grow)


def frame(layout: QLayout, name: str = "") -> QFrame:
    widget = QFrame()
    widget.setObjectName(name)
    widget.setLayout(layout)
    return widget


def side_panel(*scrolled: Part, footer: QLayout) -> QFrame:
    """The controls beside a page: a part that scrolls, above one that stays in sight."""
    area = QScrollArea(widgetResizable=True)
    area.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
    area.setFocusPolicy(Qt.FocusPolicy.NoFocus)
    content = frame(column(*scrolled, None, spacing=LARGE, margin=LARGE), "scrolled")
    content.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
    area.setWidget(content)
    footer.setContentsMargins(LARGE, MEDIUM, LARGE, LARGE)
    panel = frame(column(area, footer, spacing=0, grow=area), "side")
    # As wide as its text needs, whatever the system's font.
    panel.setFixedWidth(max(SIDE_PANEL_WIDTH, 44 * panel.fontMetrics().horizontalAdvance("0")))
    return panel


class Choice(QComboBox):
    """A drop-down list of values, each with its title."""

    def __init__(self, name: str, titles: Mapping[str, str]) -> None:
        super().__init__(maxVisibleItems=24)
        self.setAccessibleName(name)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.setMinimumContentsLength(8)
        for value, title in titles.items():
            self.addItem(title, value)

    @property
    def value(self) -> str:
        return self.currentData()

    def show_value(self, value: object) -> None:
        """Select without announcing a change."""
        blocked = self.blockSignals(True)
        self.setCurrentIndex(max(0, self.findData(value)))
        self.blockSignals(blocked)

    def showPopup(self) -> None:
        self.view().setMinimumWidth(self.view().sizeHintForColumn(0) + 2 * LARGE)
        super().showPopup()

    def wheelEvent(self, event: QWheelEvent) -> None:
        # Scrolling a panel must not change the settings that pass under the pointer.
        event.ignore()


class LineEdit(QLineEdit):
    """Leaves pasted and dropped pictures to the window, since it has no use for them."""

    def event(self, event: QEvent) -> bool:
        if event.type() == QEvent.Type.ShortcutOverride and isinstance(event, QKeyEvent):
            pasted = event.matches(QKeySequence.StandardKey.Paste)
            if pasted and transfer.holds_pictures(QGuiApplication.clipboard().mimeData()):
                return False
        return super().event(event)

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if transfer.holds_pictures(event.mimeData()):
            event.ignore()
        else:
            super().dragEnterEvent(event)


class Segments(QWidget):
    """A few choices side by side, of which one is pressed."""

    chosen = Signal(str)

    def __init__(self, name: str, titles: Mapping[str, str]) -> None:
        super().__init__()
        self.setAccessibleName(name)
        self.buttons = {
            value: button(title, partial(self._choose, value)) for value, title in titles.items()
        }
        for each in self.buttons.values():
            each.setCheckable(True)
        self.setLayout(row(*self.buttons.values(), spacing=SMALL))

    def show_value(self, value: str | None) -> None:
        for name, each in self.buttons.items():
            each.setChecked(name == value)

    def _choose(self, value: str) -> None:
        self.show_value(value)
        self.chosen.emit(value)


class Fold(QWidget):
    """A heading that shows or hides what is under it."""

    def __init__(self, title: str, *parts: Part) -> None:
        super().__init__()
        self._title = title
        self._parts = column(*parts)
        self.body = frame(self._parts)
        self.heading = button("", lambda: None, "fold")
        self.heading.setCheckable(True)
        self.heading.toggled.connect(self._refresh)
        self.setLayout(column(self.heading, self.body))
        self._refresh()

    def add(self, part: QWidget) -> None:
        self._parts.addWidget(part)

    def set_title(self, title: str) -> None:
        self._title = title
        self._refresh()

    def _refresh(self) -> None:
        is_open = self.heading.isChecked()
        self.heading.setText(f"{'▾' if is_open else '▸'} {self._title}")
        self.heading.setAccessibleName(self._title)
        self.body.setVisible(is_open)


def menu_button(text: str, actions: Mapping[str, Callable[[], object]]) -> QPushButton:
    widget = button(text, lambda: None, "menu")
    widget.setMenu(QMenu(widget))
    fill_menu(widget.menu(), actions)
    return widget


def fill_menu(menu: QMenu, actions: Mapping[str, Callable[[], object]]) -> None:
    menu.clear()
    for title, action in actions.items():
        item = menu.addAction(title.replace("&", "&&"))
        item.triggered.connect(lambda _=False, action=action: action())


def section(title: str, *parts: Part, beside: Part = None) -> QVBoxLayout:
    """A heading above its controls, with room for one more thing at its right."""
    heading = row(label(title, "heading"), None, *([beside] if beside else []))
    return column(heading, *parts, spacing=SMALL)


class ElidedLabel(QLabel):
    """One line of a stranger's text, shortened in the middle when it does not fit."""

    def __init__(self, role: str = "") -> None:
        super().__init__(textFormat=Qt.TextFormat.PlainText)
        self.setProperty("role", role)

    def minimumSizeHint(self) -> QSize:
        return QSize(0, super().minimumSizeHint().height())

    def paintEvent(self, event: QPaintEvent) -> None:
        text = self.fontMetrics().elidedText(
            self.text(), Qt.TextElideMode.ElideMiddle, self.width()
        )
        with QPainter(self) as painter:
            painter.drawText(self.rect(), self.alignment(), text)


def _filled(layout: Box, parts: Iterable[Part], spacing: int, margin: int, grow: Part) -> Box:
    layout.setSpacing(spacing)
    layout.setContentsMargins(margin, margin, margin, margin)
    for part in parts:
        if part is None:
            layout.addStretch(1)
        elif isinstance(part, QLayout):
            layout.addLayout(part, part is grow)
        else:
            layout.addWidget(part, part is grow)
    return layout
