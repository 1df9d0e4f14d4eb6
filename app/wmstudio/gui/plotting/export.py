"""Drawings as a PNG or SVG file, always on white and at one size, whatever the window shows."""

from collections.abc import Sequence

from PySide6.QtCore import QBuffer, QEvent, QPoint, QRect, Qt
from PySide6.QtGui import QImage, QPaintDevice, QPainter
from PySide6.QtSvg import QSvgGenerator
from PySide6.QtWidgets import QApplication, QGridLayout, QLayout, QWidget

from wmstudio.gui.disposal import dispose_of
from wmstudio.gui.plotting.chart import Chart
from wmstudio.gui.theme import LARGE, LIGHT, MEDIUM
from wmstudio.gui.widgets.basics import label
from wmstudio.gui.widgets.layouts import column
from wmstudio.views import Drawing

_PANEL_WIDTH, _PANEL_HEIGHT = 640, 520
_PNG_SCALE = 2
_SHEET_STYLE = f"""
    QWidget {{ background: white; color: {LIGHT.text}; }}
    #card {{ background: white; border: none; }}
    QLabel[role="hint"] {{ color: {LIGHT.muted}; }}
    QLabel[role="heading"] {{ font-weight: 600; }}
"""


def rendered(title: str, drawings: Sequence[Drawing], suffix: str) -> bytes:
    """The bytes of a ".png" or ".svg" file."""
    sheet = _sheet(title, drawings, 1 if suffix == ".svg" else _PNG_SCALE)
    buffer = QBuffer()
    buffer.open(QBuffer.OpenModeFlag.WriteOnly)
    if suffix == ".svg":
        vectors = QSvgGenerator()
        vectors.setOutputDevice(buffer)
        vectors.setResolution(sheet.logicalDpiX())
        vectors.setSize(sheet.size())
        vectors.setViewBox(QRect(QPoint(), sheet.size()))
        _paint(sheet, vectors)
    else:
        image = QImage(sheet.size() * _PNG_SCALE, QImage.Format.Format_RGB32)
        image.setDevicePixelRatio(_PNG_SCALE)
        image.fill("white")
        _paint(sheet, image)
        image.save(buffer, "PNG")  # type: ignore[call-overload]
    dispose_of(sheet)
    return bytes(buffer.data().data())


def _sheet(title: str, drawings: Sequence[Drawing], density: float) -> QWidget:
    grid, across = QGridLayout(), min(len(drawings), 2)
    for index, drawing in enumerate(drawings):
        chart = Chart(drawing.title, density=density)
        chart.present(drawing)
        chart.add_footer(label(drawing.footnote, "hint", wrap=True))
        chart.title.setVisible(bool(drawing.title))
        chart.setFixedSize(_PANEL_WIDTH, _PANEL_HEIGHT)
        grid.addWidget(chart, *divmod(index, across))
    heading = label(title, "heading", wrap=True)
    heading.setAlignment(Qt.AlignmentFlag.AlignCenter)
    sheet = QWidget()
    sheet.setAttribute(Qt.WidgetAttribute.WA_DontShowOnScreen)
    sheet.setStyleSheet(_SHEET_STYLE)
    sheet.setLayout(layout := column(heading, grid, spacing=MEDIUM, margin=LARGE))
    # Qt's offscreen platform complains about a window with a minimum size.
    layout.setSizeConstraint(QLayout.SizeConstraint.SetNoConstraint)
    heading.setVisible(bool(title))
    sheet.resize(layout.sizeHint())
    sheet.show()
    # An axis learns how wide its numbers are by painting them, and then asks for a new layout.
    for _ in range(2):
        sheet.grab()
        QApplication.sendPostedEvents(None, QEvent.Type.LayoutRequest)
    return sheet


def _paint(sheet: QWidget, device: QPaintDevice) -> None:
    with QPainter(device) as painter:
        sheet.render(painter, QPoint())
