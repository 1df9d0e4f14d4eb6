"""The Lab page."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QStackedWidget

from wmcore.analysis import Experiment, HostPicture, Panel, Snapshot
from wmcore.analysis.experiments import on_axes
from wmcore.analysis.figures import gallery
from wmcore.base import WatermarkError
from wmcore.pictures import Picture
from wmstudio.gui import dialogs, own_schemes
from wmstudio.gui.jobs import Lane
from wmstudio.gui.lab.bench import BenchView
from wmstudio.gui.lab.captions import Captions
from wmstudio.gui.lab.document import Document
from wmstudio.gui.lab.editor import PanelEditor
from wmstudio.gui.lab.exporting import ExportForm, export_panels
from wmstudio.gui.lab.gallery import Gallery
from wmstudio.gui.lab.outline import OutlineEditor
from wmstudio.gui.lab.plots import LabPlots
from wmstudio.gui.lab.running import Runner
from wmstudio.gui.lab.survey import SurveyView
from wmstudio.gui.page import Page
from wmstudio.gui.state.studio import Studio
from wmstudio.gui.theme import MEDIUM, SMALL
from wmstudio.gui.transfer import Loader
from wmstudio.gui.widgets.basics import button
from wmstudio.gui.widgets.inputs import Fold, menu_button
from wmstudio.gui.widgets.layouts import column, frame, row, scrolling, side_panel
from wmstudio.gui.widgets.notice import Notice
from wmstudio.presenters import figures, lab_edits, lab_gallery


class LabPage(Page):
    def __init__(self, studio: Studio) -> None:
        super().__init__(studio)
        self._document = Document(lab_edits.first_experiment())
        self.runner, self._listing, self.exporting = Runner(self), Lane(self), Lane(self)
        self._needs_run = True
        # What the last change dragged. All of one drag is one step to undo.
        self._dragged: object = None
        # What the notice says of the run: its notes, or why it was refused.
        self._notes: tuple[str, ...] = ()
        captions = self.captions = Captions()
        self.panels = captions.panels
        self.plots, self.gallery = LabPlots(studio.theme), Gallery(studio.theme)
        self.editor, self.notice = PanelEditor(studio.theme, self.panel), Notice()
        self.run_button = button("Stop", self._run_or_stop, "quiet")
        self.gallery_button = button("Gallery of figures…", self.show_gallery, "primary")
        self.bench, self.survey = BenchView(studio.theme), SurveyView(studio.theme)
        self.outline, self.export_form = OutlineEditor(), ExportForm()
        self.pictures = menu_button(
            "Pictures",
            {
                "Choose your own…": self.choose_pictures,
                "The open picture, then the samples": partial(self._use_pictures, ()),
                "Stand-ins with their own contrast": partial(self._set_contrast, own=True),
                "Stand-ins with the dissertation's σ": partial(self._set_contrast, own=False),
            },
        )
        self.tools = menu_button(
            "Tools",
            {
                "Load your own scheme…": self.choose_scheme,
                "Bench: compare watermarks…": self.show_bench,
                "Survey: which domain suits…": self.show_survey,
            },
        )
        heading = row(
            captions.title, self.pictures, self.tools, self.gallery_button, grow=captions.title
        )
        running = (captions.counter, captions.progress, self.run_button)
        self._work = frame(
            column(
                heading,
                row(captions.description, captions.step, grow=captions.description),
                self.panels,
                plots := scrolling(self.plots),
                captions.scaling,
                self.notice,
                row(self.plots.bar, *running, grow=captions.counter),
                self.plots.table,
                spacing=SMALL + 2,
                grow=plots,
            )
        )
        self._stack = QStackedWidget()
        for view in (self._work, self.gallery, self.bench, self.survey):
            self._stack.addWidget(view)
        files = row(
            button("Open…", self.open, tip="Open a saved experiment."),
            button("Save…", self.save, tip="Save this experiment (Ctrl+S)."),
            button("Export…", self.export, tip="Save this plot as PDF, PNG, SVG or CSV (Ctrl+E)."),
        )
        main = column(self._stack, margin=MEDIUM)
        folds = Fold("Titles and panels", self.outline), Fold("How to export", self.export_form)
        self._side = side_panel(self.editor, *folds, footer=files)
        self.setLayout(row(main, self._side, spacing=0, grow=main))
        self._connect()
        self._present(0)

    @property
    def experiment(self) -> Experiment:
        return self._document.experiment

    @property
    def panel(self) -> Panel:
        return self.experiment.panels[max(self.panels.currentIndex(), 0)]

    @property
    def snapshot(self) -> Snapshot | None:
        """The run's results so far. A slider's sketch is none."""
        shown = None if self.runner.is_sketch else self.runner.shown
        return shown and on_axes(shown.snapshot, self.panel)

    @property
    def is_busy(self) -> bool:
        return self.runner.is_busy or self.plots.is_drawing

    @property
    def unfinished(self) -> str:
        bench = self.bench
        sentences = {
            "The Lab's experiment has changes that are not saved.": not self._document.is_saved,
            "A figure is being exported.": self.exporting.busy,
            "The bench is running.": bench.lane.busy,
            "The bench's report is not saved.": not bench.is_saved and not bench.lane.busy,
        }
        return " ".join(sentence for sentence, holds in sentences.items() if holds)

    def show_experiment(self, experiment: Experiment, path: Path | None = None) -> None:
        self._document.change(experiment, self.panels.currentIndex())
        self._document.keep(path)
        self._present(0)

    def undo(self) -> None:
        if (index := self._document.undo()) is not None:
            self._present(index)

    def open(self) -> None:
        kinds = dialogs.PICTURES.replace("Pictures (", "Experiments and pictures (*.toml ")
        if path := dialogs.choose_file(self, "Open an experiment or a picture", kinds):
            self.receive([path])

    def start_afresh(self) -> None:
        self.show_experiment(lab_edits.first_experiment())

    def show_gallery(self) -> None:
        self._stack.setCurrentWidget(self.gallery)
        self.gallery.setFocus()
        self._listing.submit(lambda _: lab_gallery.cards(), self.gallery.fill, self.complain)

    def show_bench(self) -> None:
        self._stack.setCurrentWidget(self.bench)
        self.bench.setFocus()

    def show_survey(self) -> None:
        self._stack.setCurrentWidget(self.survey)
        self.survey.setFocus()

    def choose_scheme(self) -> None:
        if path := own_schemes.chosen_file(self):
            self._load_scheme(path)

    def choose_pictures(self) -> None:
        if paths := dialogs.choose_files(
            self, "Choose the experiment's pictures", dialogs.PICTURES
        ):
            self._use_pictures(paths)

    def receive_pasted(self, loader: Loader) -> None:
        super().receive_pasted(loader)
        self._use_pictures(())

    def receive(self, paths: Sequence[Path]) -> None:
        if paths[0].suffix.lower() == ".py":
            if own_schemes.may_run(self, paths[0]):
                self._load_scheme(paths[0])
            return
        if paths[0].is_dir() and self._stack.currentWidget() is self.survey:
            self.survey.run(paths[0])
            return
        if paths[0].is_dir():
            self.bench.folder.setText(str(paths[0]))
            self.show_bench()
            return
        if paths[0].suffix.lower() != ".toml":
            super().receive(paths)
            if len(paths) > 1 or self.experiment.pictures:
                self._use_pictures(paths)
            return
        try:
            consent = partial(own_schemes.may_run, self)
            self.show_experiment(Experiment.load(paths[0], run_code=consent), paths[0])
        except WatermarkError as error:
            self.complain(str(error))

    def save(self) -> None:
        if self._stack.currentWidget() is self.bench:
            self.bench.save()
            return
        suggested, experiment = self._document.path or Path("experiment.toml"), self.experiment
        if path := dialogs.choose_target(
            self, "Save the experiment", suggested, {".toml": "Experiment"}
        ):
            # The file names its pictures, so that another day's open picture does not pass for
            # them.
            uses_pictures = any(map(gallery.picture_numbers, experiment.panels))
            is_pasted = uses_pictures and self._current is not None and not self.studio.path
            if uses_pictures and not is_pasted:
                experiment = replace(experiment, pictures=self._hosts)
            try:
                remarks = lab_edits.save(experiment, path, is_pasted=is_pasted)
            except WatermarkError as error:
                self.complain(str(error))
                return
            self._document.keep(path)
            self.notice.say(
                " ".join([f"Saved {path.name}.", *remarks]), "warning" if remarks else "good"
            )

    def export(self) -> None:
        experiment, index = self.experiment, self.panels.currentIndex()
        finished = self.snapshot if not self.runner.is_busy else None
        known = [finished if each == index else None for each in range(len(experiment.panels))]
        if not self.export_form.wants_all:
            experiment, known = replace(experiment, panels=[self.panel]), [finished]
        if not (path := dialogs.choose_target(self, "Export", Path("figure.pdf"), figures.KINDS)):
            return
        try:
            sheet = self.export_form.sheet(path, len(known))
        except WatermarkError as error:
            self.complain(str(error))
            return
        self.notice.say("Computing and exporting; Esc stops it." if None in known else "Exporting…")
        self.exporting.submit(
            partial(export_panels, experiment, known, self._hosts, self._pictures(), sheet, path),
            lambda _: self.notice.say(f"Exported {path.name}.", "good"),
            self.complain,
        )

    def complain(self, sentence: str) -> None:
        self._stack.setCurrentWidget(self._work)
        self.notice.fail(sentence)

    def stop(self) -> None:
        shown = self._stack.currentWidget()
        if isinstance(shown, BenchView | SurveyView) and shown.lane.busy:
            shown.lane.stop()
        elif shown is not self._work:
            self._stack.setCurrentWidget(self._work)
        elif self.exporting.busy:
            self.exporting.stop()
            self.notice.say("Nothing was exported.", "warning")
        else:
            self.runner.stop()

    def showEvent(self, event: QShowEvent) -> None:
        if self._needs_run:
            self._run()

    @property
    def _current(self) -> Picture | None:
        """The open picture goes first in an experiment that names none."""
        return None if self.experiment.pictures else self.studio.picture

    @property
    def _hosts(self) -> list[HostPicture]:
        own = [self.studio.path or Path("Pasted picture")] if self._current else []
        return gallery.hosts_of(self.experiment, own)

    def _pictures(self) -> gallery.Pictures:
        return gallery.Pictures(gallery.hosts_of(self.experiment), self._current)

    def _use_pictures(self, paths: Sequence[Path]) -> None:
        experiment = self.experiment
        changed = (
            gallery.with_pictures(experiment, paths) if paths else replace(experiment, pictures=())
        )
        self._change(changed, self.panels.currentIndex())
        if paths and not gallery.picture_numbers(self.panel):
            self.notice.say("To see them at work, set the host to picture or end-to-end.")

    def _set_contrast(self, *, own: bool) -> None:
        self._change(gallery.with_contrast(self.experiment, own=own), self.panels.currentIndex())

    def _load_scheme(self, file: Path) -> None:
        try:
            if spec := own_schemes.chosen_class(self, file):
                experiment, remark = lab_edits.with_own_scheme(self.experiment, spec)
                self._change(experiment, self.panels.currentIndex())
                # Its file may have changed, although the experiment has not.
                self._present(self.panels.currentIndex())
                self.notice.say(remark, "warning")
        except WatermarkError as error:
            self.complain(str(error))

    def _connect(self) -> None:
        self._stack.currentChanged.connect(
            lambda: self._side.setVisible(self._stack.currentWidget() is self._work)
        )
        for view in (self.bench, self.survey):
            view.dismissed.connect(lambda: self._stack.setCurrentWidget(self._work))
        self.outline.edited.connect(self._change)
        self.panels.currentChanged.connect(self._show_panel)
        self.editor.edited.connect(self._edit)
        self.editor.refused.connect(self.complain)
        self.editor.remarked.connect(lambda text: self.notice.say(text, "warning"))
        self.editor.curve_chosen.connect(self.plots.choose_curve)
        self.gallery.chosen.connect(self.show_experiment)
        self.captions.step.wanted.connect(self.show_experiment)
        self.gallery.dismissed.connect(self.stop)
        self.plots.edited.connect(self._edit)
        self.plots.failed.connect(self.complain)
        self.plots.table.row_chosen.connect(self.editor.curves.setCurrentRow)
        self.runner.changed.connect(self._show_results)
        self.runner.refused.connect(self._refuse)
        self.runner.busy_changed.connect(
            lambda: self.run_button.setText("Stop" if self.runner.is_busy else "Run again")
        )
        self.studio.picture_changed.connect(self._follow_picture)

    def _show_panel(self) -> None:
        self._dragged = None
        self.editor.present(self.panel, afresh=True)
        self.outline.present(self.experiment, self.panels.currentIndex())
        self._run()

    def _present(self, index: int) -> None:
        self._show_titles(index)
        self._show_panel()

    def _show_titles(self, index: int) -> None:
        self._stack.setCurrentWidget(self._work)
        self.captions.show_titles(self.experiment, index)

    def _edit(self, panel: Panel, dragged: object) -> None:
        index = self.panels.currentIndex()
        self._change(lab_edits.with_panel(self.experiment, index, panel), index, dragged)

    def _change(self, experiment: Experiment, index: int, dragged: object = None) -> None:
        if experiment == self.experiment:
            return
        computed, pictures = lab_edits.as_computed(self.panel), self.experiment.pictures
        # The rate starts no run that would tell when it has come to rest.
        is_moving = self.runner.is_sliding or dragged is self.plots.bar
        goes_on = dragged is not None and dragged is self._dragged and is_moving
        self._document.change(experiment, self.panels.currentIndex(), goes_on=goes_on)
        self._dragged = dragged
        self._show_titles(index)
        self.editor.present(self.panel)
        self.outline.present(experiment, index)
        self.plots.show_panel(self.panel)
        is_same = (computed, pictures) == (lab_edits.as_computed(self.panel), experiment.pictures)
        if dragged and not is_same:
            self.runner.slide(self.panel)
        elif is_same and (dragged or not self.runner.is_sketch):
            self.plots.redraw()
        else:
            self._run()

    def _follow_picture(self) -> None:
        if self._current and gallery.picture_numbers(self.panel):
            self._run()

    def _run_or_stop(self) -> None:
        self.runner.stop() if self.runner.is_busy else self._run()

    def _run(self) -> None:
        self._needs_run, self._notes = not self.isVisible(), ()
        self.notice.clear()
        self.plots.show_panel(self.panel)
        if self.isVisible():
            self.runner.start(self.panel, self._pictures())
        else:
            self.runner.clear()
        self.plots.choose_curve(self.editor.chosen_curve)

    def _refuse(self, sentence: str) -> None:
        self._notes = (sentence,)
        self.captions.clear_progress()
        self.plots.wait("These settings cannot be computed")
        self.complain(sentence)

    def _show_results(self) -> None:
        if (shown := self.runner.shown) is None:
            self.captions.clear_progress()
            self.plots.wait("Computing…")
            return
        if shown.snapshot.notes != self._notes:
            self._notes = shown.snapshot.notes
            self.notice.say("\n".join(self._notes[:3]), "warning")
        self.plots.present(shown, self.runner.before)
        if self.runner.is_sketch:
            self.captions.show_sketching()
        else:
            self.captions.show_progress(shown.snapshot, gallery.used_by(self.panel, self._hosts))
