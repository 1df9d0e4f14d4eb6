"""Choosing one of the dissertation's figures."""

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QListWidget, QListWidgetItem, QWidget

from wmcore.analysis.figures import Preset, gallery
from wmstudio.gui.widgets.basics import button, label
from wmstudio.gui.widgets.inputs import LineEdit
from wmstudio.gui.widgets.layouts import column, row
from wmstudio.presenters import schemes_of

_CREDIT = "Figures of Jidong Zhong, Watermark Embedding and Detection (2007), computed afresh."


class Gallery(QWidget):
    chosen = Signal(object)
    dismissed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self._presets: tuple[Preset, ...] = ()
        self.search = LineEdit(
            placeholderText="Search by number, scheme or word", clearButtonEnabled=True
        )
        self.search.setAccessibleName("Search the figures")
        self.list = QListWidget()
        self.list.setAccessibleName("Figures")
        self.list.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self._description = label(wrap=True)
        self._description.setMinimumHeight(3 * self.fontMetrics().height())
        self._description.setAlignment(Qt.AlignmentFlag.AlignTop)
        self._open = button("Open", self._choose, "primary")
        credit = label(_CREDIT, "hint", wrap=True)
        footer = row(credit, button("Back", self.dismissed.emit), self._open, grow=credit)
        self.setLayout(
            column(
                label("Gallery", "title"),
                self.search,
                self.list,
                self._description,
                footer,
                grow=self.list,
            )
        )
        self.search.textChanged.connect(self._filter)
        self.search.returnPressed.connect(self._choose)
        self.list.itemActivated.connect(self._choose)
        self.list.currentRowChanged.connect(self._describe)
        self.setFocusProxy(self.search)

    def fill(self, presets: tuple[Preset, ...]) -> None:
        if not self._presets:
            self._presets = presets
            for preset in presets:
                QListWidgetItem(f"{preset.number.partition('-')[0]}\t{preset.title}", self.list)
            self._filter()

    def _filter(self) -> None:
        words = self.search.text().casefold().split()
        shown = []
        for index, preset in enumerate(self._presets):
            panels = preset.experiment.panels
            schemes = [name for panel in panels if words for name in schemes_of(panel)]
            text = " ".join([preset.number, preset.title, preset.description, *schemes]).casefold()
            matches = all(word in text for word in words)
            self.list.setRowHidden(index, not matches)
            shown += [index] * matches
        exact = [index for index in shown if self._presets[index].number in words]
        self.list.setCurrentRow((exact or shown or [-1])[0])
        self._describe(self.list.currentRow())

    def _describe(self, index: int) -> None:
        self._description.setText(
            self._presets[index].description if index >= 0 else "No figure matches."
        )
        self._open.setEnabled(index >= 0)

    def _choose(self) -> None:
        if (index := self.list.currentRow()) >= 0:
            self.chosen.emit(gallery.load(self._presets[index].number))
