"""Tab follows the layout. Qt's own order is that of creation, which rebuilt forms scramble."""

from collections.abc import Iterator
from functools import cmp_to_key
from itertools import pairwise

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QTabWidget, QWidget


def order_tabs(root: QWidget) -> None:
    for first, second in pairwise(_stops(root)):
        QWidget.setTabOrder(first, second)


def _stops(widget: QWidget) -> Iterator[QWidget]:
    if widget.focusPolicy() & Qt.FocusPolicy.TabFocus and not isinstance(widget, QTabWidget):
        yield widget
        return
    # By position, since PySide keeps stale wrappers of the items that a layout hands out.
    children = [each for each in widget.children() if isinstance(each, QWidget)]
    shown = [each for each in children if each.isVisible() and not each.isWindow()]
    for child in sorted(shown, key=cmp_to_key(_reading_order)):
        yield from _stops(child)


def _reading_order(first: QWidget, second: QWidget) -> int:
    a, b = first.geometry(), second.geometry()
    side_by_side = a.top() < b.bottom() and b.top() < a.bottom()
    return a.left() - b.left() if side_by_side else a.top() - b.top()
