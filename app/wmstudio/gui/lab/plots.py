"""A panel's plot; and for a ROC, its densities and its table at one false-alarm rate."""

from functools import partial

from PySide6.QtCore import QTimer, Signal
from PySide6.QtWidgets import QWidget

from wmcore.analysis import Densities, Panel, Snapshot
from wmcore.analysis.experiments import Readout, axes_of, on_axes, threshold_at, with_axes
from wmcore.analysis.figures import curve_inks
from wmcore.analysis.plots import Drawing
from wmstudio.gui.jobs import Lane
from wmstudio.gui.plotting.chart import Chart
from wmstudio.gui.plotting.operating import (
    CHOOSE_RATE,
    MOST_ROWS,
    MOVE_THRESHOLD,
    OperatingBar,
    OperatingTable,
)
from wmstudio.gui.theme import Theme
from wmstudio.gui.widgets.basics import button
from wmstudio.gui.widgets.layouts import row
from wmstudio.presenters import lab_plots, lab_tables

_REST_MS = 10


class LabPlots(QWidget):
    """The page places the `bar` and the `table`, so that they stay in sight."""

    # The panel with another rate or other axes, and what is being dragged if anything is.
    edited = Signal(object, object)
    failed = Signal(str)

    def __init__(self, theme: Theme) -> None:
        super().__init__()
        self._panel, self._curve = Panel(), 0
        self._readout: Readout | None = None
        self._before: Snapshot | None = None
        self._is_stale = self._rest_is_due = False
        self._resting = QTimer(self, singleShot=True, interval=_REST_MS)
        self._resting.timeout.connect(self._draw_next)
        self._reading = Lane(self)
        self.main = Chart("Plot", theme)
        self.densities = Chart("Densities", theme, handled=MOVE_THRESHOLD)
        self.table = OperatingTable("Each curve at this false-alarm rate", theme)
        tip = "Show or hide the table. Without it the plots are higher."
        self.table_switch = button("Table", self._place_table, tip=tip)
        self.table_switch.setCheckable(True)
        self.table_switch.setChecked(True)
        self.bar = OperatingBar(self.table_switch)
        layout = row(self.main, self.densities)
        layout.setStretch(0, 5)
        layout.setStretch(1, 4)
        self.setLayout(layout)
        for chart in (self.main, self.densities):
            chart.legend.only_grows = True
            chart.pressed.connect(partial(self._press, chart))
            chart.nudged.connect(partial(self._nudge, chart))
        self.bar.rate_changed.connect(self._read_rate)
        self.bar.axes_changed.connect(self._read_axes)

    @property
    def drawing(self) -> Drawing | None:
        return self.main.drawing

    @property
    def is_drawing(self) -> bool:
        return self._resting.isActive() or self._reading.busy

    def show_panel(self, panel: Panel) -> None:
        """Its results may be those of a moment ago, or of other axes or another rate."""
        self._panel, axes = panel, axes_of(panel)
        self.densities.setVisible(bool(axes))
        self.bar.axes.setVisible(bool(axes))
        self.bar.axes.show_value(axes)
        if self.bar.rate.value != (rate := panel.values()["p_false_alarm"]):
            self.bar.rate.show_value(rate)
        self.bar.setVisible(not panel.sweep)
        self.table.setVisible(self._has_table)
        self.main.handle("" if panel.sweep else CHOOSE_RATE if axes else MOVE_THRESHOLD)

    def wait(self, caption: str) -> None:
        self._readout = self._before = None
        self._is_stale = self._rest_is_due = False
        self._resting.stop()
        self._reading.stop()
        self.main.wait(caption)
        self.densities.wait("Densities")
        self._fill_table(lab_tables.table_of(self._panel, None, self.bar.rate.value))

    def present(self, readout: Readout, before: Snapshot | None) -> None:
        self._readout, self._before = readout, before
        self.redraw()

    def choose_curve(self, curve: int) -> None:
        self._curve = curve
        self.table.show_choice(curve)
        self.redraw()

    def redraw(self) -> None:
        """Results can come faster than they are painted, so only the latest is drawn."""
        self._is_stale = True
        if not self._resting.isActive():
            self._draw_next()

    @property
    def _has_table(self) -> bool:
        return not self._panel.sweep and self.table_switch.isChecked()

    def _place_table(self) -> None:
        self.table.setVisible(self._has_table)
        self.redraw()

    def _is_roc(self, chart: Chart) -> bool:
        return chart is self.main and axes_of(self._panel) is not None

    def _press(self, chart: Chart, value: float) -> None:
        if self._is_roc(chart):
            self.bar.take_rate(value)
        elif chosen := self._chosen():
            self.bar.take_rate(chosen.point(value)[0])

    def _nudge(self, chart: Chart, steps: int) -> None:
        self.bar.nudge(steps if self._is_roc(chart) else -steps)

    def _read_rate(self) -> None:
        self.edited.emit(self._panel.with_settings(p_false_alarm=self.bar.rate.value), self.bar)

    def _read_axes(self) -> None:
        self.edited.emit(with_axes(self._panel, self.bar.axes.value), None)

    def _chosen(self) -> Densities | None:
        return self._readout and lab_plots.best_densities(self._readout.snapshot, self._curve)

    def _draw_next(self) -> None:
        """One chart at a time, with a pause for the event loop after each."""
        if self._readout is None:
            return
        if self._rest_is_due:
            self._rest_is_due = False
            self._draw_rest(self._readout)
        elif self._is_stale:
            self._is_stale, self._rest_is_due = False, not self._panel.sweep
            self._draw_main(self._readout)
        else:
            return
        self._resting.start()

    def _draw_main(self, readout: Readout) -> None:
        panel = self._panel
        now, before = on_axes(readout.snapshot, panel), self._before
        drawing = lab_plots.main_drawing(panel, now, before and on_axes(before, panel), self._curve)
        if self._has_table and len(panel.curves) <= MOST_ROWS:
            drawing = lab_plots.without_names(drawing, panel)
        self.main.present(drawing, "" if now.series or now.done else "Waiting for trials…")

    def _draw_rest(self, readout: Readout) -> None:
        rate = self.bar.rate.value
        # An exact law takes some milliseconds to give its threshold, for each curve.
        work = partial(lab_tables.table_of, self._panel, readout, rate)
        self._reading.follow(lambda _: work(), self._fill_table, self.failed.emit)
        if (chosen := self._chosen()) and not self.densities.isHidden():
            ink, place = curve_inks(self._panel)[chosen.curve], threshold_at(chosen, rate)
            self.densities.present(
                lab_plots.densities_drawing(readout.snapshot, chosen, ink, place)
            )
        else:
            self.densities.wait("Densities")

    def _fill_table(self, table: lab_tables.Table) -> None:
        self.table.present(table.columns, table.rows, self._curve)
