"""The survey: which domain suits each picture of a folder."""

import threading
from collections.abc import Iterator
from pathlib import Path

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from wmcore.analysis import survey
from wmcore.base import Failure
from wmstudio import batch
from wmstudio.gui import dialogs
from wmstudio.gui.jobs import Lane
from wmstudio.gui.plotting.chart import Chart
from wmstudio.gui.theme import Theme
from wmstudio.gui.widgets.basics import button, label
from wmstudio.gui.widgets.layouts import column, row
from wmstudio.gui.widgets.notice import Notice
from wmstudio.gui.widgets.table import Cell, Table
from wmstudio.presenters import in_the_window, surveys

_ABOUT = "Fits each picture's coefficients, to tell where a multiplicative mark does best. "
_WIDEST = ("", "c, 8×8 DCT", "c, full DCT", "δ, DFT", "full-dct, 0.00")


class SurveyView(QWidget):
    dismissed = Signal()

    def __init__(self, theme: Theme) -> None:
        super().__init__()
        self.lane, self.notice = Lane(self), Notice()
        self._surveyed: list[survey.Shapes] = []
        self.charts = [Chart(name, theme) for name in ("Fitted shapes", "MVR")]
        self.table = Table("Fitted shapes by picture", theme)
        choose = button("Choose a folder…", self._choose, "primary")
        heading = (label("Survey", "title"), label(_ABOUT + surveys.CAUTION, "hint", wrap=True))
        footer = row(None, button("Back", self.dismissed.emit), choose)
        layout = column(*heading, row(*self.charts), self.table, self.notice, footer)
        layout.setStretch(2, 3)
        layout.setStretch(3, 2)
        self.setLayout(layout)
        self.setFocusProxy(choose)
        self._clear("Choose a folder of pictures")

    def run(self, folder: Path) -> None:
        def work(_: threading.Event) -> Iterator[tuple[Path, survey.Shapes | Failure]]:
            yield from batch.survey(folder)

        self._clear("Fitting…")
        self.lane.submit(work, self._show, self.notice.fail)

    def _choose(self) -> None:
        if folder := dialogs.choose_folder(self, "Choose the pictures for the survey"):
            self.run(folder)

    def _clear(self, caption: str) -> None:
        self._surveyed = []
        self.notice.clear()
        self.table.start(dict(zip(surveys.HEADINGS, _WIDEST, strict=True)))
        for chart in self.charts:
            chart.wait(caption)

    def _show(self, result: tuple[Path, survey.Shapes | Failure]) -> None:
        path, found = result
        if isinstance(found, Failure):
            self.notice.say(in_the_window(found), "warning")
            return
        self._surveyed.append(found)
        self.table.add(*map(Cell, surveys.cells(f"{len(self._surveyed)}. {path.name}", found)))
        for chart, drawing in zip(self.charts, survey.drawings(self._surveyed), strict=True):
            chart.present(drawing)
