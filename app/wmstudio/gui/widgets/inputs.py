"""Controls that behave a little differently from Qt's own."""

from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path

from PySide6.QtCore import QEvent, Qt, Signal
from PySide6.QtGui import (
    QDragEnterEvent,
    QGuiApplication,
    QKeyEvent,
    QKeySequence,
    QWheelEvent,
)
from PySide6.QtWidgets import (
    QComboBox,
    QLineEdit,
    QMenu,
    QPushButton,
    QWidget,
)

from wmstudio.gui import transfer
from wmstudio.gui.theme import LARGE, SMALL
from wmstudio.gui.widgets.basics import button
from wmstudio.gui.widgets.layouts import Part, column, frame, row
from wmstudio.presenters import typed_path


class Choice(QComboBox):
    """A drop-down list of values, each with its title."""

    def __init__(self, name: str, titles: Mapping[str, str]) -> None:
        super().__init__(maxVisibleItems=24)
        self._name = name
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.setMinimumContentsLength(8)
        self.offer(titles)
        self.currentIndexChanged.connect(self._announce)

    @property
    def value(self) -> str:
        return self.currentData()

    def offer(self, titles: Mapping[str, str]) -> None:
        """Replace the values without announcing a change."""
        blocked = self.blockSignals(True)
        self.clear()
        for value, title in titles.items():
            self.addItem(title, value)
        self.blockSignals(blocked)
        self._announce()

    def show_value(self, value: object) -> None:
        """Select without announcing a change."""
        blocked = self.blockSignals(True)
        self.setCurrentIndex(max(0, self.findData(value)))
        self.blockSignals(blocked)
        self._announce()

    def _announce(self) -> None:
        self.setAccessibleName(f"{self._name}: {self.currentText()}")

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


class PathEdit(LineEdit):
    def __init__(self, name: str, placeholder: str) -> None:
        super().__init__(placeholderText=placeholder)
        self.setAccessibleName(name)

    @property
    def path(self) -> Path | None:
        return typed_path(self.text())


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
            each.setAccessibleName(f"{name}: {each.text()}")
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
        self.body = frame(column(*parts))
        self.heading = button("", lambda: None, "fold")
        self.heading.setCheckable(True)
        self.heading.toggled.connect(self._refresh)
        self.setLayout(column(self.heading, self.body))
        self._refresh()

    def set_title(self, title: str) -> None:
        self._title = title
        self._refresh()

    def _refresh(self) -> None:
        is_open = self.heading.isChecked()
        self.heading.setText(f"{'▾' if is_open else '▸'} {self._title}")
        self.heading.setAccessibleName(f"{self._title}, {'open' if is_open else 'closed'}")
        self.body.setVisible(is_open)


def menu_button(
    text: str, actions: Mapping[str, Callable[[], object]], role: str = "menu"
) -> QPushButton:
    widget = button(text, lambda: None, role)
    widget.setMenu(QMenu(widget))
    fill_menu(widget.menu(), actions)
    return widget


def fill_menu(menu: QMenu, actions: Mapping[str, Callable[[], object]]) -> None:
    menu.clear()
    for title, action in actions.items():
        item = menu.addAction(title.replace("&", "&&"))
        item.triggered.connect(lambda _=False, action=action: action())
