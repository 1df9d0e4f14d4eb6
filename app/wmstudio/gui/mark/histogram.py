"""The chosen coefficients' histogram, with the laws fitted to it."""

from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QWidget

from wmcore.analysis.bench import inspection
from wmcore.marks import ROBUST
from wmstudio.gui.jobs import Lane
from wmstudio.gui.plotting.chart import Chart
from wmstudio.gui.state.studio import Studio
from wmstudio.gui.widgets.layouts import column
from wmstudio.presenters import histogram_drawing


class HistogramView(QWidget):
    def __init__(self, studio: Studio) -> None:
        super().__init__()
        self._studio, self._lane = studio, Lane(self)
        self._shown: object = None
        self.chart = Chart("Coefficients", studio.theme)
        self.chart.setFixedHeight(260)
        self.setLayout(column(self.chart))
        studio.mark_changed.connect(self._follow)

    def showEvent(self, event: QShowEvent) -> None:
        self._follow()

    def _follow(self) -> None:
        picture, settings = self._studio.picture, self._studio.request.settings
        wanted = (picture, settings.domain, settings.positions, settings.ring)
        self.chart.setVisible(settings.scheme != ROBUST)
        if not self.chart.isVisible() or wanted == self._shown:
            return
        self._shown = wanted
        self.chart.wait("Fitting…" if picture else "Open a picture to see its coefficients")
        if picture:
            self._lane.submit(
                lambda _: inspection.histogram(picture, settings), self._show, self.chart.wait
            )

    def _show(self, histogram: inspection.Histogram | None) -> None:
        if histogram is None:
            self.chart.wait("The picture has none of these coefficients")
        else:
            self.chart.present(histogram_drawing(histogram))
