"""Tab follows the layout. Qt's own order is that of creation, which rebuilt forms scramble."""

from collections.abc import Iterator
from itertools import pairwise

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QLayout, QScrollArea, QTabWidget, QWidget


def order_tabs(root: QWidget) -> None:
    for first, second in pairwise(_stops(root)):
        QWidget.setTabOrder(first, second)


def _stops(widget: QWidget | None) -> Iterator[QWidget]:
    if widget is None or not widget.isVisible():
        return
    if isinstance(widget, QScrollArea):
        yield from _stops(widget.widget())
    elif isinstance(widget, QTabWidget):
        yield widget.tabBar()
        yield from _stops(widget.currentWidget())
    elif widget.focusPolicy() & Qt.FocusPolicy.TabFocus:
        yield widget
    elif layout := widget.layout():
        yield from _laid_out(layout)


def _laid_out(layout: QLayout) -> Iterator[QWidget]:
    items = [item for index in range(layout.count()) if (item := layout.itemAt(index))]
    if layout.inherits("QFormLayout"):
        items.sort(key=lambda item: item.geometry().center().y())
    for item in items:
        inner = item.layout()
        yield from _laid_out(inner) if inner else _stops(item.widget())
