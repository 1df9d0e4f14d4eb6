"""The statistic, the ROC, where it breaks and the table, all at one false-alarm rate."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QProgressBar, QSizePolicy, QWidget

from wmcore.analysis.plots import Drawing, Style, styles_for
from wmstudio.gui.plotting.chart import Chart
from wmstudio.gui.plotting.operating import (
    CHOOSE_RATE,
    MOVE_THRESHOLD,
    OperatingBar,
    OperatingTable,
)
from wmstudio.gui.theme import SMALL, Theme
from wmstudio.gui.widgets.basics import ElidedLabel, button, tooltip
from wmstudio.gui.widgets.layouts import column, row
from wmstudio.gui.workbench.engine import Engine
from wmstudio.presenters import comparing, instrument, live, operating, rates


class Instrument(QWidget):
    rate_changed = Signal()
    scheme_chosen = Signal(int)
    edge_wanted = Signal()
    stop_wanted = Signal()

    def __init__(self, theme: Theme, engine: Engine) -> None:
        super().__init__()
        self._engine = engine
        self._reach = 0.0
        self.statistic = Chart("Statistic", theme, handled=MOVE_THRESHOLD)
        self.roc = Chart("ROC", theme, handled=CHOOSE_RATE)
        self.breaking = Chart("Where it breaks", theme)
        self._bar = bar = OperatingBar()
        self.rate, self.axes = bar.rate, bar.axes
        self.remark = ElidedLabel()
        self.edge_button = button("", self.edge_wanted.emit, "quiet")
        self.edge_button.setToolTip(tooltip("Set the strength at which 2% of the keys are missed."))
        self.progress = QProgressBar(textVisible=False)
        self.progress.setFixedWidth(60)
        self.stop_button = button(
            "Stop", self.stop_wanted.emit, "quiet", "What is plotted stays (Esc)."
        )
        self.table = OperatingTable("Each scheme at this false-alarm rate", theme)
        self.remark.setSizePolicy(QSizePolicy.Policy.Maximum, QSizePolicy.Policy.Preferred)
        charts = row(self.statistic, self.roc, self.breaking)
        for place, share in enumerate((10, 13, 10)):
            charts.setStretch(place, share)
        tools = row(bar, self.remark, self.edge_button, None, self.progress, self.stop_button)
        self.setLayout(column(charts, tools, self.table, spacing=SMALL + 2, grow=charts))
        bar.rate_changed.connect(self.rate_changed)
        bar.axes_changed.connect(self._draw_roc)
        self.roc.pressed.connect(bar.take_rate)
        self.roc.nudged.connect(bar.nudge)
        self.statistic.nudged.connect(lambda steps: bar.nudge(-steps))
        self.statistic.pressed.connect(self._take_threshold)
        self.table.row_chosen.connect(self.scheme_chosen)
        engine.results_changed.connect(self._draw_results)
        theme.changed.connect(self._draw_results)
        engine.breakings_changed.connect(self._draw_breaking)
        engine.edge_changed.connect(self._show_state)
        engine.state_changed.connect(self._show_state)
        self._show_state()

    @property
    def drawings(self) -> list[Drawing]:
        return [each.drawing for each in (self.statistic, self.roc, self.breaking) if each.drawing]

    def follow(self) -> None:
        """Redraw now, unless the same schemes' new results are on their way."""
        if self._engine.is_current or not self._has_results:
            self._draw_results()

    @property
    def _has_results(self) -> bool:
        situation, results = self._engine.situation, self._engine.results
        return situation is not None and [r.name for r in results] == situation.comparison.names

    @property
    def _styles(self) -> list[Style]:
        assert self._engine.situation is not None
        return styles_for([each.scheme for each in self._engine.situation.comparison.schemes])

    def _take_threshold(self, statistic: float) -> None:
        if self._has_results and (roc := self._engine.results[self._engine.chosen].roc):
            threshold = abs(statistic) if roc.contender.is_double_sided else statistic
            if roc.laws or roc.keys:
                self._bar.take_rate(roc.false_alarm(threshold))

    def _draw_results(self) -> None:
        if self._engine.situation is None:
            return
        self._fill_table()
        self._draw_statistic()
        self._draw_roc()
        self._draw_breaking()
        self._show_state()

    def _results(self) -> list[live.Result]:
        """Those of schemes that have just been added are yet to come."""
        assert self._engine.situation is not None
        if self._has_results:
            return self._engine.results
        return [live.Result(name) for name in self._engine.situation.comparison.names]

    def _pending(self, sentence: str) -> str:
        return "Stopped." if self._engine.is_stopped else sentence

    def _fill_table(self) -> None:
        assert self._engine.situation is not None
        results, comparison = self._results(), self._engine.situation.comparison
        rows = [
            rates.Row(
                each.name, style, operating.row_of(each, results[0], comparison, self.rate.value)
            )
            for each, style in zip(results, self._styles, strict=True)
        ]
        self.table.present(operating.COLUMNS, rows, self._engine.chosen)

    def _draw_statistic(self) -> None:
        results = self._results()
        result = results[self._engine.chosen]
        if result.roc is None:
            self.statistic.wait(
                f"Statistic of {result.name}", result.error or self._pending("Reading…")
            )
            return
        needed = max(
            instrument.reach_for(each)
            for each in results
            if each.roc and (each is result or each.roc.prediction)
        )
        # The axis shrinks only once real keys come, when the slider has been let go.
        self._reach = needed if result.roc.keys else max(needed, self._reach)
        drawing = instrument.statistic_drawing(
            results, self._styles, self._engine.chosen, self.rate.value, self._reach
        )
        self.statistic.present(
            drawing, "" if result.roc.laws or result.roc.keys else self._pending(instrument.WAITING)
        )

    def _draw_roc(self) -> None:
        if self._engine.situation is None:
            return
        results, view = self._results(), (self.axes.value, self.rate.value)
        drawing = instrument.roc_drawing(results, self._styles, self._engine.ghosts, *view)
        self.roc.present(
            drawing, instrument.why_no_roc(results, *view, self._pending(instrument.WAITING))
        )

    def _draw_breaking(self) -> None:
        engine, slider = self._engine, self._engine.slider
        if engine.situation is None or slider is None:
            return
        comparison, sentence = engine.situation.comparison, ""
        value = comparing.value_of(slider, comparison)
        drawing = instrument.breaking_drawing(
            slider, value, engine.breakings, comparison.names, self._styles, self.rate.value
        )
        if all(each.error for each in self._results()):
            sentence = "There is no mark to break."
        elif not engine.breakings:
            sentence = self._pending("It is drawn once the sliders rest.")
        self.breaking.present(drawing, sentence)

    def _show_state(self) -> None:
        engine = self._engine
        remark, action = "", ""
        if engine.is_stopped:
            remark = "Stopped: the plots are not complete."
        elif withdrawn := operating.withdrawals(engine.results):
            remark = withdrawn
        elif engine.is_seeking:
            remark = "Finding a strength at which errors show…"
        elif engine.edge and engine.situation:
            comparison = engine.situation.comparison
            remark, action = operating.edge_in_words(
                comparison.names[self._engine.chosen], engine.edge, comparison
            )
        self.remark.setText(remark)
        self.edge_button.setText(action)
        self.edge_button.setVisible(bool(action))
        planned = sum(each.planned_keys for each in engine.results)
        done = sum(len(each.roc.keys) for each in engine.results if each.roc)
        self.progress.setValue(round(100 * done / planned) if planned and engine.is_current else 0)
        self.progress.setAccessibleName(f"Real keys: {self.progress.value()}%")
        self.progress.setVisible(engine.is_busy)
        self.stop_button.setText("Go on" if engine.is_stopped else "Stop")
        self.stop_button.setVisible(engine.is_busy or engine.is_stopped)
