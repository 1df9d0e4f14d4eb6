"""The Workbench page."""

from collections import deque
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtGui import QHideEvent, QShowEvent
from PySide6.QtWidgets import QPushButton, QStackedWidget

from wmcore.analysis import Experiment, load_scheme
from wmcore.analysis.experiments import axes_of
from wmcore.analysis.pipeline import MOST_SCHEMES, Comparison
from wmcore.attacks import Step
from wmcore.base import WatermarkError, resources
from wmcore.marks import Settings, preparation_of
from wmcore.pictures import Picture
from wmstudio.gui import dialogs, own_schemes
from wmstudio.gui.jobs import Lane
from wmstudio.gui.page import Page
from wmstudio.gui.state.studio import Studio
from wmstudio.gui.theme import LARGE, MEDIUM
from wmstudio.gui.widgets.basics import button
from wmstudio.gui.widgets.inputs import menu_button
from wmstudio.gui.widgets.layouts import column, frame, row, scrolling, side_panel
from wmstudio.gui.widgets.notice import Notice
from wmstudio.gui.workbench.block import BlockView
from wmstudio.gui.workbench.controls import Controls
from wmstudio.gui.workbench.engine import Engine
from wmstudio.gui.workbench.files import Saver
from wmstudio.gui.workbench.instrument import Instrument
from wmstudio.gui.workbench.stages import StageView
from wmstudio.gui.workbench.survival import SurvivalView
from wmstudio.presenters import comparing, layers, live, rates
from wmstudio.storage import load_chain

_UNDO_STEPS = 100


