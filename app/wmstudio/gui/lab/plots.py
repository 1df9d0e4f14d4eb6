"""A panel's plot, and beside a ROC the densities with their draggable threshold."""

import pyqtgraph as pg
from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QWidget

from wmcore.analysis import Densities, Panel, Snapshot
from wmcore.analysis.figures import curve_inks, panel_drawing
from wmcore.analysis.plots import Drawing
from wmstudio.gui.plotting.chart import Chart
from wmstudio.gui.theme import Theme
from wmstudio.gui.widgets.basics import label, tooltip
from wmstudio.gui.widgets.layouts import row
from wmstudio.presenters import lab_plots, wording

_REST_MS = 20
_KEY_STEPS = {Qt.Key.Key_Left: -0.01, Qt.Key.Key_Right: 0.01}


class LabPlots(QWidget):
    def __init__(self, theme: Theme) -> None:
        super().__init__()
        self._theme = theme
        self._result: tuple[Panel, Snapshot] | None = None
        self._main: Drawing | None = None
        self._curve = 0
        self._is_dragged = self._is_stale = self._densities_are_due = False
        self._resting = QTimer(self, singleShot=True, interval=_REST_MS)
        self._resting.timeout.connect(self._draw_next)
        self.main, self.densities = Chart("Plot", theme), Chart("Densities and threshold", theme)
        self.densities.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.threshold = pg.InfiniteLine(angle=90, movable=True)
        self.threshold.addMarker("<|>", 0.93, 14)
        self.threshold.setCursor(Qt.CursorShape.SplitHCursor)
        self.threshold.setZValue(10)
        self.densities.view.addItem(self.threshold, ignoreBounds=True)
        self.rates = label(wrap=True)
        self.rates.setMinimumHeight(2 * self.fontMetrics().height())
        self.rates.setToolTip(tooltip("Drag the threshold, or use the Left and Right keys."))
        self.densities.add_footer(self.rates)
        layout = row(self.main, self.densities)
        layout.setStretch(0, 5)
        layout.setStretch(1, 4)
        self.setLayout(layout)
        self.threshold.sigDragged.connect(self._dragged)
        theme.changed.connect(self._recolour)
        self._recolour()

    @property
    def drawing(self) -> Drawing | None:
        """The main plot, without the threshold's marker."""
        return self._main

    @property
    def is_drawing(self) -> bool:
        return self._resting.isActive()

    def wait(self, panel: Panel, caption: str) -> None:
        self._result = self._main = None
        self._is_dragged = self._is_stale = self._densities_are_due = False
        self._resting.stop()
        self.main.wait(caption)
        self.densities.setVisible(panel.quantity in ("roc", "detection"))
        self._draw_densities()

    def present(self, panel: Panel, snapshot: Snapshot) -> None:
        self._result, self._main = (panel, snapshot), panel_drawing(panel, snapshot)
        self._draw()

    def choose_curve(self, curve: int) -> None:
        self._curve, self._is_dragged = curve, False
        if self._result:
            self._draw()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        step, chosen = _KEY_STEPS.get(Qt.Key(event.key())), self._chosen()
        if step and chosen:
            self.threshold.setValue(
                self.threshold.value() + step * (chosen.axis.high - chosen.axis.low)
            )
            self._dragged()
        else:
            super().keyPressEvent(event)

    def _dragged(self) -> None:
        self._is_dragged = True
        self._draw()

    def _chosen(self) -> Densities | None:
        if self._result is None or self.densities.isHidden():
            return None
        return lab_plots.best_densities(self._result[1], self._curve)

    def _draw(self) -> None:
        """Results can come faster than they are painted, so only the latest is drawn."""
        self._is_stale = True
        if not self._resting.isActive():
            self._draw_next()

    def _draw_next(self) -> None:
        """One chart at a time, with a pause for the event loop after each."""
        if self._densities_are_due:
            self._densities_are_due = False
            self._draw_densities()
        elif self._is_stale:
            self._is_stale, self._densities_are_due = False, True
            self._draw_main()
        else:
            return
        self._resting.start()

    def _draw_main(self) -> None:
        if self._main is None:
            return
        chosen = self._chosen()
        if chosen is None:
            self.main.present(self._main)
            return
        self.threshold.setBounds((chosen.axis.low, chosen.axis.high))
        if not self._is_dragged:
            self.threshold.setValue(chosen.start)
        point = (chosen, self._ink_of(chosen), self.threshold.value())
        self.main.present(lab_plots.with_operating_point(self._main, *point))

    def _draw_densities(self) -> None:
        chosen, position = self._chosen(), self.threshold.value()
        self.threshold.setVisible(chosen is not None)
        if chosen is None or self._result is None:
            self.densities.wait("Densities")
            self.rates.clear()
            return
        ink = self._ink_of(chosen)
        self.densities.present(lab_plots.densities_drawing(self._result[1], chosen, ink, position))
        self.rates.setText(
            wording.threshold_rates(position, *chosen.point(position), chosen.source)
        )

    def _ink_of(self, chosen: Densities) -> int:
        assert self._result is not None
        return curve_inks(self._result[0])[chosen.curve]

    def _recolour(self) -> None:
        self.threshold.setPen(self._theme.colours.text, width=2)
        self.threshold.setHoverPen(self._theme.colours.link, width=3)
