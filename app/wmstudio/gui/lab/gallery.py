"""Choosing one of the dissertation's figures."""

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QWidget

from wmstudio.gui.lab.cards import CardList
from wmstudio.gui.theme import LARGE, Theme
from wmstudio.gui.widgets.basics import button, fit_to_font, label
from wmstudio.gui.widgets.inputs import LineEdit
from wmstudio.gui.widgets.layouts import column, row
from wmstudio.presenters import lab_gallery

_CREDIT = "After Jidong Zhong, Watermark Embedding and Detection (2007), computed afresh."


class Gallery(QWidget):
    chosen = Signal(object)
    dismissed = Signal()

    def __init__(self, theme: Theme) -> None:
        super().__init__()
        self._cards: list[lab_gallery.Card] = []
        self.search = LineEdit(
            placeholderText="Search by number, scheme or word", clearButtonEnabled=True
        )
        self.search.setAccessibleName("Search the figures")
        self.list = CardList(theme)
        about = self.description = label(wrap=True)
        fit_to_font(about, lambda: about.setMinimumHeight(2 * about.fontMetrics().height()))
        about.setAlignment(Qt.AlignmentFlag.AlignTop)
        self._open = button("Open", self._choose, "primary")
        credit = label(_CREDIT, "hint", wrap=True)
        heading = row(label("Gallery", "title"), self.search, spacing=LARGE, grow=self.search)
        footer = row(credit, button("Back", self.dismissed.emit), self._open, grow=credit)
        self.setLayout(column(heading, self.list, about, footer, grow=self.list))
        self.search.textChanged.connect(self._filter)
        self.search.returnPressed.connect(self._choose)
        self.list.itemActivated.connect(self._choose)
        self.list.currentRowChanged.connect(self._describe)
        self.setFocusProxy(self.search)

    def fill(self, cards: list[lab_gallery.Card]) -> None:
        if not self._cards:
            self._cards = cards
            self._filter()

    def _filter(self) -> None:
        cards = self._cards
        shown, best = lab_gallery.found(cards, self.search.text())
        self.list.present([cards[each] for each in shown], None if best is None else cards[best])
        self._describe()

    def _describe(self) -> None:
        """A step's own words are on its card, so it is told where it comes from."""
        if (card := self.list.chosen) is None:
            self.description.setText("No figure matches." if self._cards else "")
        else:
            experiment = card.preset.experiment
            self.description.setText(experiment.title if card.is_step else experiment.description)
        self._open.setEnabled(card is not None)

    def _choose(self) -> None:
        if card := self.list.chosen:
            self.chosen.emit(card.preset.experiment)
