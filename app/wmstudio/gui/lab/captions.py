"""What stands above and below the Lab's plots: the titles, and how far the run has come."""

from collections.abc import Sequence

from PySide6.QtWidgets import QProgressBar, QTabBar

from wmcore.analysis import Experiment, HostPicture, Snapshot
from wmcore.analysis.figures import gallery
from wmstudio.gui.widgets.basics import ElidedLabel, label, tooltip


class Captions:
    def __init__(self) -> None:
        self.title, self.description = ElidedLabel("figure"), label(role="hint", wrap=True)
        self.panels = QTabBar(expanding=False)
        self.panels.setAccessibleName("Panels")
        self.counter, self.progress = ElidedLabel("hint"), QProgressBar(textVisible=False)
        self.progress.setFixedWidth(200)
        self.scaling = label(role="hint", wrap=True)

    def show_titles(self, experiment: Experiment, index: int) -> None:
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

    def clear_progress(self) -> None:
        self.counter.setText("")
        self.scaling.hide()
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
