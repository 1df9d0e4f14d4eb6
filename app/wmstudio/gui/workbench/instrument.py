"""The statistic, the ROC, where it breaks and the table, all at one false-alarm rate."""

from functools import partial

from PySide6.QtCore import QSignalBlocker, Qt, Signal
from PySide6.QtWidgets import QProgressBar, QSizePolicy, QWidget

from wmcore.analysis.plots import Drawing, Style, styles_for
from wmstudio.gui.plotting.chart import Chart
from wmstudio.gui.plotting.pens import swatch_of
from wmstudio.gui.theme import MEDIUM, SMALL, Theme
from wmstudio.gui.widgets.basics import ElidedLabel, button, label, tooltip
from wmstudio.gui.widgets.inputs import Choice
from wmstudio.gui.widgets.layouts import column, row
from wmstudio.gui.widgets.parameter_form import TypedField
from wmstudio.gui.widgets.table import Cell, Table
from wmstudio.gui.workbench.engine import Engine
from wmstudio.presenters import comparing, instrument, live, operating

# An arrow key multiplies or divides the false-alarm rate by this.
_RATE_STEP = 10**0.25


class Instrument(QWidget):
    rate_changed = Signal()
    scheme_chosen = Signal(int)
    edge_wanted = Signal()
    stop_wanted = Signal()

    def __init__(self, theme: Theme, engine: Engine) -> None:
        super().__init__()
        self._engine = engine
        self._reach = 0.0
        self.statistic = Chart("Statistic", theme, handled="Drag to move the threshold.")
        self.roc = Chart("ROC", theme, handled="Click to choose the false-alarm rate.")
        self.breaking = Chart("Where it breaks", theme)
        self.rate = TypedField(comparing.FALSE_ALARM, slider=False, blank="")
        self.rate.show_value(comparing.FALSE_ALARM.default)
        self.rate.edit.setFixedWidth(self.fontMetrics().horizontalAdvance("0.0000000"))
        self.axes = Choice("Axes of the ROC", instrument.AXES)
        self.axes.setMinimumContentsLength(10)
        self.remark = ElidedLabel()
        self.edge_button = button("", self.edge_wanted.emit, "quiet")
        self.edge_button.setToolTip(tooltip("Set the strength at which 2% of the keys are missed."))
        self.progress = QProgressBar(textVisible=False)
        self.progress.setFixedWidth(60)
        self.stop_button = button(
            "Stop", self.stop_wanted.emit, "quiet", "What is plotted stays (Esc)."
        )
        self.table = Table("Each scheme at this false-alarm rate", theme)
        self.table.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.table.setProperty("role", "compact")
        self.table.start(operating.COLUMNS)
        self.remark.setSizePolicy(QSizePolicy.Policy.Maximum, QSizePolicy.Policy.Preferred)
        charts = row(self.statistic, self.roc, self.breaking)
        for place, share in enumerate((10, 13, 10)):
            charts.setStretch(place, share)
        working = [label("At a false-alarm rate of"), self.rate, self.axes]
        tools = row(*working, self.remark, self.edge_button, None, self.progress, self.stop_button)
        self.setLayout(column(charts, tools, self.table, spacing=SMALL + 2, grow=charts))
        self.rate.changed.connect(self.rate_changed)
        self.axes.currentIndexChanged.connect(self._draw_roc)
        self.statistic.pressed.connect(self._take_threshold)
        self.roc.pressed.connect(self._take_rate)
        self.statistic.nudged.connect(partial(self._nudge, -1))
        self.roc.nudged.connect(partial(self._nudge, 1))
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
                self._take_rate(roc.false_alarm(threshold))

    def _take_rate(self, rate: float) -> None:
        limits = comparing.FALSE_ALARM
        self.rate.show_value(float(f"{min(max(rate, limits.low), limits.high):.2g}"))
        self.rate_changed.emit()

    def _nudge(self, direction: int, steps: int) -> None:
        self._take_rate(self.rate.value * _RATE_STEP ** (direction * steps))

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
        if len(self.table.texts) != len(results):
            self.table.start(operating.COLUMNS)
            for _ in results:
                self.table.add()
        for number, (result, style) in enumerate(zip(results, self._styles, strict=True)):
            entries = operating.row_of(result, results[0], comparison, self.rate.value)
            swatch = swatch_of(style, self.roc.colours)
            cells = [Cell(result.name, swatch=swatch), *(Cell(*each) for each in entries)]
            for place, cell in enumerate(cells):
                self.table.put(number, place, cell)
        rows = self.table.verticalHeader().length() + self.table.horizontalHeader().height()
        self.table.setFixedHeight(rows + MEDIUM // 2)
        with QSignalBlocker(self.table):
            self.table.choose(self._engine.chosen)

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
