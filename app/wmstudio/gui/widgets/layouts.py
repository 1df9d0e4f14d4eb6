"""Rows, columns and panels with the product's spacing."""

from collections.abc import Iterable
from typing import TypeVar

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QBoxLayout,
    QFrame,
    QHBoxLayout,
    QLayout,
    QScrollArea,
    QSizePolicy,
    QVBoxLayout,
    QWidget,
)

from wmstudio.gui.theme import LARGE, MEDIUM, SIDE_PANEL_WIDTH, SMALL
from wmstudio.gui.widgets.basics import fit_to_font, label, text_width

# None stands for stretchable space.
Part = QWidget | QLayout | None
Box = TypeVar("Box", bound=QBoxLayout)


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
    fit_to_font(
        panel, lambda: panel.setFixedWidth(max(SIDE_PANEL_WIDTH, 40 * text_width(panel, "0")))
    )
    return panel


def scrolling(content: QWidget) -> QScrollArea:
    """For a part that would lose its text if it were squeezed."""
    area = QScrollArea(widgetResizable=True)
    area.setFocusPolicy(Qt.FocusPolicy.NoFocus)
    area.setWidget(content)
    return area


def section(title: str, *parts: Part, beside: Part = None) -> QVBoxLayout:
    """A heading above its controls, with room for one more thing at its right."""
    heading = row(label(title, "heading"), None, *([beside] if beside else []))
    return column(heading, *parts, spacing=SMALL)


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
