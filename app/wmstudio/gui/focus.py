"""Tab follows the layout. Qt's own order is that of creation, which rebuilt forms scramble."""

from collections.abc import Iterator
from functools import cmp_to_key

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QTabWidget, QWidget


def move_focus(root: QWidget, forwards: bool) -> bool:
    """To the next control, and from the last back to the first."""
    stops, focused = list(_stops(root)), root.window().focusWidget()
    if not stops:
        return False
    holders = [
        n
        for n, stop in enumerate(stops)
        if focused and (stop is focused or stop.isAncestorOf(focused))
    ]
    here = holders[0] if holders else -1 if forwards else 0
    reason = Qt.FocusReason.TabFocusReason if forwards else Qt.FocusReason.BacktabFocusReason
    stops[(here + (1 if forwards else -1)) % len(stops)].setFocus(reason)
    return True


def _stops(widget: QWidget) -> Iterator[QWidget]:
    if widget.focusPolicy() & Qt.FocusPolicy.TabFocus and not isinstance(widget, QTabWidget):
        # A plot's viewport only passes the focus on, to a view that does not want it.
        if (widget.focusProxy() or widget).focusPolicy() & Qt.FocusPolicy.TabFocus:
            yield widget
        return
    # By position, since PySide keeps stale wrappers of the items that a layout hands out.
    children = [each for each in widget.children() if isinstance(each, QWidget)]
    shown = [
        each for each in children if each.isVisible() and each.isEnabled() and not each.isWindow()
    ]
    for child in sorted(shown, key=cmp_to_key(_reading_order)):
        yield from _stops(child)


def _reading_order(first: QWidget, second: QWidget) -> int:
    a, b = first.geometry(), second.geometry()
    side_by_side = a.top() < b.bottom() and b.top() < a.bottom()
    return a.left() - b.left() if side_by_side else a.top() - b.top()
