"""The gallery's list: cards with thumbnails, which flow in rows under their headings."""

from collections.abc import Sequence

from PySide6.QtCore import QPointF, QRect, QRectF, QSize, Qt
from PySide6.QtGui import QColor, QFont, QPainter, QPolygonF, QResizeEvent
from PySide6.QtWidgets import (
    QListWidget,
    QListWidgetItem,
    QStyle,
    QStyledItemDelegate,
    QStyleOptionViewItem,
)

from wmcore.analysis.figures import thumbnails
from wmcore.analysis.plots import Style
from wmstudio.gui.plotting.pens import pen_of
from wmstudio.gui.theme import MEDIUM, SMALL, Theme
from wmstudio.gui.widgets.basics import fit_to_font, tooltip
from wmstudio.gui.widgets.table import Index
from wmstudio.presenters import Card

# In heights of the font: the narrowest card of a figure and of a step, and a thumbnail's sides.
_NARROWEST_FIGURE, _NARROWEST_STEP, _THUMBNAIL_WIDTH, _THUMBNAIL_HEIGHT = 12, 28, 8, 5.5
_TITLE_LINES = 3
_INSET = SMALL + MEDIUM
_WRAPPED = Qt.AlignmentFlag.AlignTop | Qt.TextFlag.TextWordWrap


class CardList(QListWidget):
    """`entries` has each row's card, or None for a heading."""

    def __init__(self, theme: Theme) -> None:
        super().__init__()
        self.setObjectName("cards")
        self.setAccessibleName("Figures")
        self.entries: list[Card | None] = []
        self.setFlow(QListWidget.Flow.LeftToRight)
        self.setWrapping(True)
        self.setVerticalScrollMode(QListWidget.ScrollMode.ScrollPerPixel)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOn)
        self.setItemDelegate(_Painter(self, theme))
        self.viewport().setAttribute(Qt.WidgetAttribute.WA_Hover)
        fit_to_font(self, self._fit)

    @property
    def chosen(self) -> Card | None:
        return self.entries[self.currentRow()] if self.currentRow() >= 0 else None

    def present(self, cards: Sequence[Card], chosen: Card | None) -> None:
        self.setCurrentRow(-1)
        self.clear()
        self.entries, heading = [], ""
        for card in cards:
            if card.heading != heading:
                heading = card.heading
                self.entries.append(None)
                QListWidgetItem(heading, self).setFlags(Qt.ItemFlag.NoItemFlags)
            self.entries.append(card)
            item = QListWidgetItem(f"{card.name}: {_caption(card)}", self)
            item.setToolTip(tooltip(card.preset.experiment.title))
        self._fit()
        if chosen:
            self.setCurrentRow(self.entries.index(chosen))

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._fit()

    def _fit(self) -> None:
        """Cards fill the width, and a heading takes a whole row."""
        metrics, room = self.fontMetrics(), self.viewport().width() - 1
        line = metrics.height()
        figure, step = (
            room // max(room // (narrowest * line), 1)
            for narrowest in (_NARROWEST_FIGURE, _NARROWEST_STEP)
        )
        beside = QRect(0, 0, step - 2 * _INSET - _THUMBNAIL_WIDTH * line - MEDIUM, 0)
        advices = [_caption(card) for card in self.entries if card and card.is_step]
        heights = [line + metrics.boundingRect(beside, _WRAPPED, text).height() for text in advices]
        thumbnail = round(_THUMBNAIL_HEIGHT * line)
        sizes = {
            None: QSize(room, 2 * line + SMALL),
            True: QSize(step, max([thumbnail, *heights]) + 2 * _INSET),
            False: QSize(figure, thumbnail + SMALL + (1 + _TITLE_LINES) * line + 2 * _INSET),
        }
        for row, card in enumerate(self.entries):
            self.item(row).setSizeHint(sizes[card.is_step if card else None])
        self.verticalScrollBar().setSingleStep(2 * line)


def _caption(card: Card) -> str:
    return card.preset.description if card.is_step else card.preset.title


class _Painter(QStyledItemDelegate):
    def __init__(self, view: CardList, theme: Theme) -> None:
        super().__init__(view)
        self._view, self._theme = view, theme

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: Index) -> None:
        box, state = QRectF(option.rect), option.state  # type: ignore[attr-defined]
        colours, card = self._theme.colours, self._view.entries[index.row()]
        painter.save()
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        if card is None:
            self._write(painter, box.adjusted(SMALL, box.height() / 3, 0, 0), index.data(), "")
        else:
            is_chosen = bool(state & QStyle.StateFlag.State_Selected)
            is_lit = is_chosen or state & QStyle.StateFlag.State_MouseOver
            painter.setPen(QColor(colours.link if is_lit else colours.line))
            painter.setBrush(QColor(colours.tint if is_chosen else colours.panel))
            painter.drawRoundedRect(_within(box, SMALL + 0.5), MEDIUM, MEDIUM)
            self._fill(painter, _within(box, _INSET), card)
        painter.restore()

    def _fill(self, painter: QPainter, box: QRectF, card: Card) -> None:
        line = self._view.fontMetrics().height()
        if card.is_step:
            plot = QRectF(box.left(), box.top(), _THUMBNAIL_WIDTH * line, box.height())
            words = box.adjusted(plot.width() + MEDIUM, 0, 0, 0)
        else:
            plot = QRectF(box.left(), box.top(), box.width(), round(_THUMBNAIL_HEIGHT * line))
            words = box.adjusted(0, plot.height() + SMALL, 0, 0)
        self._trace(painter, plot, card.traces)
        self._write(painter, words, card.name, _caption(card))

    def _trace(self, painter: QPainter, box: QRectF, traces: Sequence[thumbnails.Trace]) -> None:
        colours, density = self._theme.colours, painter.device().devicePixelRatioF()
        painter.setPen(QColor(colours.line))
        painter.setBrush(QColor(colours.panel))
        painter.drawRect(_within(box, 0.5))
        box = _within(box, SMALL)
        across, up = box.width() / thumbnails.SIDE, box.height() / thumbnails.SIDE
        for trace in traces:
            painter.setPen(pen_of(Style(trace.ink, shade=trace.shade), colours, 0.8 * density))
            points = [QPointF(x * across, -y * up) for x, y in zip(trace.x, trace.y, strict=True)]
            painter.drawPolyline(QPolygonF(points).translated(box.bottomLeft()))

    def _write(self, painter: QPainter, box: QRectF, heading: str, text: str) -> None:
        font, line = self._view.font(), self._view.fontMetrics().height()
        bold = QFont(font)
        bold.setWeight(QFont.Weight.DemiBold)
        painter.setPen(QColor(self._theme.colours.text))
        painter.setFont(bold)
        painter.drawText(box, Qt.AlignmentFlag.AlignTop, heading)
        painter.setFont(font)
        painter.drawText(box.adjusted(0, line, 0, 0), _WRAPPED, text)


def _within(box: QRectF, margin: float) -> QRectF:
    return box.adjusted(margin, margin, -margin, -margin)