class WorkbenchPage(Page):
    def __init__(self, studio: Studio) -> None:
        super().__init__(studio)
        self.comparison, self.chosen = comparing.first_comparison(), 0
        self._subject: live.Subject | None = None
        self._earlier: deque[Comparison] = deque(maxlen=_UNDO_STEPS)
        # What is being dragged. All of one drag is one change.
        self._dragged: object = None
        # The attack that stood for the Mark page's export, which the next one replaces.
        self._export: tuple[Step, ...] = ()
        # Until the user sets a strength, each new picture gets one at which errors show.
        self.is_strength_chosen = False
        self._opening, self._preparing = Lane(self), Lane(self)
        self.engine, self.notice = Engine(self), Notice()
        self.saver = Saver(self, self.notice)
        self.stages, self.block = StageView(), BlockView(studio.theme)
        self.instrument = Instrument(studio.theme, self.engine)
        self.controls, self.survival = Controls(studio, self.comparison), SurvivalView(studio.theme)
        looking = row(self.stages, self.block, spacing=LARGE)
        looking.setStretch(0, 3)
        looking.setStretch(1, 2)
        bench = column(self.stages.strip, looking, self.instrument, margin=MEDIUM)
        bench.setStretch(1, 10)
        bench.setStretch(2, 13)
        self._stack, self._bench = QStackedWidget(), scrolling(frame(bench))
        for each in (self._bench, self.survival):
            self._stack.addWidget(each)
        side = side_panel(self.controls, footer=column(self.notice, row(*self._menus())))
        self.setLayout(row(self._stack, side, spacing=0, grow=self._stack))
        self._connect()
        if studio.picture:
            self._follow_picture()
        else:
            self.open_sample(comparing.FIRST_SAMPLE)

    @property
    def situation(self) -> live.Situation | None:
        if self._subject is None:
            return None
        return live.Situation(self._subject, self.comparison, self.controls.key.text)

    @property
    def rate(self) -> float:
        return float(self.instrument.rate.value)

    @property
    def is_busy(self) -> bool:
        lanes = (self._opening, self._preparing, self.block.lane)
        return self.engine.is_busy or self.stages.is_busy or any(each.busy for each in lanes)

    @property
    def unfinished(self) -> str:
        return "A file is being saved; it will be finished first." if self.saver.lane.busy else ""

    def open(self) -> None:
        kinds = dialogs.PICTURES.replace("Pictures (", "Pictures, experiments and chains (*.toml ")
        if path := dialogs.choose_file(self, "Open a picture, an experiment or a chain", kinds):
            self.receive([path])

    def open_sample(self, name: str) -> None:
        """A sample is the Workbench's own, and leaves the other pages' picture as it is."""
        self._open(resources.samples_by_name()[name], Settings(), 0)

    def receive(self, paths: Sequence[Path]) -> None:
        path = paths[0]
        try:
            if path.suffix.lower() == ".py":
                if own_schemes.may_run(self, path):
                    self._load_scheme(path)
            elif path.suffix.lower() == ".toml":
                self._open_document(path)
            else:
                super().receive(paths)
        except WatermarkError as error:
            self.complain(str(error))

    def show_steps(self, steps: Sequence[Step]) -> None:
        self.change(replace(self.comparison, steps=tuple(steps)))

    def test_delivery(self) -> None:
        """Take the Mark page's picture, key and mark, with its export."""
        studio = self.studio
        if studio.picture is None:
            return
        delivery = Settings(**preparation_of(studio.request.settings))
        self._opening.stop()
        self._subject = live.Subject(studio.picture, studio.path, delivery)
        self.is_strength_chosen, self.engine.is_seeking = True, False
        steps, earlier = self.comparison.steps, self._export
        self._export, remark = comparing.export_of(studio.request.settings, studio.picture)
        others = steps[len(earlier) :] if steps[: len(earlier)] == earlier else steps
        comparison = comparing.delivered(studio.request, (*self._export, *others))
        self.controls.key.pick(studio.library_state.key_name)
        self.change(comparison)
        self.notice.say(remark)

    def change(self, comparison: Comparison, dragged: object = None) -> None:
        """Every edit of the comparison ends here."""
        if comparison != self.comparison:
            if dragged is None or dragged != self._dragged or self.engine.has_rested:
                self._earlier.append(self.comparison)
            if comparison.strength != self.comparison.strength:
                self.is_strength_chosen, self.engine.is_seeking = True, False
            self.comparison, self._dragged = comparison, dragged
            self.notice.clear()
        self._refresh()

    def undo(self) -> None:
        if self._earlier:
            self.comparison, self._dragged = self._earlier.pop(), None
            self.notice.clear()
            self._refresh()

    def save(self) -> None:
        if situation := self.situation:
            self.saver.experiment(situation, self.rate, self.instrument.axes.value)

    def export(self) -> None:
        if self._stack.currentWidget() is self.survival:
            self._save_table()
        else:
            self._save_plots()

    def complain(self, sentence: str) -> None:
        self.notice.fail(sentence)

    def stop(self) -> None:
        if self._stack.currentWidget() is not self.survival:
            self.engine.stop()
        elif self.survival.lane.busy:
            self.survival.lane.stop()
        else:
            self._show_bench()

    def showEvent(self, event: QShowEvent) -> None:
        self._refresh()

    def hideEvent(self, event: QHideEvent) -> None:
        self._rest()

    def _menus(self) -> list[QPushButton]:
        samples = {
            f"Sample: {path.stem}": partial(self.open_sample, path.stem)
            for path in resources.sample_pictures()
        }
        self.open_menu = menu_button(
            "Open", {"A picture, an experiment or a chain…": self.open} | samples
        )
        self.save_menu = menu_button(
            "Save",
            {
                "This page, as an experiment…": self.save,
                "The marked picture, with its recipe…": lambda: self._save(self.saver.marked),
                "The attacked picture…": lambda: self._save(self.saver.attacked),
                "The plots…": self._save_plots,
                "The table…": self._save_table,
                "The chain of attacks…": lambda: self._save(
                    lambda look: self.saver.chain(look.situation)
                ),
            },
        )
        tip = "Open these curves as an experiment in the Lab."
        self.study = button("In the Lab", self._study, tip=tip)
        return [self.open_menu, self.save_menu, self.study]

    def _connect(self) -> None:
        controls, instrument = self.controls, self.instrument
        controls.edited.connect(self.change)
        controls.remarked.connect(lambda text: self.notice.say(text, "warning"))
        controls.measure_wanted.connect(self._change_measure)
        controls.own_scheme_wanted.connect(self._choose_scheme)
        controls.key.changed.connect(self._refresh)
        controls.chain.table_wanted.connect(self._show_survival)
        for signal in (controls.scheme_chosen, instrument.scheme_chosen):
            signal.connect(self._choose)
        instrument.rate_changed.connect(self._refresh)
        instrument.edge_wanted.connect(self._go_to_edge)
        instrument.stop_wanted.connect(
            lambda: self._refresh() if self.engine.is_stopped else self.stop()
        )
        self.engine.edge_found.connect(self._start_at)
        self.engine.results_changed.connect(self._follow_own_strength)
        self.engine.results_changed.connect(self._follow_details)
        self.engine.failed.connect(self.complain)
        self.stages.block_picked.connect(self.block.pick)
        self.block.shown.connect(self.stages.view.frame_block)
        self.survival.run_wanted.connect(self._show_survival)
        self.survival.export_wanted.connect(self.export)
        self.survival.dismissed.connect(self._show_bench)
        self.studio.picture_changed.connect(self._follow_picture)

    def _refresh(self) -> None:
        self.chosen = min(self.chosen, len(self.comparison.schemes) - 1)
        self.controls.present(self.comparison, self.chosen)
        if (situation := self.situation) is None:
            return
        self.survival.follow(situation)
        if not self.isVisible() or self._stack.currentWidget() is self.survival:
            return
        controls, look = self.controls, layers.Look(situation, self.chosen)
        slider = comparing.slider_of(
            self.comparison, controls.chain.selected, controls.strength_parameter
        )
        self.engine.follow(situation, self.chosen, self.rate, slider)
        self.stages.follow(look)
        self.instrument.follow()
        self._follow_details()

    def _follow_details(self) -> None:
        """The block and the thumbnails wait for the plots, which they would slow down."""
        if self.engine.is_current and self.isVisible() and (situation := self.situation):
            self.block.follow(layers.Look(situation, self.chosen))
            self.stages.sketch_soon()

    def _rest(self) -> None:
        self.engine.stop()
        self.stages.rest()

    def _choose(self, index: int) -> None:
        self.chosen = index
        self._refresh()

    def _save(self, save: Callable[[layers.Look], None]) -> None:
        if situation := self.situation:
            save(layers.Look(situation, self.chosen))

    def _save_plots(self) -> None:
        """Their record is of the settings that they were drawn for."""
        if shown := self.engine.shown:
            self.saver.plots(self.instrument.drawings, shown, self.rate)

    def _save_table(self) -> None:
        survival = self.survival
        if self._stack.currentWidget() is survival and survival.situation:
            self.saver.table(survival.table, survival.situation, survival.rate)
        elif shown := self.engine.shown:
            self.saver.table(self.instrument.table, shown, self.rate)

    def _open(self, path: Path, delivery: Settings, seed: int) -> None:
        def show(picture: Picture) -> None:
            self._take(live.Subject(picture, path, delivery, seed))

        loader = self.studio.loader_of(path)
        self._opening.submit(lambda _: loader(), show, self.complain)

    def _follow_picture(self) -> None:
        assert self.studio.picture is not None
        self._opening.stop()
        self.notice.clear()
        self._take(live.Subject(self.studio.picture, self.studio.path))

    def _take(self, subject: live.Subject) -> None:
        is_first = (
            self._subject is None
            and subject.path == resources.samples_by_name()[comparing.FIRST_SAMPLE]
        )
        self._subject = subject
        self.engine.is_seeking = not (self.is_strength_chosen or is_first)
        self._refresh()

    def _start_at(self, edge: live.Edge) -> None:
        if edge.strength is not None:
            self.comparison = self.comparison.at(edge.strength)
            self._refresh()

    def _go_to_edge(self) -> None:
        if (edge := self.engine.edge) and edge.strength is not None:
            self.change(self.comparison.at(edge.strength))

    def _follow_own_strength(self) -> None:
        """The slider stands at the PSNR that the first scheme's own strength has come to."""
        if self.comparison.own_strength is not None and self.engine.is_current:
            self.controls.show_psnr(self.engine.results[0].psnr)

    def _change_measure(self, measure: str) -> None:
        """The chosen scheme's mark stays as it is, and the others are matched to it anew."""
        self.controls.measure.show_value(self.comparison.measure)
        if measure != self.comparison.measure and (situation := self.situation):

            def take(comparison: Comparison) -> None:
                if situation == self.situation:
                    self.change(comparison)

            work = partial(comparing.in_measure, situation, self.chosen, measure)
            self._preparing.submit(lambda _: work(), take, self.complain)

    def _choose_scheme(self) -> None:
        if path := own_schemes.chosen_file(self):
            try:
                self._load_scheme(path)
            except WatermarkError as error:
                self.complain(str(error))

    def _load_scheme(self, path: Path) -> None:
        if not (spec := own_schemes.chosen_class(self, path)):
            return
        name, names = load_scheme(spec), [each.scheme for each in self.comparison.schemes]
        if name in names and self._subject:
            # Its file may have changed, although the comparison has not.
            self._subject = replace(self._subject)
            self._choose(names.index(name))
        else:
            self.controls.set_scheme(min(len(names), MOST_SCHEMES - 1), name)

    def _open_document(self, path: Path) -> None:
        """A chain, or an experiment. One that is more than this page can show goes to the Lab."""
        try:
            self.show_steps(load_chain(path))
            return
        except WatermarkError:
            experiment = Experiment.load(path, run_code=partial(own_schemes.may_run, self))
        try:
            comparison = comparing.comparison_in(experiment)
        except WatermarkError:
            self.study_wanted.emit(experiment, path)
            return
        values = experiment.panels[0].values()
        self.is_strength_chosen, self.engine.is_seeking = True, False
        self.instrument.axes.show_value(axes_of(experiment.panels[0]))
        self.instrument.rate.show_value(min(values["p_false_alarm"], rates.FALSE_ALARM.high))
        if experiment.pictures:
            (host,) = experiment.pictures
            delivery = Settings(**preparation_of(host))
            self._open(host.path(resources.samples_by_name()), delivery, values["seed"])
        elif self._subject:
            self._subject = replace(self._subject, seed=values["seed"])
        self.change(comparison)

    def _study(self) -> None:
        if situation := self.situation:
            axes = self.instrument.axes.value
            work = partial(comparing.experiment_of, situation, self.rate, axes)
            self._preparing.submit(
                lambda _: work(), lambda made: self.study_wanted.emit(made, None), self.complain
            )

    def _show_survival(self) -> None:
        if situation := self.situation:
            self._rest()
            self._stack.setCurrentWidget(self.survival)
            self.survival.run(situation, self.rate)

    def _show_bench(self) -> None:
        self.survival.lane.stop()
        self._stack.setCurrentWidget(self._bench)
        self._refresh()
