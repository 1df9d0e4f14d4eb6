"""What stands above and below the Lab's plots: the titles, and how far the run has come."""

from collections.abc import Sequence

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QProgressBar, QTabBar, QWidget

from wmcore.analysis import Experiment, HostPicture, Snapshot
from wmcore.analysis.figures import gallery, story
from wmstudio.gui.widgets.basics import ElidedLabel, button, label, restyle, tooltip
from wmstudio.gui.widgets.layouts import row


class StoryStep(QWidget):
    """The way back and on along the gallery's path, for an experiment that is one of its steps."""

    wanted = Signal(object)

    def __init__(self) -> None:
        super().__init__()
        self._place = 0
        self.back = button("‹", lambda: self._go(-1), tip="The step before this one.")
        self.back.setAccessibleName("Previous step")
        self.count, self.next = label(role="hint"), button("Next ›", lambda: self._go(1))
        self.setLayout(row(self.count, self.back, self.next))

    def present(self, place: int | None) -> None:
        self.setVisible(place is not None)
        if place is not None:
            self._place, count = place, len(story.steps())
            self.count.setText(f"{place + 1} of {count}")
            self.back.setEnabled(place > 0)
            self.next.setEnabled(place + 1 < count)

    def _go(self, steps: int) -> None:
        self.wanted.emit(story.steps()[self._place + steps].experiment)


class Captions:
    def __init__(self) -> None:
        self.title, self.description = ElidedLabel("figure"), label(role="hint", wrap=True)
        self.step = StoryStep()
        self.panels = QTabBar(expanding=False)
        self.panels.setAccessibleName("Panels")
        self.counter, self.progress = ElidedLabel("hint"), QProgressBar(textVisible=False)
        self.progress.setFixedWidth(60)
        self.scaling = label(role="hint", wrap=True)

    def show_titles(self, experiment: Experiment, index: int) -> None:
        self.title.setText(experiment.title or "Experiment")
        self.title.setToolTip(tooltip(experiment.title))
        self.description.setText(experiment.description)
        self.description.setVisible(bool(experiment.description))
        self.step.present(place := story.place_of(experiment))
        restyle(self.description, "role", "hint" if place is None else "")
        self.panels.blockSignals(True)
        while self.panels.count() > len(experiment.panels):
            self.panels.removeTab(0)
        while self.panels.count() < len(experiment.panels):
            self.panels.addTab("")
        for tab, panel in enumerate(experiment.panels):
            self.panels.setTabText(tab, panel.title.replace("&", "&&") or f"Panel {tab + 1}")
        self.panels.setCurrentIndex(index)
        self.panels.blockSignals(False)
        self.panels.setVisible(len(experiment.panels) > 1)

    def clear_progress(self) -> None:
        self.counter.setText("")
        self.scaling.hide()
        self.progress.reset()

    def show_sketching(self) -> None:
        self.counter.setText("A first look, without the full simulation")
        self.progress.reset()

    def show_progress(self, snapshot: Snapshot, hosts: Sequence[HostPicture]) -> None:
        trials, planned = snapshot.trials, snapshot.planned
        text = f"{trials:,} of {planned:,} trials in all" if planned else "No simulation"
        names = ", ".join(host.name for host in hosts)
        self.counter.setText(", on ".join(filter(None, (text, names))))
        self.progress.setValue(100 * trials // max(planned, 1))
        scaled = "; ".join(gallery.caption(host) for host in hosts if host.sigma)
        self.scaling.setText(f"On {scaled}. That can reverse an ordering; Pictures turns it off.")
        self.scaling.setVisible(bool(scaled))
