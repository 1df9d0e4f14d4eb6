"""Deleting a widget safely.

If the C++ destructor drops the last Python reference to one of a widget's parts, PySide 6.12 can
go on to use the freed wrapper and crash. So the wrappers are kept until the widget is gone.
"""

from PySide6.QtCore import QObject
from PySide6.QtWidgets import QWidget
from shiboken6 import isValid

_kept: list[list[QObject]] = []


def dispose_of(widget: QWidget) -> None:
    _kept[:] = [parts for parts in _kept if isValid(parts[0])]
    _kept.append([widget, *widget.findChildren(QObject)])
    widget.hide()
    widget.deleteLater()
