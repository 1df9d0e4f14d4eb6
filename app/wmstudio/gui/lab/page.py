"""The Lab page."""

import threading
from collections import deque
from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path

from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QProgressBar, QStackedWidget, QTabBar

from wmcore import analysis
from wmcore.analysis import Experiment, Panel, Snapshot
from wmcore.base import WatermarkError
from wmstudio import resources
from wmstudio.gui import dialogs
from wmstudio.gui.jobs import Lane
from wmstudio.gui.lab.editor import PanelEditor
from wmstudio.gui.lab.exporting import KINDS, export_plot
from wmstudio.gui.lab.gallery import Gallery
from wmstudio.gui.lab.plots import LabPlots
from wmstudio.gui.page import Page
from wmstudio.gui.studio import Studio
from wmstudio.gui.theme import LARGE
from wmstudio.gui.widgets.basics import ElidedLabel, button, label, tooltip
from wmstudio.gui.widgets.layouts import column, frame, row, side_panel
from wmstudio.gui.widgets.notice import Notice
from wmstudio.views import gallery, lab_edits, lab_plots


class LabPage(Page):
    def __init__(self, studio: Studio) -> None:
        super().__init__(studio)
        self.experiment = lab_edits.first_experiment()
        self.snapshot: Snapshot | None = None
        self.lane, self._listing = Lane(self), Lane(self)
        self._earlier: deque[tuple[Experiment, Path | None, int]] = deque(maxlen=100)
        self._needs_run = True
        self._path: Path | None = None
        self.title, self.description = ElidedLabel("figure"), label(role="hint", wrap=True)
        self.panels = QTabBar(expanding=False)
        self.panels.setAccessibleName("Panels")
        self.plots, self.gallery = LabPlots(studio.theme), Gallery()
        self.editor, self.notice = PanelEditor(studio.theme, self.panel), Notice()
        self.counter, self._progress = ElidedLabel("hint"), QProgressBar(textVisible=False)
        self.run_button = button("Stop", self._run_or_stop)
        self.gallery_button = button("Gallery of figures…", self.show_gallery, "primary")
        heading = row(self.title, self.gallery_button, grow=self.title)
        status = row(self.counter, self._progress, self.run_button, grow=self.counter)
        self._progress.setFixedWidth(200)
        self._work = frame(
            column(
                heading,
                self.description,
                self.panels,
                self.plots,
                self.notice,
                status,
                grow=self.plots,
            )
        )
        self._stack = QStackedWidget()
        self._stack.addWidget(self._work)
        self._stack.addWidget(self.gallery)
        files = row(
            button("Open…", self.open, tip="Open a saved experiment."),
            button("Save…", self.save, tip="Save this experiment (Ctrl+S)."),
            button("Export…", self.export, tip="Save this plot as PNG, SVG or CSV (Ctrl+E)."),
        )
        main = column(self._stack, margin=LARGE)
        self.setLayout(row(main, side_panel(self.editor, footer=files), spacing=0, grow=main))
        self._connect()
        self._present(self.experiment, None, 0)

    @property
    def panel(self) -> Panel:
        return self.experiment.panels[max(self.panels.currentIndex(), 0)]

    def show_experiment(self, experiment: Experiment, path: Path | None = None) -> None:
        self._remember()
        self._present(experiment, path, 0)

    def undo(self) -> None:
        if self._earlier:
            self._present(*self._earlier.pop())

    def open(self) -> None:
        kinds = dialogs.PICTURES.replace("Pictures (", "Experiments and pictures (*.toml ")
        if path := dialogs.choose_file(self, "Open an experiment or a picture", kinds, self._path):
            self.receive([path])

    def start_afresh(self) -> None:
        self.show_experiment(lab_edits.first_experiment())

    def show_gallery(self) -> None:
        self._stack.setCurrentWidget(self.gallery)
        self.gallery.setFocus()
        self._listing.submit(lambda _: gallery.presets(), self.gallery.fill, self.complain)

    def receive(self, paths: Sequence[Path]) -> None:
        if paths[0].suffix.lower() != ".toml":
            super().receive(paths)
            return
        try:
            self.show_experiment(Experiment.load(paths[0]), paths[0])
        except WatermarkError as error:
            self.complain(str(error))

    def save(self) -> None:
        suggested = self._path or Path("experiment.toml")
        if path := dialogs.choose_target(
            self, "Save the experiment", suggested, {".toml": "Experiment"}
        ):
            try:
                self.experiment.save(path, overwrite=True)
            except WatermarkError as error:
                self.complain(str(error))
                return
            self._path = path
            self.notice.say(f"Saved {path.name}.", "good")

    def export(self) -> None:
        if path := dialogs.choose_target(self, "Export the plot", Path("plot.png"), KINDS):
            try:
                export_plot(path, self.experiment.title, self.plots.drawing, self.snapshot)
                self.notice.say(f"Exported {path.name}.", "good")
            except WatermarkError as error:
                self.complain(str(error))

    def complain(self, sentence: str) -> None:
        self._stack.setCurrentWidget(self._work)
        self.notice.fail(sentence)

    def stop(self) -> None:
        if self._stack.currentWidget() is self.gallery:
            self._stack.setCurrentWidget(self._work)
        else:
            self.lane.stop()

    def showEvent(self, event: QShowEvent) -> None:
        if self._needs_run:
            self._run()

    def _connect(self) -> None:
        self.panels.currentChanged.connect(self._show_panel)
        self.editor.edited.connect(self._edit)
        self.editor.refused.connect(self.complain)
        self.editor.remarked.connect(lambda text: self.notice.say(text, "warning"))
        self.editor.curve_chosen.connect(self.plots.choose_curve)
        self.gallery.chosen.connect(self.show_experiment)
        self.gallery.dismissed.connect(self.stop)
        self.lane.busy_changed.connect(
            lambda busy: self.run_button.setText("Stop" if busy else "Run again")
        )
        self.studio.picture_changed.connect(self._follow_picture)

    def _show_panel(self) -> None:
        self.editor.present(self.panel, afresh=True)
        self._run()

    def _remember(self) -> None:
        self._earlier.append((self.experiment, self._path, self.panels.currentIndex()))

    def _present(self, experiment: Experiment, path: Path | None, index: int) -> None:
        self.experiment, self._path = experiment, path
        self._show_titles(index)
        self._show_panel()

    def _show_titles(self, index: int) -> None:
        experiment = self.experiment
        self._stack.setCurrentWidget(self._work)
        self.title.setText(experiment.title or "Experiment")
        self.title.setToolTip(tooltip(experiment.title))
        self.description.setText(experiment.description)
        self.description.setVisible(bool(experiment.description))
        self.panels.blockSignals(True)
        while self.panels.count():
            self.panels.removeTab(0)
        for number, panel in enumerate(experiment.panels, 1):
            self.panels.addTab(panel.title.replace("&", "&&") or f"Panel {number}")
        self.panels.setCurrentIndex(index)
        self.panels.blockSignals(False)
        self.panels.setVisible(len(experiment.panels) > 1)

    def _edit(self, panel: Panel) -> None:
        self._remember()
        index = self.panels.currentIndex()
        self.experiment = lab_edits.with_panel(self.experiment, index, panel)
        self._show_titles(index)
        self._run()

    def _follow_picture(self) -> None:
        if lab_plots.picture_numbers(self.panel):
            self._run()

    def _run_or_stop(self) -> None:
        self.lane.stop() if self.lane.busy else self._run()

    def _run(self) -> None:
        panel, current = self.panel, self.studio.picture
        uses_pictures = lab_plots.picture_numbers(panel)
        self.snapshot, self._needs_run = None, not self.isVisible()
        self.notice.clear()
        self.counter.setText("")
        self._progress.reset()
        self.plots.wait(panel, "Computing…")
        self.plots.choose_curve(self.editor.chosen_curve)

        def work(cancel: threading.Event) -> Iterator[Snapshot]:
            pictures = gallery.pictures(current) if uses_pictures else []
            yield from analysis.run(panel, pictures, cancelled=cancel.is_set)

        if self.isVisible():
            self.lane.submit(
                work, partial(self._show_snapshot, panel), partial(self._refuse, panel)
            )

    def _refuse(self, panel: Panel, sentence: str) -> None:
        self.plots.wait(panel, "These settings cannot be computed")
        self.complain(sentence)

    def _show_snapshot(self, panel: Panel, snapshot: Snapshot) -> None:
        if snapshot.notes != (self.snapshot.notes if self.snapshot else ()):
            self.notice.say("\n".join(snapshot.notes[:3]), "warning")
        self.snapshot = snapshot
        self.plots.present(panel, snapshot)
        trials, planned = snapshot.trials, snapshot.planned
        text = f"{trials:,} of {planned:,} trials in all" if planned else "No simulation"
        own = [self.studio.path or Path("your picture")] if self.studio.picture else []
        paths = [*own, *resources.sample_pictures()]
        names = [paths[(n - 1) % len(paths)].name for n in lab_plots.picture_numbers(panel)]
        self.counter.setText(", on ".join(filter(None, (text, ", ".join(names)))))
        self._progress.setValue(100 * trials // max(planned, 1))
