"""Drawings as a PDF, SVG or PNG file that carries the record of how it was made."""

import io
from collections.abc import Sequence
from functools import cache
from pathlib import Path

from PySide6.QtCore import QBuffer, QMarginsF, QRectF, QSize, QSizeF
from PySide6.QtGui import QFontDatabase, QImage, QPageSize, QPaintDevice, QPainter, QPdfWriter
from PySide6.QtSvg import QSvgGenerator

from wmcore import base
from wmcore.analysis.figures import Figure, drawings_of
from wmcore.analysis.plots import Drawing, in_xml
from wmcore.library import FONT
from wmstudio.gui.plotting.paper import UNITS_AN_INCH, Paper
from wmstudio.presenters import Sheet, figures

# Dots an inch: what journals ask of line art, and less for a sheet that is meant for a screen.
_PRINT_DOTS, _SCREEN_DOTS, _WIDEST_PRINT_MM = 600, 200, 200


def export_figure(figure: Figure, sheet: Sheet, path: Path, *, overwrite: bool) -> None:
    title, record = figure.experiment.title, figures.record(figure)
    export(title, drawings_of(figure), figure.to_csv(), record, sheet, path, overwrite=overwrite)


def export(
    title: str,
    drawings: Sequence[Drawing],
    table: str,
    record: str,
    sheet: Sheet,
    path: Path,
    *,
    overwrite: bool,
) -> None:
    suffix = figures.require_kind(path)
    if suffix == ".csv":
        figures.write_table(table, record, path, overwrite=overwrite)
        return
    paper = Paper(title, drawings, sheet, _family())
    buffer = QBuffer()
    buffer.open(QBuffer.OpenModeFlag.WriteOnly)
    if suffix == ".png":
        for_print = sheet.width < _WIDEST_PRINT_MM and sheet.font_size < 10
        _png(paper, _PRINT_DOTS if for_print else _SCREEN_DOTS, record, buffer)
    else:
        (_pdf if suffix == ".pdf" else _svg)(paper, title, record, buffer)
    data = bytes(buffer.data().data())
    if suffix == ".svg":
        # Qt passes on the characters that XML forbids.
        data = in_xml(data.decode(errors="replace")).encode()
    base.write_bytes(path, _noted(data, record) if suffix == ".pdf" else data, overwrite=overwrite)


@cache
def _family() -> str:
    """Our own font, so that a figure is the same on every machine."""
    families = QFontDatabase.applicationFontFamilies(QFontDatabase.addApplicationFont(str(FONT)))
    return families[0] if families else "sans-serif"


def _pdf(paper: Paper, title: str, record: str, buffer: QBuffer) -> None:
    writer = QPdfWriter(buffer)
    size = QSizeF(paper.width, paper.height) * (72 / UNITS_AN_INCH)
    writer.setPageSize(
        QPageSize(size, QPageSize.Unit.Point, "", QPageSize.SizeMatchPolicy.ExactMatch)
    )
    writer.setPageMargins(QMarginsF())
    writer.setResolution(UNITS_AN_INCH)
    writer.setTitle(title)
    writer.setCreator("Watermark Studio")
    _paint(paper, writer)


def _noted(data: bytes, record: str) -> bytes:
    import pikepdf

    with pikepdf.open(io.BytesIO(data)) as document:
        document.docinfo["/Subject"] = record
        document.save(result := io.BytesIO())
    return result.getvalue()


def _svg(paper: Paper, title: str, record: str, buffer: QBuffer) -> None:
    generator = QSvgGenerator()
    generator.setOutputDevice(buffer)
    generator.setResolution(UNITS_AN_INCH)
    generator.setSize(QSize(round(paper.width), round(paper.height)))
    generator.setViewBox(QRectF(0, 0, paper.width, paper.height))
    generator.setTitle(" ".join(title.split()))
    generator.setDescription(record)
    _paint(paper, generator)


def _png(paper: Paper, dots: int, record: str, buffer: QBuffer) -> None:
    scale = dots / UNITS_AN_INCH
    image = QImage(
        round(paper.width * scale), round(paper.height * scale), QImage.Format.Format_RGB32
    )
    image.fill("white")
    _paint(paper, image, scale)
    image.setDotsPerMeterX(round(dots / 0.0254))
    image.setDotsPerMeterY(round(dots / 0.0254))
    image.setText("Description", record)
    image.save(buffer, "PNG")  # type: ignore[call-overload]


def _paint(paper: Paper, device: QPaintDevice, scale: float = 1) -> None:
    with QPainter(device) as painter:
        painter.scale(scale, scale)
        paper.paint(painter)
